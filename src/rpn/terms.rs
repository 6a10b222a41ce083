//! A parsed program seen as one arithmetic expression, if that is all it is.

use super::operators::{Operator, POWER};
use crate::diagnostic::Diagnostic;
use crate::front::functions;
use crate::ir::START;
use crate::ir::arithmetic::Unary;
use crate::ir::stack::{Exit, Instruction, Op, Program, Store};
use crate::runtime::decimal::{FUNCTIONS, Function};
use crate::source::{Sources, Span};

pub struct Term<'a> {
    pub kind: TermKind,
    pub span: Span,
    pub code: &'a [Instruction],
}

#[derive(Clone, Copy)]
pub enum TermKind {
    Number(i64),
    /// A letter, with or without its `.`.
    Variable,
    Negation,
    Binary(&'static Operator),
    Function(&'static Function),
}

impl TermKind {
    pub fn operands(self) -> usize {
        match self {
            Self::Number(_) | Self::Variable => 0,
            Self::Negation => 1,
            Self::Binary(_) => 2,
            Self::Function(function) => function.takes,
        }
    }
}

/// The function that a token such as `&sqrt` names.
pub fn function_of(token: &str) -> Option<&'static Function> {
    functions::find(token.strip_prefix('&')?.trim_end_matches('&')).map(|index| &FUNCTIONS[index])
}

fn kind_of(token: &str, op: &Op) -> Option<TermKind> {
    match (function_of(token), op) {
        (Some(function), _) if function.name == "pow" => Some(TermKind::Binary(&POWER)),
        (Some(function), op) if !matches!(op, Op::Compare(_)) => {
            function.is_arithmetic().then_some(TermKind::Function(function))
        }
        (_, &Op::Number(number)) => Some(TermKind::Number(number)),
        (_, Op::Address(..)) => Some(TermKind::Variable),
        (_, Op::Unary(Unary::Negate)) => Some(TermKind::Negation),
        _ => Operator::of(op).map(TermKind::Binary),
    }
}

/// The terms in the order of the text. `purpose` names the option that needs them.
pub fn terms<'a>(program: &'a Program, sources: &Sources, purpose: &str) -> Result<Vec<Term<'a>>, Diagnostic> {
    let refuse = |span, problem: &str| {
        Diagnostic::error(span, problem)
            .help(format!("{purpose} takes a single arithmetic expression, such as `3 4 + 5 *`"))
    };
    let span_of = |site| program.context.sites[site].span;
    let block = &program.routines[program.entries[0].routine].blocks[START];
    let (mut terms, mut waiting, mut start): (Vec<Term<'_>>, Vec<Span>, usize) = Default::default();
    for code in block.code.chunk_by(|one, next| one.site == next.site) {
        let span = span_of(code[0].site);
        start += code.len();
        if let (Op::Fetch(Store::Memory), Some(letter @ Term { kind: TermKind::Variable, code: [_], .. })) =
            (&code[0].op, terms.last_mut())
        {
            letter.code = &block.code[start - 2..start];
            letter.span = Span::new(span.file, letter.span.range().start..span.range().end);
            continue;
        }
        let kind = kind_of(span.text(sources), &code[0].op).ok_or_else(|| refuse(span, "this is not arithmetic"))?;
        let kept = waiting
            .len()
            .checked_sub(kind.operands())
            .ok_or_else(|| refuse(span, "an operand is missing before this"))?;
        waiting.truncate(kept);
        waiting.push(span);
        terms.push(Term { kind, span, code });
    }
    let end = span_of(block.exit_site);
    match waiting[..] {
        _ if block.exit != Exit::End || program.routines.len() > 1 => Err(refuse(end, "this is not arithmetic")),
        [] => Err(refuse(end, "the expression is empty")),
        [_] => Ok(terms),
        [.., unused, _] => Err(refuse(unused, "no operator takes this value")),
    }
}
