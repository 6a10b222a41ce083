//! The signs of Mouse-79. Most of its programs compile in the later dialects, and do nonsense there.
//!
//! So it takes three things to be sure: the text uses something that only Mouse-79 has, it makes
//! sense as Mouse-79, and it makes none as it was read.
//!
//! A symbol that Mouse-79 lacks counts against it, but does not settle the matter. One slip in a long
//! program should get one error, and not turn all the comments into code.

use crate::front::Dialect::Mouse79;
use crate::front::analysis::{Analysis, Use};
use crate::front::lexer::{Flaw, Symbol};
use crate::front::mistakes::{self, Surroundings};
use crate::front::tokens::Tokens;
use crate::source::Span;
use crate::warning::Warning;

/// With more `:` than this a text is surely in a later dialect, since nobody slips so often.
const MOST_COLONS: usize = 3;

pub struct Likeness {
    /// Otherwise the text may be either.
    pub is_plain: bool,
    /// A beginner in a later dialect could have written it too.
    pub may_be_slip: bool,
    pub span: Span,
    /// What stands at `span`, as the start of a sentence that goes on with "unusual".
    pub evidence: &'static str,
}

/// Whether a text that was read as `current`, with errors or without, looks like Mouse-79.
pub fn likeness(current: &Tokens<'_>, has_errors: bool) -> Option<Likeness> {
    if current.dialect == Mouse79 || has_many_colons(current) {
        return None;
    }
    let old = Tokens::scan(current.source, current.file, Mouse79);
    let against = weight_against(&old);
    if against > 0 && weight_for(&old, current) <= against {
        return None;
    }
    // A quote or a bracket in a comment can hide the words that follow it.
    let ends_with_dollars = old.has(|symbol| symbol == Symbol::EndOfText);
    let derailing = if has_errors && ends_with_dollars { spaced_comment(&old) } else { None };
    if let Some(span) = comments_read_as_code(&old, current).first().copied().or(derailing) {
        return Some(Likeness {
            is_plain: true,
            may_be_slip: false,
            span,
            evidence: "a comment that begins with `'` is",
        });
    }

    let has_colon = current.has(|symbol| symbol == Symbol::Store);
    let dollars = old.list.iter().find(|token| token.symbol == Symbol::EndOfText).filter(|_| !has_colon);
    let mark = stores_and_parameters(&old).first().copied();
    // With a foreign symbol the text cannot work as Mouse-79, so it must be shown to fail as it was read.
    let is_suspect = mark.is_some() && (dollars.is_some() && against == 0 || has_errors || makes_no_sense(current));
    if against > 0 && !is_suspect {
        return None;
    }
    let is_plain = is_suspect && !makes_no_sense(&old);
    let may_be_slip = dollars.is_none() && !old.has(|symbol| matches!(symbol, Symbol::Parameter(_)));
    match dollars {
        Some(dollars) if old.has(|symbol| symbol == Symbol::StoreAddressFirst) => Some(Likeness {
            is_plain,
            may_be_slip: false,
            span: dollars.span,
            evidence: "`$$`, and `=` with no `:`, are",
        }),
        _ if is_suspect => mark.map(|(span, evidence)| Likeness { is_plain, may_be_slip, span, evidence }),
        _ => None,
    }
}

/// The symbols that Mouse-79 lacks. A `:` counts twice, because the way to store is what sets the dialects apart.
fn weight_against(old: &Tokens<'_>) -> usize {
    let weight = |symbol| match symbol {
        Symbol::Invalid(Flaw::IllegalCharacter(':')) => 2,
        Symbol::Invalid(Flaw::IllegalCharacter(_)) => 1,
        _ => 0,
    };
    old.list.iter().map(|token| weight(token.symbol)).sum()
}

/// The signs of Mouse-79. A beginner may store with `=` in any dialect, so a comment and the `$$` count for more.
fn weight_for(old: &Tokens<'_>, current: &Tokens<'_>) -> usize {
    let dollars = usize::from(old.has(|symbol| symbol == Symbol::EndOfText));
    2 * (comments_read_as_code(old, current).len() + dollars) + stores_and_parameters(old).len()
}

/// Whether there are many `:` that Mouse-79 would read as code too. This spares most files a second scan.
fn has_many_colons(current: &Tokens<'_>) -> bool {
    let mut colons = current.list.iter().filter(|token| token.symbol == Symbol::Store);
    let Some(colon) = colons.nth(MOST_COLONS) else { return false };
    let before = &current.source[..colon.span.range().start];
    let has_quote = (0..current.list.len()).take_while(|&index| current[index].span < colon.span).any(|index| {
        !matches!(current[index].symbol, Symbol::Comment | Symbol::Text) && current.text(index).contains('\'')
    });
    !has_quote && !before.contains("$$")
}

/// The `'` of each Mouse-79 comment in which the `current` reading finds the words of a sentence.
fn comments_read_as_code(old: &Tokens<'_>, current: &Tokens<'_>) -> Vec<Span> {
    let words = (0..current.list.len()).filter(|&index| {
        let after_quote = index > 0 && current.text(index - 1).starts_with('\'');
        matches!(current[index].symbol, Symbol::Letter(_))
            && (current.is_word_of_prose(index) || after_quote && current.is_word(index))
    });
    let comment_around = |offset| {
        let around = old.at(offset)?;
        let start = old[around].span.range().start;
        let is_comment = old[around].symbol == Symbol::Comment && old.text(around).starts_with('\'');
        is_comment.then(|| Span::new(old.file, start..start + 1))
    };
    let mut comments: Vec<Span> =
        words.map(|index| current[index].span.range().start).filter_map(comment_around).collect();
    comments.dedup();
    comments
}

/// The first comment that begins with `'`, a blank and a letter.
fn spaced_comment(old: &Tokens<'_>) -> Option<Span> {
    let is_spaced = |index: usize| matches!(old.text(index).as_bytes(), [b'\'', b' ', b'a'..=b'z' | b'A'..=b'Z', ..]);
    let comment = (0..old.list.len()).find(|&index| old[index].symbol == Symbol::Comment && is_spaced(index))?;
    Some(old[comment].span)
}

/// Each `X 5 =` and `%A`. The later dialects' `1% a` does not count.
fn stores_and_parameters(old: &Tokens<'_>) -> Vec<(Span, &'static str)> {
    if !old.has(|symbol| matches!(symbol, Symbol::StoreAddressFirst | Symbol::Parameter(_))) {
        return Vec::new();
    }
    let operands = Analysis::new(old).operands;
    let marks = old.code(0..old.list.len()).filter_map(|(index, symbol)| match symbol {
        Symbol::Letter(_) if operands.use_of(old, index) == Use::Stored => {
            Some((old[operands.consumer(index)?].span, "a store with `=` is"))
        }
        Symbol::Parameter(_) if old.section_of(index) > 0 && old.text(index).len() == 2 => {
            let follows_number = matches!(old[index - 1].symbol, Symbol::Number(_));
            (!follows_number).then_some((old[index].span, "a parameter with a letter is"))
        }
        _ => None,
    });
    marks.collect()
}

/// Whether a reading has the mistakes that come of taking one dialect for the other.
fn makes_no_sense(tokens: &Tokens<'_>) -> bool {
    let found = mistakes::find(tokens, Surroundings::default());
    let telling = [Warning::EqualsAsStore, Warning::ReversedStore, Warning::StackUnderflow, Warning::MissingParameter];
    found.iter().any(|found| found.name.is_some_and(|name| telling.contains(&name)))
}
