//! Questions about the shape of the text, which the tokens answer without any analysis.

use std::ops::Range;

use super::list::Tokens;
use crate::front::lexer::Symbol;

impl Tokens<'_> {
    /// The token that holds the byte at `offset`.
    pub fn at(&self, offset: usize) -> Option<usize> {
        let index = self.list.partition_point(|token| token.span.range().end <= offset);
        (index < self.list.len()).then_some(index)
    }

    pub fn section_of(&self, index: usize) -> usize {
        self.sections.partition_point(|section| section.tokens.end <= index)
    }

    pub fn has(&self, wanted: impl Fn(Symbol) -> bool) -> bool {
        self.list.iter().any(|token| wanted(token.symbol))
    }

    /// The section whose frame a letter in `section` names.
    pub fn scope(&self, section: usize, letter: char) -> usize {
        if self.dialect.is_global(letter) { 0 } else { section }
    }

    /// The tokens of each parameter of the `#X` at `call`. A call without its `;` has none.
    pub fn parameters(&self, call: usize) -> impl Iterator<Item = Range<usize>> {
        let end = self[call].partner().unwrap_or(call);
        let separator_after = move |mut index: usize| {
            while index < end {
                index += 1;
                match (self[index].symbol, self[index].partner()) {
                    (Symbol::Comma | Symbol::Semicolon, _) => return Some(index),
                    (Symbol::Call(_) | Symbol::NamelessCall, Some(semicolon)) => index = semicolon,
                    _ => {}
                }
            }
            None
        };
        let mut comma = separator_after(call);
        std::iter::from_fn(move || {
            let start = comma? + 1;
            comma = separator_after(start - 1);
            Some(start..comma?)
        })
    }

    /// The parameter that the token at `index` runs, if it is a `%` whose number is not computed.
    pub fn parameter_number(&self, index: usize) -> Option<usize> {
        match self[index].symbol {
            Symbol::Parameter(Some(number)) => Some(number.into()),
            Symbol::Parameter(None) => match self.code(0..index).next_back()? {
                (_, Symbol::Number(bits)) => self.dialect.cell().truncated(bits).try_into().ok(),
                _ => None,
            },
            _ => None,
        }
    }

    /// The code that every run of a section comes to, unless a call ends the program first.
    pub fn surely_run(&self, section: usize) -> Vec<usize> {
        let mut sure = Vec::new();
        let mut doubtful_until = 0;
        for (index, symbol) in self.code(self.sections[section].tokens.clone()) {
            if index >= doubtful_until && !matches!(symbol, Symbol::Define(_)) {
                sure.push(index);
            }
            let closer = match (symbol, self[index].partner()) {
                (Symbol::If | Symbol::Call(_) | Symbol::NamelessCall, closer) => closer,
                (Symbol::Break | Symbol::Function(_), Some(opener)) => self[opener].partner(),
                _ if symbol == Symbol::Return || symbol.ends_program() => None,
                _ => continue,
            };
            let Some(closer) = closer else { break };
            doubtful_until = doubtful_until.max(closer);
        }
        sure
    }

    /// The comments that fill the lines right above a token that begins its own line.
    pub fn comments_above(&self, index: usize) -> Vec<usize> {
        let mut comments = Vec::new();
        let mut below = index;
        while below >= 2
            && self[below - 2].symbol == Symbol::Comment
            && self[below - 1].symbol == Symbol::Blank
            && self.text(below - 1).matches('\n').count() == 1
            && self.begins_line(below - 2)
            && !self.text(below - 2).starts_with("#!")
        {
            below -= 2;
            comments.push(below);
        }
        comments.reverse();
        comments
    }

    /// Whether only blanks stand before a token on its line.
    pub fn begins_line(&self, index: usize) -> bool {
        index == 0 || self[index - 1].symbol == Symbol::Blank && (index == 1 || self.text(index - 1).contains('\n'))
    }

    /// Whether three or more letters begin here that stand apart, as a word of a sentence does.
    pub fn is_word_of_prose(&self, index: usize) -> bool {
        // The literal `' ` swallows the blank before a word.
        (index == 0 || self.text(index - 1).ends_with(char::is_whitespace)) && self.is_word(index)
    }

    /// Whether three or more letters begin here, and then white space or a sentence's punctuation.
    pub fn is_word(&self, index: usize) -> bool {
        let letters = self.list[index..].iter().take_while(|token| matches!(token.symbol, Symbol::Letter(_))).count();
        let rest = &self.source[self[index].span.range().start + letters..];
        letters >= 3 && rest.trim_start_matches([',', '.', '!']).chars().next().is_none_or(char::is_whitespace)
    }
}
