//! Keeps a quick fix from joining two symbols into one.
//!
//! Mouse needs no blanks between most symbols, so an edit can make neighbours of two that do need one.
//! Taking the `]` out of `12]30` would give `1230`. The checks need not think of that: every fix passes
//! through here, and gains a blank wherever the lexer would read on.

use super::dialect::Dialect;
use super::lexer::{Lexer, Symbol};
use super::tokens::Tokens;
use crate::diagnostic::Fix;

pub fn keep_symbols_apart(tokens: &Tokens<'_>, fix: &mut Fix) {
    // Edits that touch become one, so that each has unchanged text on both sides.
    fix.edits.sort_by_key(|(span, _)| *span);
    fix.edits.dedup_by(|(span, text), (earlier_span, earlier_text)| {
        let touches = earlier_span.end() == span.start();
        if touches {
            *earlier_span = earlier_span.to(*span);
            earlier_text.push_str(text);
        }
        touches
    });

    for (span, text) in &mut fix.edits {
        let range = span.range();
        let previous = range.start.checked_sub(1).and_then(|last| tokens.at(last));
        let before = previous.map_or("", |index| &tokens.source[tokens[index].span.range().start..range.start]);
        let after = &tokens.source[range.end..];
        if would_join(text, after, tokens.dialect) {
            text.push(' ');
        }
        if would_join(before, if text.is_empty() { after } else { text }, tokens.dialect) {
            text.insert(0, ' ');
        }
    }
}

/// Whether the last symbol of `left` would take in the start of `right`.
fn would_join(left: &str, right: &str, dialect: Dialect) -> bool {
    let Some(next) = right.chars().next().filter(|next| !next.is_whitespace()) else { return false };
    let both = format!("{left}{next}");
    let mut lexer = Lexer::new(&both, dialect, None);
    let Some((symbol, bytes)) = std::iter::from_fn(|| lexer.next()).last() else { return false };
    // A fix that begins a comment or closes a string means to take in what follows.
    bytes.start < left.len() && !matches!(symbol, Symbol::Comment | Symbol::Text)
}
