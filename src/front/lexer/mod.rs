//! From characters to symbols. Nearly every difference between the dialects ends here.
//!
//! The lexer drops nothing: blanks, comments and illegal characters are symbols too.

mod flaws;
mod symbol;

use std::ops::Range;

pub use self::symbol::{Flaw, Symbol, alphabet_index};
use super::dialect::Dialect::{self, Cpm, Mouse79, Mouse2002};
use super::functions;
use crate::ir::arithmetic::{self, Binary, Relation};

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    dialect: Dialect,
    offset: usize,
    /// Where the symbol that is being read began.
    start: usize,
    /// The offset of a string that is known to lack its closing quote.
    unclosed_string: Option<usize>,
}

/// Typeset characters that stand for plain ones outside strings.
fn plain(character: char) -> char {
    match character {
        '−' => '-',
        '×' => '*',
        '÷' => '/',
        '↑' => '^',
        '\u{A0}' | '\t' | '\n' | '\x0B' | '\x0C' => ' ',
        other => other,
    }
}

fn is_blank(character: char) -> bool {
    plain(character) == ' '
}

/// What a string or `&f"` prints, given the text of its symbol. Other functions have no string.
pub fn printed(written: &str) -> String {
    let contents = match written.strip_suffix('"').and_then(|open| open.split_once('"')) {
        Some(("", contents)) => contents,
        Some((_, contents)) => contents.strip_prefix(|next| is_blank(next) || next == '&').unwrap_or(contents),
        None => "",
    };
    contents.replace('!', "\n")
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, dialect: Dialect, unclosed_string: Option<usize>) -> Self {
        Self { text, dialect, offset: 0, start: 0, unclosed_string }
    }

    /// The next symbol of code, and its bytes.
    pub fn next(&mut self) -> Option<(Symbol, Range<usize>)> {
        self.start = self.offset;
        let symbol = self.trivia().or_else(|| self.symbol())?;
        Some((symbol, self.start..self.offset))
    }

    /// The next symbol of text that can never run, where only comments and definitions mean something.
    pub fn next_in_prose(&mut self) -> Option<(Symbol, Range<usize>)> {
        self.start = self.offset;
        let mut end = self.offset;
        if !self.peek().is_some_and(is_blank) {
            while !self.prose_ends() {
                if !self.advance().is_some_and(is_blank) {
                    end = self.offset;
                }
            }
        }
        self.offset = end;
        if end == self.start { self.next() } else { Some((Symbol::Prose, self.start..end)) }
    }

    fn prose_ends(&self) -> bool {
        match self.text.as_bytes()[self.offset..] {
            [] | [b'\n' | b'~', ..] | [b'$', b'a'..=b'z' | b'A'..=b'Z', ..] => true,
            [b'\'', ..] | [b'$', b'$', ..] => self.dialect == Mouse79,
            _ => false,
        }
    }

    fn peek(&self) -> Option<char> {
        self.text[self.offset..].chars().next()
    }

    fn advance(&mut self) -> Option<char> {
        let character = self.peek()?;
        self.offset += character.len_utf8();
        Some(character)
    }

    fn take_if(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        if wanted(self.peek()?) { self.advance() } else { None }
    }

    fn take(&mut self, wanted: char) -> bool {
        self.take_if(|next| next == wanted).is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let start = self.offset;
        while self.take_if(&wanted).is_some() {}
        &self.text[start..self.offset]
    }

    fn take_letter(&mut self) -> Option<char> {
        self.take_if(|next| next.is_ascii_alphabetic()).map(|letter| letter.to_ascii_uppercase())
    }

    /// Takes a letter that may stand after blanks, or nothing at all.
    fn take_spaced_letter(&mut self) -> Option<char> {
        let mut ahead = self.clone();
        while ahead.trivia().is_some() {}
        let letter = ahead.take_letter()?;
        *self = ahead;
        Some(letter)
    }

    /// Takes a run of blanks or a comment, if one comes next.
    fn trivia(&mut self) -> Option<Symbol> {
        if !self.take_while(is_blank).is_empty() {
            return Some(Symbol::Blank);
        }
        let is_script_line = self.offset == 0 && self.text.starts_with("#!");
        if is_script_line || self.take('~') || self.dialect == Mouse79 && self.take('\'') {
            self.take_while(|next| next != '\n');
            return Some(Symbol::Comment);
        }
        None
    }

    fn symbol(&mut self) -> Option<Symbol> {
        let character = self.advance()?;
        Some(match (plain(character), self.dialect) {
            ('=', Mouse79) => Symbol::StoreAddressFirst,
            ('%', Mouse79) => match self.take_spaced_letter() {
                Some(letter) => Symbol::Parameter(Some(alphabet_index(letter) as u8 + 1)),
                None => Symbol::Invalid(Flaw::ParameterWithoutLetter),
            },
            ('$', Mouse79) if self.take('$') => Symbol::EndOfText,
            (':' | '<' | '>' | '\\' | '|' | '{' | '}', Mouse79) => self.illegal(character),
            ('_', Mouse2002) => Symbol::Negate,
            ('&', Mouse2002) => self.function(),
            ('&', Cpm) => self.chain(),
            ('0'..='9', _) => self.number(),
            ('a'..='z' | 'A'..='Z', _) => Symbol::Letter(character),
            ('\'', _) => self.character(),
            ('"', _) => self.string(Symbol::Text),
            ('+', _) => Symbol::Binary(Binary::Add),
            ('-', _) => Symbol::Binary(Binary::Subtract),
            ('*', _) => Symbol::Binary(Binary::Multiply),
            ('/', _) => Symbol::Binary(Binary::Divide),
            ('\\', _) => Symbol::Binary(Binary::Remainder),
            ('<', _) => Symbol::Compare(Relation::Less),
            ('=', _) => Symbol::Compare(Relation::Equal),
            ('>', _) => Symbol::Compare(Relation::Greater),
            (':', _) => Symbol::Store,
            ('.', _) => Symbol::Fetch,
            ('?', dialect) if dialect != Mouse79 && self.take('\'') => Symbol::ReadByte,
            ('!', dialect) if dialect != Mouse79 && self.take('\'') => Symbol::WriteByte,
            ('?', _) => Symbol::ReadNumber,
            ('!', _) => Symbol::WriteNumber,
            ('{', _) => Symbol::SetTracing(true),
            ('}', _) => Symbol::SetTracing(false),
            ('[', _) => Symbol::If,
            ('|', _) => Symbol::Else,
            (']', _) => Symbol::EndIf,
            ('(', _) => Symbol::Loop,
            (')', _) => Symbol::EndLoop,
            ('^', _) => Symbol::Break,
            ('#', _) => self.take_spaced_letter().map_or(Symbol::NamelessCall, Symbol::Call),
            (',', _) => Symbol::Comma,
            (';', _) => Symbol::Semicolon,
            ('%', _) => Symbol::Parameter(None),
            ('@', _) => Symbol::Return,
            ('$', _) => self.take_letter().map_or(Symbol::End, Symbol::Define),
            _ => self.illegal(character),
        })
    }

    fn illegal(&mut self, character: char) -> Symbol {
        if matches!(character, '“' | '”' | '„') {
            // What was meant as a string would only give more errors.
            self.take_while(|next| !matches!(next, '“' | '”' | '"' | '\n'));
            self.take_if(|next| next != '\n');
        }
        Symbol::Invalid(Flaw::IllegalCharacter(character))
    }

    /// number = digits, or in Mouse-2002: digits [ "." [ digits ] ]
    fn number(&mut self) -> Symbol {
        self.take_while(|next| next.is_ascii_digit());
        if self.dialect == Mouse2002 && self.take('.') {
            self.take_while(|next| next.is_ascii_digit());
        }
        let digits = &self.text[self.start..self.offset];
        let value = match self.dialect {
            Mouse2002 => digits.parse().ok().filter(|value: &f64| value.is_finite()).map(arithmetic::bits),
            _ => digits.parse().ok(),
        };
        value.map_or(Symbol::Invalid(Flaw::NumberTooLarge), Symbol::Number)
    }

    /// character = "'" any
    fn character(&mut self) -> Symbol {
        match self.advance() {
            Some(character) if character.is_ascii() => Symbol::Number(self.dialect.cell().cell(character as i64)),
            Some(_) => Symbol::Invalid(Flaw::CharacterNotAscii),
            None => Symbol::Invalid(Flaw::CharacterMissing),
        }
    }

    /// Takes the rest of a string, and gives `closed` if it has its closing quote.
    fn string(&mut self, closed: Symbol) -> Symbol {
        match self.text[self.offset..].find('"') {
            Some(length) if self.unclosed_string != Some(self.start) => {
                self.offset += length + 1;
                closed
            }
            _ => {
                self.take_while(|next| next != '\n');
                Symbol::UnclosedString
            }
        }
    }

    /// function = "&" name [ "&" ]  |  `&f"` blank text `"`
    fn function(&mut self) -> Symbol {
        let name = self.take_while(|next| !matches!(plain(next), ' ' | ';' | '$' | '~' | '&'));
        self.take('&');
        match functions::find(name) {
            Some(index) if name.ends_with('"') => self.string(Symbol::Function(index)),
            Some(index) => Symbol::Function(index),
            None => Symbol::Invalid(Flaw::UnknownFunction),
        }
    }

    /// chain = "&" name "&"
    fn chain(&mut self) -> Symbol {
        let name = self.take_while(|next| !is_blank(next) && next != '&');
        if name.is_empty() || !self.take('&') { Symbol::Invalid(Flaw::ChainWithoutName) } else { Symbol::Chain }
    }
}
