//! Mouse text seen as one arithmetic expression, if that is all it is.

use super::functions::Callee;
use super::operators::{Operator, POWER};
use crate::diagnostic::Diagnostic;
use crate::front::functions::{DERIVED, Derived};
use crate::front::{Symbol, Tokens};
use crate::ir::stack::Op;
use crate::runtime::decimal::FUNCTIONS;
use crate::source::Span;

/// An operand or an operator. Most are one token.
pub struct Term<'a> {
    pub kind: TermKind,
    pub span: Span,
    pub text: &'a str,
}

#[derive(Clone, Copy)]
pub enum TermKind {
    Number(i64),
    /// A letter, with or without its `.`.
    Variable,
    Negation,
    Binary(&'static Operator),
    Function(Callee),
}

impl Term<'_> {
    /// How a table shows it.
    pub fn label(&self) -> &str {
        match self.kind {
            TermKind::Function(Callee::Derived(derived)) => derived.name,
            _ => self.text,
        }
    }
}

impl TermKind {
    /// `None` if the symbol is not arithmetic.
    pub fn of(symbol: Symbol) -> Option<Self> {
        match symbol {
            Symbol::Number(number) => Some(Self::Number(number)),
            Symbol::Letter(_) => Some(Self::Variable),
            Symbol::Negate => Some(Self::Negation),
            Symbol::Binary(binary) => Operator::of(&Op::Binary(binary)).map(Self::Binary),
            Symbol::Compare(relation) => Operator::of(&Op::Compare(relation)).map(Self::Binary),
            // There is no loop to leave, so this is the textbooks' power.
            Symbol::Break => Some(Self::Binary(&POWER)),
            Symbol::Function(row) => match Operator::of_function(FUNCTIONS[row].name) {
                Some(operator) => Some(Self::Binary(operator)),
                None => FUNCTIONS[row].is_arithmetic().then_some(Self::Function(Callee::Builtin(&FUNCTIONS[row]))),
            },
            _ => None,
        }
    }

    pub fn operands(self) -> usize {
        match self {
            Self::Number(_) | Self::Variable => 0,
            Self::Negation => 1,
            Self::Binary(_) => 2,
            Self::Function(callee) => callee.takes(),
        }
    }
}

/// The terms in the order of the text. `purpose` names the option that needs them.
pub fn terms<'a>(tokens: &Tokens<'a>, purpose: &str) -> Result<Vec<Term<'a>>, Diagnostic> {
    let refuse = |span, problem: &str| {
        Diagnostic::error(span, problem)
            .help(format!("{purpose} takes a single arithmetic expression, such as `3 4 + 5 *`"))
    };
    let mut code: Vec<usize> = tokens.code(0..tokens.list.len()).map(|(index, _)| index).collect();
    while code.pop_if(|last| matches!(tokens[*last].symbol, Symbol::End | Symbol::EndOfText)).is_some() {}

    let mut terms = Vec::new();
    // For each value that would be on the stack, the term that left it.
    let mut values: Vec<Span> = Vec::new();
    let mut rest = &code[..];
    while let [first, ..] = *rest {
        let (kind, length) =
            first_term(tokens, rest).ok_or_else(|| refuse(tokens[first].span, "this is not arithmetic"))?;
        let bytes = tokens[first].span.range().start..tokens[rest[length - 1]].span.range().end;
        let span = Span::new(tokens.file, bytes.clone());
        let kept = values.len().checked_sub(kind.operands());
        values.truncate(kept.ok_or_else(|| refuse(span, "an operand is missing before this"))?);
        values.push(span);
        terms.push(Term { kind, span, text: &tokens.source[bytes] });
        rest = &rest[length..];
    }
    match values[..] {
        [] => Err(refuse(Span::new(tokens.file, 0..0), "the expression is empty")),
        [_] => Ok(terms),
        [.., unused, _] => Err(refuse(unused, "no operator takes this value")),
    }
}

/// The term that these tokens begin with, and how many of them it takes.
fn first_term(tokens: &Tokens<'_>, code: &[usize]) -> Option<(TermKind, usize)> {
    let length = |derived: &Derived| derived.mouse.split(' ').count();
    let is_next = |derived: &&Derived| {
        derived.mouse.split(' ').eq(code.iter().take(length(derived)).map(|&index| tokens.text(index)))
    };
    if let Some(derived) = DERIVED.iter().find(is_next) {
        return Some((TermKind::Function(Callee::Derived(derived)), length(derived)));
    }
    let kind = TermKind::of(tokens[code[0]].symbol)?;
    let is_fetched = code.get(1).is_some_and(|&next| tokens[next].symbol == Symbol::Fetch);
    Some((kind, if matches!(kind, TermKind::Variable) && is_fetched { 2 } else { 1 }))
}
