//! The tokens of an infix expression.

use super::operators::Operator;
use crate::diagnostic::Diagnostic;
use crate::front::{Dialect, functions};
use crate::runtime::decimal::{FUNCTIONS, Function};
use crate::source::{FileId, Span};

pub enum Token {
    /// A number, a variable or a constant, as Mouse text.
    Operand(String),
    Operator(&'static Operator),
    Factorial,
    Function(&'static Function),
    Open,
    Close,
    Comma,
}

pub struct Tokens<'a> {
    text: &'a str,
    file: FileId,
    dialect: Dialect,
    offset: usize,
}

pub fn needs_2002(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(span, format!("only Mouse-2002 has {what}")).help("add `--dialect 2002`")
}

fn length_while(text: &str, wanted: impl Fn(char) -> bool) -> usize {
    text.find(|character| !wanted(character)).unwrap_or(text.len())
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, file: FileId, dialect: Dialect) -> Self {
        Self { text, file, dialect, offset: 0 }
    }

    fn take(&mut self, length: usize) -> (&'a str, Span) {
        let range = self.offset..self.offset + length;
        self.offset = range.end;
        (&self.text[range.clone()], Span::new(self.file, range))
    }

    fn only_in_2002(&self, span: Span, what: &str) -> Result<(), Diagnostic> {
        if self.dialect == Dialect::Mouse2002 { Ok(()) } else { Err(needs_2002(span, what)) }
    }

    /// number = digits [ "." digits ] [ "e" [ sign ] digits ]
    fn number(&mut self, rest: &str) -> Result<(Token, Span), Diagnostic> {
        let mut length = length_while(rest, |character| character.is_ascii_digit() || character == '.');
        if let Some(exponent) = rest[length..].strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if let count @ 1.. = length_while(digits, |character| character.is_ascii_digit()) {
                length = rest.len() - digits.len() + count;
            }
        }
        let (text, span) = self.take(length);
        let value: f64 = text.parse().map_err(|_| Diagnostic::error(span, "this is not a number"))?;
        if !text.bytes().all(|byte| byte.is_ascii_digit()) {
            self.only_in_2002(span, "decimals")?;
        }
        if !value.is_finite() || (self.dialect != Dialect::Mouse2002 && text.parse::<i64>().is_err()) {
            return Err(Diagnostic::error(span, "this number is too large for a cell"));
        }
        // Mouse has no exponents, and no number that begins with a point.
        let is_mouse = !text.starts_with('.') && !text.contains(['e', 'E']);
        Ok((Token::Operand(if is_mouse { text.into() } else { value.to_string() }), span))
    }

    /// name = letter | word | "&" any name of the table, such as `&c>f`
    fn name(&mut self, rest: &str) -> Result<(Token, Span), Diagnostic> {
        let length = match rest.strip_prefix('&') {
            Some(name) => 1 + length_while(name, |character| character.is_ascii_alphanumeric() || character == '>'),
            None => length_while(rest, |character| character.is_ascii_alphanumeric()),
        };
        let (text, span) = self.take(length);
        if length == 1 && text != "&" {
            return Ok((Token::Operand(format!("{text}.")), span));
        }
        let name = text.trim_start_matches('&');
        let Some(function) = functions::find(name).map(|index| &FUNCTIONS[index]) else {
            let error = Diagnostic::error(span, "this is neither a function nor a variable, which is one letter");
            let is_call = rest[length..].trim_start().starts_with('(');
            return Err(if is_call {
                error.help(format!("did you mean `{}`?", functions::nearest(name)))
            } else {
                error
            });
        };
        self.only_in_2002(span, "functions")?;
        match function.takes {
            _ if !function.is_arithmetic() => {
                Err(Diagnostic::error(span, format!("`{name}` cannot be part of an expression")))
            }
            0 => Ok((Token::Operand(format!("&{}", function.name)), span)),
            _ => Ok((Token::Function(function), span)),
        }
    }
}

impl Iterator for Tokens<'_> {
    type Item = Result<(Token, Span), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let rest = self.text[self.offset..].trim_start();
        self.offset = self.text.len() - rest.len();
        let first = rest.chars().next()?;
        if let Some((operator, length)) = Operator::starting(rest) {
            return Some(Ok((Token::Operator(operator), self.take(length).1)));
        }
        let token = match first {
            '0'..='9' | '.' => return Some(self.number(rest)),
            'a'..='z' | 'A'..='Z' | '&' => return Some(self.name(rest)),
            '!' => Some(Token::Factorial),
            '(' => Some(Token::Open),
            ')' => Some(Token::Close),
            ',' => Some(Token::Comma),
            _ => None,
        };
        let span = self.take(first.len_utf8()).1;
        Some(
            token
                .map(|token| (token, span))
                .ok_or_else(|| Diagnostic::error(span, "this is not part of an infix expression")),
        )
    }
}
