//! The edits that several fixes share. They touch only the misplaced tokens, so comments and line breaks stay.

use std::ops::Range;

use super::context::Context;
use crate::diagnostic::Diagnostic;
use crate::front::lexer::Symbol;
use crate::front::tokens::Tokens;
use crate::source::Span;

/// Advice quotes mended text of up to this many bytes, which still fits on a line.
const QUOTED: usize = 60;

/// The end of a sentence of advice: the mended text, unless it is too long to quote.
pub fn example(mended: &str) -> String {
    if mended.len() <= QUOTED && !mended.contains('\n') { format!(": write `{mended}`") } else { String::new() }
}

/// The text of some tokens, without the blanks and comments at its ends.
pub fn code_text<'a>(tokens: &Tokens<'a>, range: Range<usize>) -> &'a str {
    let whole = tokens.code(range).map(|(index, _)| tokens[index].span).reduce(Span::to);
    whole.map_or("", |span| &tokens.source[span.range()])
}

/// Whether the token at `index` is a blank within one line.
pub fn is_gap(tokens: &Tokens<'_>, index: usize) -> bool {
    tokens.list.get(index).is_some_and(|token| token.symbol == Symbol::Blank) && !tokens.text(index).contains('\n')
}

/// The edit that takes out some tokens, and the gap after them.
pub fn removal(tokens: &Tokens<'_>, range: Range<usize>) -> (Span, String) {
    let end = if is_gap(tokens, range.end) { range.end + 1 } else { range.end };
    (tokens.span(range.start..end), String::new())
}

/// Adds the fix for a store whose operands are the wrong way round. `address` gives the one that is meant as the address.
pub fn with_operands_swapped(warning: Diagnostic, context: &Context<'_>, store: usize, address: usize) -> Diagnostic {
    let (tokens, operands) = (context.tokens, &context.analysis.operands);
    let address_is_last = tokens[store].symbol == Symbol::Store;
    let advice = if address_is_last { "the value comes first" } else { "the address comes first" };
    let moved = operands.expression(tokens, address);
    // Code that reads input or calls a macro may do something else once it has moved.
    let Some(moved) = moved.filter(|moved| tokens.code(moved.clone()).all(|(_, symbol)| can_move(symbol))) else {
        return warning.help(advice);
    };
    let text = code_text(tokens, moved.clone());
    let (mended, insertion) = if address_is_last {
        let placed = if moved.len() == 1 && text.len() == 1 { text.to_owned() } else { format!("{text} ") };
        (format!("{} {placed}:", code_text(tokens, moved.end..store)), (tokens[store].span.start(), placed))
    } else {
        let Some(value) = operands.sibling(address).and_then(|value| operands.expression(tokens, value)) else {
            return warning.help(advice);
        };
        let mended = format!("{text} {} =", code_text(tokens, value.start..moved.start));
        (mended, (tokens[value.start].span.start(), format!("{text} ")))
    };
    warning.fix(format!("{advice}{}", example(&mended)), [removal(tokens, moved), insertion])
}

fn can_move(symbol: Symbol) -> bool {
    matches!(symbol, Symbol::Number(_) | Symbol::Letter(_) | Symbol::Fetch | Symbol::Binary(_) | Symbol::Compare(_))
}
