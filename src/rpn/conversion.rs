//! An infix expression as Mouse text, with the way back from that text to the places in the expression.

use super::shunting_yard::{self, Piece};
use super::table::Table;
use super::tokens::{InfixTokens, Letters};
use super::{advice, calculate};
use crate::diagnostic::Diagnostic;
use crate::front::{self, Dialect};
use crate::interpreter::{Machine, Step};
use crate::ir::arithmetic::{Binary, double};
use crate::ir::stack::{Op, Service};
use crate::ir::{Context, Place};
use crate::runtime::decimal::FUNCTIONS;
use crate::source::{FileId, Span};
use crate::warning::Warning;

pub struct Conversion<'a> {
    infix: &'a str,
    dialect: Dialect,
    pieces: Vec<Piece>,
    /// Where each piece begins in the postfix text.
    starts: Vec<usize>,
    table: Option<Table>,
}

impl<'a> Conversion<'a> {
    /// Every letter becomes a variable.
    pub fn run(infix: &'a str, file: FileId, dialect: Dialect, with_steps: bool) -> Result<Self, Diagnostic> {
        Self::of(InfixTokens::new(infix, file, dialect, Letters::Variables), with_steps)
    }

    /// Nothing has given a letter a value, so one is an error, unless it is Euler's `e`.
    pub fn for_evaluation(infix: &'a str, file: FileId, dialect: Dialect) -> Result<Self, Diagnostic> {
        Self::of(InfixTokens::new(infix, file, dialect, Letters::Constants), false)
    }

    fn of(tokens: InfixTokens<'a>, with_steps: bool) -> Result<Self, Diagnostic> {
        let (infix, dialect) = (tokens.text, tokens.dialect);
        let (pieces, table) = shunting_yard::convert(tokens, with_steps)?;
        let mut starts = Vec::new();
        let mut start = 0;
        for piece in &pieces {
            starts.push(start);
            start += piece.mouse.len() + 1;
        }
        Ok(Self { infix, dialect, pieces, starts, table })
    }

    pub fn postfix(&self) -> String {
        self.pieces.iter().map(|piece| piece.mouse.as_str()).collect::<Vec<_>>().join(" ")
    }

    /// The table of steps, if one was asked for.
    pub fn steps(&self) -> String {
        self.table.as_ref().map_or(String::new(), |table| format!("{table}\n"))
    }

    #[cfg(feature = "playground")]
    pub fn table(&self) -> Option<&Table> {
        self.table.as_ref()
    }

    /// The infix token that a symbol of the postfix text stands for.
    fn origin(&self, symbol: Span) -> Span {
        let piece = self.starts.partition_point(|&start| start <= symbol.range().start).saturating_sub(1);
        self.pieces[piece].span
    }

    /// Makes the errors of a program that was parsed from [`Self::postfix`] name places in the infix text.
    pub fn relocate(&self, context: &mut Context) {
        context.file_texts = vec![self.infix.into()];
        let mut places = vec![(1, 1); self.infix.len() + 1];
        let (mut line, mut column) = (1, 1);
        for (offset, character) in self.infix.char_indices() {
            places[offset] = (line, column);
            (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        for site in context.sites.values_mut() {
            site.span = self.origin(site.span);
            let (line, column) = places[site.span.range().start];
            site.place = Place::new(0, line, column);
        }
    }

    /// Warns wherever a calculator would give another result than Mouse.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for piece in self.pieces.iter().filter(|piece| advice::looks_like_percent(self.infix, piece.span)) {
            let warning = Warning::CalculatorHabit.at(piece.span, "`%` is the remainder of a division, not percent");
            warnings
                .push(warning.help(advice::NO_PERCENT).help("for a remainder, put the signed divisor in parentheses"));
        }
        warnings.extend(self.lost_fractions());
        warnings
    }

    /// Runs the expression, and warns of each fraction that an operation on whole numbers meets.
    fn lost_fractions(&self) -> Vec<Diagnostic> {
        let postfix = self.postfix();
        let may_lose = postfix.contains(['\\', '&']) && postfix.len() <= crate::source::SIZE_LIMIT;
        if self.dialect != Dialect::Mouse2002 || !may_lose {
            return Vec::new();
        }
        let program = calculate::program(&postfix, front::Options { dialect: self.dialect, ..Default::default() });
        let mut warnings = Vec::new();
        calculate::with_interpreter(&program, &mut Machine::default(), |interpreter| {
            while let Some(step) = interpreter.next() {
                if let Step::Instruction(next) = step {
                    let span = self.origin(program.context.sites[next.site].span);
                    warnings.extend(lost_fraction(&next.op, &interpreter.machine.stack, span, self.infix));
                }
                // An error ends this run, and the real one reports it.
                let _ = interpreter.step();
            }
        });
        warnings
    }
}

/// The warning for an operation that is about to make whole numbers of operands that are not.
fn lost_fraction(op: &Op, stack: &[i64], span: Span, infix: &str) -> Option<Diagnostic> {
    let operands: Vec<f64> =
        stack[stack.len().checked_sub(op.effect()?.takes)?..].iter().copied().map(double).collect();
    if !operands.iter().any(|operand| operand.fract().abs() > 0.0) {
        return None;
    }
    match (op, operands.as_slice()) {
        (Op::Binary(Binary::Remainder), [y, x]) => {
            let title = format!("`%` truncates its operands, so this is {} % {}", y.trunc(), x.trunc());
            let help = "for a remainder with its fraction, write `y - x * int(y / x)`";
            Some(Warning::Truncation.at(span, title).help(help))
        }
        (&Op::Service(service), _) if rounds_arguments(service) => {
            let written = &infix[span.range()];
            let rounded: Vec<String> = operands.iter().map(|operand| operand.round().to_string()).collect();
            let rounded = rounded.join(", ");
            let meaning = if written == "!" { format!("{rounded}!") } else { format!("{written}({rounded})") };
            Some(Warning::Truncation.at(span, format!("`{written}` rounds to whole numbers, so this is {meaning}")))
        }
        _ => None,
    }
}

fn rounds_arguments(service: Service) -> bool {
    service.on_bits().is_some() || matches!(service, Service::Function(row, _) if FUNCTIONS[row].group == "Counting")
}
