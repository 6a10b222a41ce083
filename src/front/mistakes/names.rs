//! A variable with a name of several letters, each of which pushes an address of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::context::Context;
use crate::front::Dialect;
use crate::front::analysis::Use;
use crate::front::lexer::Symbol;
use crate::warning::Warning;

/// The places in one scope where the same word stands.
#[derive(Default)]
struct Word {
    places: Vec<Range<usize>>,
    is_stored: bool,
    /// It is stored into with a value waiting below it, as in `5 hi:`. The golfed `ap:` has none.
    is_given_value: bool,
    is_fetched: bool,
}

/// The words of a file, by the section whose frame their first letter names, and by their text.
type Words<'a> = BTreeMap<(usize, &'a str), Word>;

/// `5 count: count. !`
pub fn long_names(context: &mut Context<'_>) {
    let tokens = context.tokens;
    let mut words = Words::new();
    for section in (0..tokens.sections.len()).filter(|&section| !context.muted[section]) {
        add_words(context, section, &mut words);
    }
    let mut names: Vec<_> = words.into_iter().filter(|((_, text), word)| is_name(context, text, word)).collect();
    if names.is_empty() {
        return;
    }
    names.sort_by_key(|(_, word)| word.places[0].start);
    for place in names.iter().flat_map(|(_, word)| &word.places) {
        context.explained[place.clone()].fill(true);
        context.muted[tokens.section_of(place.start)] = true;
    }

    let mut taken = letters_in_use(context);
    for ((scope, text), word) in names {
        let candidates = text.chars().filter(char::is_ascii_alphabetic).chain('a'..='z');
        let free =
            candidates.map(|letter| letter.to_ascii_lowercase()).find(|&letter| !taken.contains(&(scope, letter)));
        taken.extend(free.map(|letter| (scope, letter)));
        context.warn(Warning::LongName, |name, _| {
            let shown = &text[..text.len().min(24)];
            let title = format!("a name is one letter, so `{shown}` is {} symbols", word.places[0].len());
            let warning = name.at(tokens.span(word.places[0].clone()), title);
            let Some(free) = free else { return warning };
            let is_capital = text.starts_with(|first: char| first.is_ascii_uppercase());
            let letter = if is_capital { free.to_ascii_uppercase() } else { free };
            let edits = word.places.iter().map(|place| (tokens.span(place.clone()), letter.to_string()));
            warning.fix(format!("write `{letter}` for `{shown}`"), edits)
        });
    }
}

/// Adds a section's runs of letters and digits that begin with a letter.
fn add_words<'a>(context: &Context<'a>, section: usize, words: &mut Words<'a>) {
    let tokens = context.tokens;
    let mut end = 0;
    for (start, symbol) in tokens.code(tokens.sections[section].tokens.clone()) {
        let Symbol::Letter(initial) = symbol else { continue };
        if start < end {
            continue;
        }
        let continues = |index: &usize| tokens.text(*index).bytes().all(|byte| byte.is_ascii_alphanumeric());
        end = start + (start..tokens.list.len()).take_while(continues).count();
        if end - start < 2 {
            continue;
        }
        let text = &tokens.source[tokens.span(start..end).range()];
        let word = words.entry((tokens.scope(section, initial), text)).or_default();
        word.places.push(start..end);
        // In golfed code such as `ai.+.`, or Mouse-79's `XY.=`, the first letter has a use of its own.
        if matches!(context.use_of(start), Use::Fetched | Use::Stored | Use::Indexed)
            && tokens.dialect != Dialect::Mouse79
        {
            continue;
        }
        let next = context.symbol(tokens.code(end..tokens.list.len()).next().map(|(next, _)| next));
        if next == Some(Symbol::Fetch) {
            word.is_fetched = true;
        } else if tokens.dialect == Dialect::Mouse79 {
            // `SUM 0 =`: the last letter is the address, and the first goes nowhere.
            let is_stored = context.use_of(end - 1) == Use::Stored && context.use_of(start) == Use::Escaped;
            word.is_given_value |= is_stored && context.symbol(Some(end)) == Some(Symbol::Blank);
            word.is_stored = word.is_given_value;
        } else if next == Some(Symbol::Store) {
            word.is_stored = true;
            word.is_given_value |= context.analysis.operands.waiting(start) > 0;
        }
    }
}

fn is_name(context: &Context<'_>, text: &str, word: &Word) -> bool {
    let letters = text.bytes().take_while(u8::is_ascii_alphabetic).count();
    let could_be_index = context.analysis.memory.has_computed_access() || context.tokens.dialect == Dialect::Mouse79;
    match letters {
        0..=2 => word.is_given_value && word.is_fetched,
        3 => word.is_given_value || word.is_stored && word.is_fetched,
        _ => word.is_stored || word.is_fetched && !could_be_index,
    }
}

/// The letters that stand outside the long names, in lower case, each with its scope.
fn letters_in_use(context: &Context<'_>) -> BTreeSet<(usize, char)> {
    let tokens = context.tokens;
    let mut letters = BTreeSet::new();
    for (number, section) in tokens.sections.iter().enumerate() {
        for (index, symbol) in tokens.code(section.tokens.clone()) {
            if let Symbol::Letter(letter) = symbol
                && !context.explained[index]
            {
                letters.insert((tokens.scope(number, letter), letter.to_ascii_lowercase()));
            }
        }
    }
    letters
}
