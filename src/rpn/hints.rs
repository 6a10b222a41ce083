//! Hints for text that is written as for another calculator, and means something else in Mouse.
//!
//! Only `eval`, `rpn` and the REPL give them. In a file, `3e8` may well be a golfer's `3 e 8`, so
//! the checks of files ask for more evidence.

use std::collections::BTreeSet;
use std::ops::Range;

use super::conversion::Conversion;
use super::functions::Callee;
use super::tokens::{InfixToken, InfixTokens, Letters};
use crate::diagnostic::Diagnostic;
use crate::front::{Dialect, Symbol, Tokens, functions, habits};
use crate::ir::arithmetic::Binary;
use crate::source::Span;
use crate::warning::Warning;

/// Adds the hints for these tokens to the parser's diagnostics. A hint takes the place of the warnings
/// that it explains.
pub fn add_hints(tokens: &Tokens<'_>, may_be_infix: bool, diagnostics: &mut Vec<Diagnostic>) {
    if may_be_infix && let Some(advice) = advice_for_infix(tokens) {
        diagnostics.retain(Diagnostic::is_error);
        match diagnostics.first_mut() {
            Some(error) => error.help = vec![format!("this looks like infix: {advice}")],
            None => {
                let title = "this looks like infix, but in Mouse an operator follows its operands";
                let whole = Span::new(tokens.file, 0..tokens.source.trim_end().len());
                diagnostics.push(Warning::CalculatorHabit.at(whole, title).help(advice));
            }
        }
        return;
    }

    let hinter = Hinter { tokens, has_decimals: tokens.dialect == Dialect::Mouse2002 };
    for error in diagnostics.iter_mut() {
        hinter.explain_power(error);
    }
    let hints: Vec<Diagnostic> =
        tokens.code(0..tokens.list.len()).filter_map(|(index, _)| hinter.hint(index)).collect();
    if !hints.is_empty() {
        let start = |found: &Diagnostic| found.span.map(Span::start);
        let hinted: BTreeSet<_> = hints.iter().map(start).collect();
        diagnostics.retain(|found| match found.name {
            Some(Warning::StackUnderflow | Warning::ForgottenFetch) => false,
            Some(Warning::CalculatorHabit | Warning::OtherDialect) => !hinted.contains(&start(found)),
            _ => true,
        });
        diagnostics.splice(..0, hints);
    }
}

/// Text such as `5 !` or `-3` is infix too, so this asks for an operator between operands, or a call.
fn advice_for_infix(tokens: &Tokens<'_>) -> Option<&'static str> {
    let converts = |dialect| Conversion::run(tokens.source, tokens.file, dialect, false).is_ok();
    if !converts(Dialect::Mouse2002) {
        return None;
    }
    let infix = InfixTokens::new(tokens.source, tokens.file, Dialect::Mouse2002, Letters::Variables);
    let mut from_first_operand = infix.flatten().skip_while(|(token, _)| matches!(token, InfixToken::Operator(_)));
    if !from_first_operand.any(|(token, _)| matches!(token, InfixToken::Operator(_) | InfixToken::Function(_))) {
        return None;
    }
    Some(if converts(tokens.dialect) {
        "use `mousec eval --infix`"
    } else {
        "use `mousec eval --infix --dialect 2002`"
    })
}

struct Hinter<'a> {
    tokens: &'a Tokens<'a>,
    has_decimals: bool,
}

impl<'a> Hinter<'a> {
    /// The hint for what begins at this token.
    fn hint(&self, index: usize) -> Option<Diagnostic> {
        let Range { start, end } = self.tokens[index].span.range();
        let previous = index.checked_sub(1).map(|previous| self.tokens[previous].symbol);
        let stands_alone = matches!(previous, None | Some(Symbol::Blank | Symbol::Comma));
        let digit_follows = self.tokens.source[end..].starts_with(|next: char| next.is_ascii_digit());
        match (self.tokens[index].symbol, previous) {
            (Symbol::Binary(Binary::Subtract), _) if stands_alone && digit_follows => Some(self.negative(start, end)),
            (Symbol::Fetch, _) if stands_alone && digit_follows => Some(self.bare_point(start)),
            (Symbol::Fetch, Some(Symbol::Number(_))) if digit_follows && !self.has_decimals => {
                Some(self.decimal(index))
            }
            // An illegal `&` has its own error.
            (Symbol::Letter(_), Some(Symbol::Letter(_) | Symbol::Invalid(_))) => None,
            (Symbol::Letter(_), Some(Symbol::Number(_))) => self.exponent(index).or_else(|| self.word(start)),
            (Symbol::Letter(_), _) => self.word(start),
            _ => None,
        }
    }

