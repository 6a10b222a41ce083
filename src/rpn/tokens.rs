//! The tokens of an infix expression.

use super::advice::{needs_2002, to_multiply};
use super::functions::Callee;
use super::operators::Operator;
use crate::diagnostic::Diagnostic;
use crate::front::Dialect;
use crate::source::{FileId, Span};

/// The kinds of brackets, which all group alike.
const BRACKETS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];

pub enum InfixToken {
    /// A number, a variable or a constant, as Mouse text.
    Operand(String),
    Operator(&'static Operator),
    Factorial,
    Function(Callee),
    /// Both hold their pair of [`BRACKETS`].
    Open((char, char)),
    Close((char, char)),
    Comma,
}

/// What a single letter stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Letters {
    Variables,
    /// Only `e` has a value.
    Constants,
}

pub struct InfixTokens<'a> {
    pub text: &'a str,
    pub file: FileId,
    pub dialect: Dialect,
    letters: Letters,
    offset: usize,
}

fn length_while(text: &str, wanted: impl Fn(char) -> bool) -> usize {
    text.find(|character| !wanted(character)).unwrap_or(text.len())
}

impl<'a> InfixTokens<'a> {
    pub fn new(text: &'a str, file: FileId, dialect: Dialect, letters: Letters) -> Self {
        Self { text, file, dialect, letters, offset: 0 }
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
    fn number(&mut self, rest: &str) -> Result<(InfixToken, Span), Diagnostic> {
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
        Ok((InfixToken::Operand(if is_mouse { text.into() } else { value.to_string() }), span))
    }

    /// name = letter | word | "&" any name of the table, such as `&c>f`
    fn name(&mut self, rest: &str) -> Result<(InfixToken, Span), Diagnostic> {
        let length = match rest.strip_prefix('&') {
            Some(name) => 1 + length_while(name, |character| character.is_ascii_alphanumeric() || character == '>'),
            None => length_while(rest, |character| character.is_ascii_alphanumeric()),
        };
        let (text, span) = self.take(length);
        if length == 1 && text != "&" {
            return Ok((self.letter(text, span)?, span));
        }
        let Some(callee) = Callee::named(text) else {
            return Err(unknown_name(text, span, rest[length..].trim_start().starts_with(['(', '['])));
        };
        if !callee.is_arithmetic() {
            return Err(Diagnostic::error(span, format!("`{text}` cannot be part of an expression")));
        }
        self.only_in_2002(span, "functions")?;
        let token =
            if callee.takes() == 0 { InfixToken::Operand(callee.in_mouse()) } else { InfixToken::Function(callee) };
        Ok((token, span))
    }

    fn letter(&self, letter: &str, span: Span) -> Result<InfixToken, Diagnostic> {
        if self.letters == Letters::Variables {
            return Ok(InfixToken::Operand(format!("{letter}.")));
        }
        // `&e` is the charge of an electron.
        if letter == "e" && self.dialect == Dialect::Mouse2002 {
            return Ok(InfixToken::Operand("1 &exp".into()));
        }
        let error = Diagnostic::error(span, format!("`{letter}` has no value"));
        let (before, after) = (self.text[..span.range().start].trim_end(), self.text[span.range().end..].trim_start());
        let follows_operand = before.ends_with(|last: char| last.is_ascii_digit() || last == ')');
        Err(match letter {
            "e" => error.help("for Euler's number, add `--dialect 2002`"),
            "x" | "X" if follows_operand && after.starts_with(|next: char| next.is_ascii_digit() || next == '(') => {
                error.help("to multiply, write `*`")
            }
            _ if follows_operand => {
                error.help(to_multiply(before, &self.text[span.range().start..])).help("put a number in its place")
            }
            _ => error.help("put a number in its place; only `mousec rpn` takes variables"),
        })
    }

    fn sign(&mut self, sign: char) -> Result<(InfixToken, Span), Diagnostic> {
        let span = self.take(sign.len_utf8()).1;
        let token = match (sign, BRACKETS.into_iter().find(|&(open, close)| sign == open || sign == close)) {
            (_, Some(pair)) if sign == pair.0 => InfixToken::Open(pair),
            (_, Some(pair)) => InfixToken::Close(pair),
            ('!', _) => InfixToken::Factorial,
            (',', _) => InfixToken::Comma,
            ('π', _) => self.only_in_2002(span, "π").map(|()| InfixToken::Operand("&pi".into()))?,
            _ => {
                let error = Diagnostic::error(span, "this is not part of an infix expression");
                return Err(match sign {
                    '√' => error.help("write `sqrt(...)`"),
                    '²' => error.help("write `^2`"),
                    '³' => error.help("write `^3`"),
                    _ => error,
                });
            }
        };
        Ok((token, span))
    }
}

fn unknown_name(name: &str, span: Span, is_call: bool) -> Diagnostic {
    let error = Diagnostic::error(span, "this is neither a function nor a variable, which is one letter");
    match (Callee::nearest(name), name.as_bytes()) {
        (Some(callee), _) if is_call => error.help(format!("did you mean `{}`?", callee.in_infix())),
        (None, _) if is_call => error.help("`mousec functions` lists the functions"),
        (_, [b'a'..=b'z' | b'A'..=b'Z', b'a'..=b'z' | b'A'..=b'Z']) => error.help(to_multiply(&name[..1], &name[1..])),
        _ => error,
    }
}

impl Iterator for InfixTokens<'_> {
    type Item = Result<(InfixToken, Span), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let rest = self.text[self.offset..].trim_start();
        self.offset = self.text.len() - rest.len();
        if let Some((operator, length)) = Operator::starting(rest) {
            return Some(Ok((InfixToken::Operator(operator), self.take(length).1)));
        }
        Some(match rest.chars().next()? {
            '0'..='9' | '.' => self.number(rest),
            'a'..='z' | 'A'..='Z' | '&' => self.name(rest),
            sign => self.sign(sign),
        })
    }
}
