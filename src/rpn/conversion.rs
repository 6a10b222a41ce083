//! An infix expression as Mouse text, with the way back from that text to the places in the expression.

use super::calculate;
use super::shunting_yard::{self, Piece};
use super::table::Table;
use super::tokens::{InfixTokens, Letters};
use crate::diagnostic::Diagnostic;
use crate::front::{self, Dialect};
use crate::interpreter::{Interpreter, Machine, Step};
use crate::ir::arithmetic::{Binary, double};
use crate::ir::stack::Op;
use crate::ir::{Context, Place};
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

    /// Warns of each `%` that meets a fraction, where a calculator would give another result than Mouse.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let postfix = self.postfix();
        if self.dialect != Dialect::Mouse2002 || !postfix.contains('\\') || postfix.len() > crate::source::SIZE_LIMIT {
            return Vec::new();
        }
        let program = calculate::program(&postfix, front::Options { dialect: self.dialect, ..Default::default() });
        let mut warnings = Vec::new();
        calculate::with_interpreter(&program, &mut Machine::default(), |interpreter| {
            while let Some(step) = interpreter.next() {
                if let Some((y, x)) = fractions_of_remainder(step, interpreter) {
                    let span = self.origin(program.context.sites[step.site()].span);
                    let title = format!("`%` truncates its operands, so this is {} % {}", y.trunc(), x.trunc());
                    let help = "for a remainder with its fraction, write `y - x * int(y / x)`";
                    warnings.push(Warning::Truncation.at(span, title).help(help));
                }
                // An error ends this run, and the real one reports it.
                let _ = interpreter.step();
            }
        });
        warnings
    }
}

/// The operands of the next step, if it takes a remainder and they are not both whole.
fn fractions_of_remainder(step: Step<'_>, interpreter: &Interpreter<'_>) -> Option<(f64, f64)> {
    let is_remainder = matches!(step, Step::Instruction(next) if next.op == Op::Binary(Binary::Remainder));
    let [y, x] = interpreter.machine.stack.last_chunk()?.map(double);
    (is_remainder && (y.fract().abs() > 0.0 || x.fract().abs() > 0.0)).then_some((y, x))
}
