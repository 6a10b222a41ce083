//! Making the list of tokens: pairing brackets, and telling code from prose.

use super::list::{Section, Token, Tokens};
use crate::front::lexer::{Lexer, Symbol};
use crate::front::{Dialect, functions};
use crate::runtime::decimal::Primitive;
use crate::source::{FileId, Span};

/// The open brackets of a main program, a macro or a parameter. Each kind pairs on its own.
#[derive(Default)]
struct OpenBrackets {
    conditions: Vec<usize>,
    loops: Vec<usize>,
}

struct Scanner<'a> {
    tokens: Tokens<'a>,
    open: OpenBrackets,
    /// Each `#X` whose `;` has not come yet, with the brackets that are open around it.
    calls: Vec<(usize, OpenBrackets)>,
    in_prose: bool,
}

impl<'a> Tokens<'a> {
    pub fn scan(source: &'a str, file: FileId, dialect: Dialect) -> Self {
        let tokens = Scanner::run(source, file, dialect, None);
        match tokens.string_that_lost_its_quote() {
            Some(start) => Scanner::run(source, file, dialect, Some(start)),
            None => tokens,
        }
    }

    /// A string may span lines. So one that lacks its closing quote runs on to the opening quote of
    /// the next, and so on, and only the file's last string is found unclosed. The culprit is the
    /// first string that ends on a later line whose quotes would pair up among themselves.
    fn string_that_lost_its_quote(&self) -> Option<usize> {
        let unclosed = self.list.iter().position(|token| token.symbol == Symbol::UnclosedString)?;
        self.list[..unclosed].iter().filter(|token| token.symbol == Symbol::Text).find_map(|token| {
            let bytes = token.span.range();
            let last_line = bytes.start + self.source[bytes.clone()].rfind('\n')? + 1;
            let quotes = self.source[last_line..].lines().next()?.matches('"').count();
            quotes.is_multiple_of(2).then_some(bytes.start)
        })
    }
}

impl<'a> Scanner<'a> {
    fn run(source: &'a str, file: FileId, dialect: Dialect, unclosed_string: Option<usize>) -> Tokens<'a> {
        let sections = vec![Section { letter: None, tokens: 0..0 }];
        let tokens = Tokens { source, file, dialect, list: Vec::new(), sections };
        let mut scanner = Self { tokens, open: OpenBrackets::default(), calls: Vec::new(), in_prose: false };
        let mut lexer = Lexer::new(source, dialect, unclosed_string);
        while let Some((symbol, bytes)) = if scanner.in_prose { lexer.next_in_prose() } else { lexer.next() } {
            let rest = bytes.end..source.len();
            scanner.push(symbol, Span::new(file, bytes));
            if symbol == Symbol::EndOfText && !rest.is_empty() {
                scanner.push(Symbol::Prose, Span::new(file, rest));
                break;
            }
        }
        scanner.tokens.list.shrink_to_fit();
        scanner.tokens
    }

    fn push(&mut self, symbol: Symbol, span: Span) {
        let index = self.tokens.list.len();
        let opener = self.pair(symbol, index);
        self.tokens.list.push(Token { symbol, span, partner: opener.map(|opener| opener as u32) });
        if let (Some(opener), Symbol::EndIf | Symbol::EndLoop | Symbol::Semicolon) = (opener, symbol) {
            self.tokens.list[opener].partner = Some(index as u32);
        }
        match symbol {
            Symbol::Define(letter) => {
                self.tokens.sections.push(Section { letter: Some(letter), tokens: index..index });
                self.open = OpenBrackets::default();
                self.calls.clear();
                self.in_prose = false;
            }
            Symbol::End => self.in_prose = self.is_outermost(),
            Symbol::Return => self.in_prose = self.is_outermost() && self.tokens.sections.len() > 1,
            _ => {}
        }
        self.tokens.sections.last_mut().expect("the main program is a section").tokens.end = index + 1;
    }

    /// Keeps track of the open brackets, and gives the one that `symbol` belongs to.
    fn pair(&mut self, symbol: Symbol, index: usize) -> Option<usize> {
        match symbol {
            Symbol::If => self.open.conditions.push(index),
            Symbol::Else => return self.open.conditions.last().copied(),
            Symbol::EndIf => return self.open.conditions.pop(),
            Symbol::Loop => self.open.loops.push(index),
            Symbol::Break => return self.open.loops.last().copied(),
            Symbol::Function(row) if functions::is_primitive(row, Primitive::Continue) => {
                return self.open.loops.last().copied();
            }
            Symbol::EndLoop => return self.open.loops.pop(),
            Symbol::Call(_) | Symbol::NamelessCall => self.calls.push((index, std::mem::take(&mut self.open))),
            Symbol::Comma => {
                let call = self.calls.last()?.0;
                self.open = OpenBrackets::default();
                return Some(call);
            }
            Symbol::Semicolon => {
                let (call, around) = self.calls.pop()?;
                self.open = around;
                return Some(call);
            }
            _ => {}
        }
        None
    }

    fn is_outermost(&self) -> bool {
        self.calls.is_empty() && self.open.conditions.is_empty() && self.open.loops.is_empty()
    }
}
