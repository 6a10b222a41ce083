//! The list of tokens.

use std::ops::{Index, Range};

use crate::front::Dialect;
use crate::front::lexer::Symbol;
use crate::source::{FileId, Span};

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub symbol: Symbol,
    pub span: Span,
    pub(super) partner: Option<u32>,
}

impl Token {
    /// The index of the bracket that this one belongs to, unless that is missing.
    ///
    /// `[` and `]`, `(` and `)`, and `#X` and `;` lead to each other. `|` leads to its `[`, `^` and
    /// `&cont` to their `(`, and `,` to its `#X`.
    pub fn partner(&self) -> Option<usize> {
        self.partner.map(|index| index as usize)
    }
}

/// The main program or one macro, with the prose and comments that follow it.
#[derive(Clone, Debug)]
pub struct Section {
    /// The macro's name. Its `$X` is the first token.
    pub letter: Option<char>,
    pub tokens: Range<usize>,
}

pub struct Tokens<'a> {
    pub source: &'a str,
    pub file: FileId,
    pub dialect: Dialect,
    pub list: Vec<Token>,
    /// The main program, then the macros in the order of the text.
    pub sections: Vec<Section>,
}

impl Index<usize> for Tokens<'_> {
    type Output = Token;

    fn index(&self, index: usize) -> &Token {
        &self.list[index]
    }
}

impl<'a> Tokens<'a> {
    pub fn text(&self, index: usize) -> &'a str {
        &self.source[self[index].span.range()]
    }

    /// From the start of the first of these tokens to the end of the last.
    pub fn span(&self, tokens: Range<usize>) -> Span {
        self[tokens.start].span.to(self[tokens.end - 1].span)
    }

    /// The indices and symbols in a range, without blanks, comments and prose.
    pub fn code(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = (usize, Symbol)> {
        range.map(|index| (index, self[index].symbol)).filter(|(_, symbol)| !symbol.is_trivia())
    }
}
