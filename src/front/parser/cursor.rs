//! The parser's way through the tokens: it passes over trivia, and counts lines and columns.

use cranelift_entity::EntityRef;

use crate::front::lexer::Symbol;
use crate::front::tokens::Tokens;
use crate::ir::{Place, Site};
use crate::source::Span;

#[derive(Clone)]
pub struct Cursor<'a> {
    tokens: &'a Tokens<'a>,
    /// The next token, and the line and column at which it begins.
    index: usize,
    line: usize,
    column: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: &'a Tokens<'a>) -> Self {
        Self { tokens, index: 0, line: 1, column: 1 }
    }

    /// The next symbol of code. After the last comes an `EndOfText` that has no text.
    pub fn next(&mut self) -> (Symbol, Site) {
        loop {
            let place = Place::new(self.tokens.file.index(), self.line, self.column);
            let Some(token) = self.tokens.list.get(self.index) else {
                let end = self.tokens.source.len();
                return (Symbol::EndOfText, Site { place, span: Span::new(self.tokens.file, end..end) });
            };
            for character in self.tokens.text(self.index).chars() {
                self.column += 1;
                if character == '\n' {
                    self.line += 1;
                    self.column = 1;
                }
            }
            self.index += 1;
            if !token.symbol.is_trivia() {
                return (token.symbol, Site { place, span: token.span });
            }
        }
    }
}