    /// The digits and points from this offset on.
    fn number_at(&self, start: usize) -> &'a str {
        let rest = &self.tokens.source[start..];
        let length = rest.bytes().take(40).take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count();
        &rest[..length]
    }

    /// A warning that says to write `mouse` in the place of this range.
    fn respell(&self, range: Range<usize>, title: &str, mouse: String, needs_decimals: bool) -> Diagnostic {
        let span = Span::new(self.tokens.file, range);
        let flag = if needs_decimals && !self.has_decimals { ", with `--dialect 2002`" } else { "" };
        Warning::CalculatorHabit.at(span, title).fix(format!("write `{mouse}`{flag}"), [(span, mouse)])
    }

    /// `-3`
    fn negative(&self, start: usize, digits: usize) -> Diagnostic {
        let number = self.number_at(digits);
        habits::negative_number(Span::new(self.tokens.file, start..digits + number.len()), number, self.tokens.dialect)
    }

    /// `.25`
    fn bare_point(&self, start: usize) -> Diagnostic {
        let number = self.number_at(start);
        let title = "a number cannot begin with a point: this fetches, and then pushes";
        self.respell(start..start + number.len(), title, format!("0{number}"), true)
    }

    /// `1.5` in a dialect of whole numbers
    fn decimal(&self, point: usize) -> Diagnostic {
        let start = self.tokens[point - 1].span.range().start;
        let point = self.tokens[point].span.range().start;
        let span = Span::new(self.tokens.file, start..point + self.number_at(point).len());
        habits::decimal(Warning::CalculatorHabit, span)
    }

    /// `3e8` or `1.6e-19`
    fn exponent(&self, letter: usize) -> Option<Diagnostic> {
        let (source, at) = (self.tokens.source, self.tokens[letter].span.range().start);
        let signed = source[at..].strip_prefix(['e', 'E'])?;
        let digits = source.len() - signed.strip_prefix(['+', '-']).unwrap_or(signed).len();
        let exponent = self.number_at(digits);
        let start = source[..at].trim_end_matches(|last: char| last.is_ascii_digit() || last == '.').len();
        if start == at || at - start > 40 || !exponent.starts_with(|first: char| first.is_ascii_digit()) {
            return None;
        }
        let sign = if signed.starts_with('-') { "_" } else { "" };
        let mouse = format!("{} {exponent}{sign} &eex", &source[start..at]);
        Some(self.respell(start..digits + exponent.len(), "Mouse has no exponents: this `e` is a letter", mouse, true))
    }

    /// `sqrt` or `dup`. Before a `.` or `:`, a word was meant as a variable, and the parser warns of that.
    fn word(&self, start: usize) -> Option<Diagnostic> {
        let rest = &self.tokens.source[start..];
        let (word, after) = rest.split_at(rest.bytes().take(12).take_while(u8::is_ascii_alphanumeric).count());
        if word.len() < 2 || after.starts_with(['.', ':']) {
            return None;
        }
        let mouse = match functions::spelling(word) {
            Some(mouse) => mouse.to_owned(),
            None => Callee::named(word)?.in_mouse(),
        };
        let needs_decimals = mouse.contains(['&', '_']) || self.tokens.dialect == Dialect::Mouse79;
        let title = format!("`{word}` is no operation: each of its letters pushes an address");
        Some(self.respell(start..start + word.len(), &title, mouse, needs_decimals))
    }

    /// Adds advice to the error about a `^` outside any loop.
    fn explain_power(&self, error: &mut Diagnostic) {
        let Some(span) = error.span.filter(|span| span.file == self.tokens.file) else { return };
        let Ok(index) = self.tokens.list.binary_search_by_key(&span, |token| token.span) else { return };
        if self.tokens[index].symbol == Symbol::Break && self.tokens[index].partner().is_none() {
            let flag = if self.has_decimals { "" } else { ", with `--dialect 2002`" };
            error.help.insert(0, format!("for a power, write `&pow`{flag}"));
        }
    }
}
