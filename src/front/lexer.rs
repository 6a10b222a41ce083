//! From characters to symbols. Nearly every difference between the dialects ends here.

use super::Dialect::{self, Cpm, Mouse79, Mouse2002};
use super::functions;
use crate::diagnostic::Diagnostic;
use crate::ir::arithmetic::{self, Binary, Relation, Unary};
use crate::ir::stack::{Base, Op, Service, Store};
use crate::ir::{Place, Site};
use crate::source::{FileId, Span};

pub enum Symbol {
    /// A symbol that is exactly one operation.
    Op(Op),
    /// What a string prints.
    Text(String),
    /// Mouse-79's `=`, which has the address below the value.
    StoreAddressFirst,
    /// `%`, or Mouse-79's `%A` with its number.
    Parameter(Option<i64>),
    /// A row of Mouse-2002's table, and the string that follows `&f"`.
    Function(usize, String),
    Chain(String),
    If,
    Else,
    EndIf,
    Loop,
    EndLoop,
    Break,
    /// `#X`, with the letter as a capital.
    Call(char),
    Comma,
    Semicolon,
    Return,
    End,
    /// `$X`, with the letter as a capital.
    Define(char),
    /// `#` without a letter.
    NamelessCall,
    UnclosedString,
    Invalid(Box<Diagnostic>),
    EndOfText,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    dialect: Dialect,
    offset: usize,
    line: usize,
    column: usize,
    /// Where the symbol that is being read began.
    start: usize,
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

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, file: FileId, dialect: Dialect) -> Self {
        let mut lexer = Self { text, file, dialect, offset: 0, line: 1, column: 1, start: 0 };
        if text.starts_with("#!") {
            lexer.take_while(|character| character != '\n');
        }
        lexer
    }

    pub fn next(&mut self) -> (Symbol, Site) {
        self.skip_blanks();
        self.start = self.offset;
        let place = Place::new(cranelift_entity::EntityRef::index(self.file), self.line, self.column);
        let symbol = self.symbol();
        (symbol, Site { place, span: self.span() })
    }

    /// Skips text that can never run, where only comments and definitions mean something.
    pub fn skip_prose(&mut self) {
        loop {
            self.skip_blanks();
            let mut ahead = self.text[self.offset..].chars();
            match (ahead.next(), ahead.next()) {
                (None, _) | (Some('$'), Some('a'..='z' | 'A'..='Z')) => return,
                (Some('$'), Some('$')) if self.dialect == Mouse79 => return,
                _ => self.advance(),
            };
        }
    }

    fn span(&self) -> Span {
        Span::new(self.file, self.start..self.offset)
    }

    fn peek(&self) -> Option<char> {
        self.text[self.offset..].chars().next()
    }

    fn advance(&mut self) -> Option<char> {
        let character = self.peek()?;
        self.offset += character.len_utf8();
        (self.line, self.column) = if character == '\n' { (self.line + 1, 1) } else { (self.line, self.column + 1) };
        Some(character)
    }

    fn take_if(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        self.peek().filter(|&next| wanted(next)).and_then(|_| self.advance())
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
        ahead.skip_blanks();
        let letter = ahead.take_letter()?;
        *self = ahead;
        Some(letter)
    }

    fn skip_blanks(&mut self) {
        loop {
            self.take_while(|next| plain(next) == ' ');
            if !(self.take('~') || self.dialect == Mouse79 && self.take('\'')) {
                return;
            }
            self.take_while(|next| next != '\n');
        }
    }

    fn invalid(&self, title: impl Into<String>, help: impl Into<String>) -> Symbol {
        Symbol::Invalid(Box::new(Diagnostic::error(self.span(), title).help(help)))
    }

    fn symbol(&mut self) -> Symbol {
        let Some(character) = self.advance() else { return Symbol::EndOfText };
        let binary = |binary| Symbol::Op(Op::Binary(binary));
        let compare = |relation| Symbol::Op(Op::Compare(relation));
        let service = |service| Symbol::Op(Op::Service(service));
        match (plain(character), self.dialect) {
            ('=', Mouse79) => Symbol::StoreAddressFirst,
            ('%', Mouse79) => match self.take_spaced_letter() {
                Some(letter) => Symbol::Parameter(Some(alphabet_index(letter) + 1)),
                None => self.invalid("`%` needs a letter in Mouse-79", "`%A` is the first parameter"),
            },
            ('$', Mouse79) if self.take('$') => Symbol::EndOfText,
            (':' | '<' | '>' | '\\' | '|' | '{' | '}', Mouse79) => self.illegal(character),
            ('_', Mouse2002) => Symbol::Op(Op::Unary(Unary::Negate)),
            ('&', Mouse2002) => self.function(),
            ('&', Cpm) => self.chain(),
            ('0'..='9', _) => self.number(),
            ('A'..='Z', _) if self.dialect.has_global_capitals() => {
                Symbol::Op(Op::Address(Base::Zero, alphabet_index(character)))
            }
            ('a'..='z' | 'A'..='Z', _) => Symbol::Op(Op::Address(Base::Frame, alphabet_index(character))),
            ('\'', _) => self.character(),
            ('"', _) => self.string().map_or(Symbol::UnclosedString, Symbol::Text),
            ('+', _) => binary(Binary::Add),
            ('-', _) => binary(Binary::Subtract),
            ('*', _) => binary(Binary::Multiply),
            ('/', _) => binary(Binary::Divide),
            ('\\', _) => binary(Binary::Remainder),
            ('<', _) => compare(Relation::Less),
            ('=', _) => compare(Relation::Equal),
            ('>', _) => compare(Relation::Greater),
            (':', _) => Symbol::Op(Op::Store(Store::Memory)),
            ('.', _) => Symbol::Op(Op::Fetch(Store::Memory)),
            ('?', dialect) if dialect != Mouse79 && self.take('\'') => service(Service::ReadByte),
            ('!', dialect) if dialect != Mouse79 && self.take('\'') => service(Service::WriteByte),
            ('?', _) => service(Service::ReadNumber),
            ('!', _) => service(Service::WriteNumber),
            ('{', _) => service(Service::SetTracing(true)),
            ('}', _) => service(Service::SetTracing(false)),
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
        }
    }

    fn illegal(&mut self, character: char) -> Symbol {
        let invisible = character.is_control() || unicode_width::UnicodeWidthChar::width(character) == Some(0);
        let shown = if invisible || character.is_whitespace() {
            format!("U+{:04X}", u32::from(character))
        } else if character == '`' {
            "a backtick".into()
        } else {
            format!("`{character}`")
        };
        let title = format!("{shown} is not a symbol of {}", self.dialect);
        match character {
            '“' | '”' | '„' => {
                let error = self.invalid(title, "use straight quotes: `\"`");
                // What was meant as a string would only give more errors.
                self.take_while(|next| !matches!(next, '“' | '”' | '"' | '\n'));
                self.advance();
                error
            }
            '‘' | '’' => self.invalid(title, "use a straight quote: `'`"),
            '\x1B' => self.invalid(title, "it begins a terminal's colour code: save the text without colours"),
            '–' | '—' => self.invalid(title, "to subtract, write `-`"),
            _ => Symbol::Invalid(Box::new(Diagnostic::error(self.span(), title))),
        }
    }

    /// number = digits, or in Mouse-2002: digits [ "." [ digits ] ]
    fn number(&mut self) -> Symbol {
        self.take_while(|next| next.is_ascii_digit());
        if self.dialect == Mouse2002 && self.take('.') {
            self.take_while(|next| next.is_ascii_digit());
        }
        let digits = &self.text[self.start..self.offset];
        let (value, largest) = match self.dialect {
            Mouse2002 => {
                (digits.parse().ok().filter(|value: &f64| value.is_finite()).map(arithmetic::bits), "1.8E+308")
            }
            _ => (digits.parse().ok(), "9223372036854775807"),
        };
        match value {
            Some(value) => Symbol::Op(Op::Number(value)),
            None => self.invalid("this number is too large for a cell", format!("the largest is {largest}")),
        }
    }

    /// character = "'" any
    fn character(&mut self) -> Symbol {
        match self.advance() {
            Some(character) if character.is_ascii() => {
                Symbol::Op(Op::Number(self.dialect.cell().cell(character as i64)))
            }
            Some(_) => self.invalid("a character literal must be ASCII", "to print other characters, use a string"),
            None => self.invalid("the file ends after `'`", "a character must follow, as in `'A`"),
        }
    }

    /// The rest of a string, or `None` if it is not closed.
    fn string(&mut self) -> Option<String> {
        let text = self.take_while(|next| next != '"');
        self.take('"').then(|| text.replace('!', "\n"))
    }

    /// function = "&" name [ "&" ]  |  `&f"` blank text `"`
    fn function(&mut self) -> Symbol {
        let name = self.take_while(|next| !matches!(plain(next), ' ' | ';' | '$' | '~' | '&'));
        let closed = self.take('&');
        match functions::find(name) {
            Some(index) if name.ends_with('"') => {
                if !closed {
                    self.take_if(|next| plain(next) == ' ');
                }
                self.string().map_or(Symbol::UnclosedString, |text| Symbol::Function(index, text))
            }
            Some(index) => Symbol::Function(index, String::new()),
            None => Symbol::Invalid(Box::new(functions::unknown(name, self.span()))),
        }
    }

    /// chain = "&" name "&"
    fn chain(&mut self) -> Symbol {
        let name = self.take_while(|next| plain(next) != ' ' && next != '&');
        if name.is_empty() || !self.take('&') {
            return self.invalid("`&` needs a name and a closing `&`", "`&NEXT&` goes on with the program NEXT.MSE");
        }
        Symbol::Chain(name.to_owned())
    }
}

fn alphabet_index(letter: char) -> i64 {
    letter.to_ascii_uppercase() as i64 - 'A' as i64
}
