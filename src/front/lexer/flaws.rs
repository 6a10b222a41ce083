//! The errors for text that is no symbol.

use unicode_width::UnicodeWidthChar;

use super::symbol::Flaw;
use crate::diagnostic::Diagnostic;
use crate::front::{Dialect, functions};
use crate::source::Span;

impl Flaw {
    /// `written` is the text of `span`.
    pub fn error(self, span: Span, written: &str, dialect: Dialect) -> Diagnostic {
        let (title, help) = match self {
            Self::IllegalCharacter(character) => return illegal(character, span, dialect),
            Self::UnknownFunction => return functions::unknown(written, span),
            Self::ParameterWithoutLetter => ("`%` needs a letter in Mouse-79", "`%A` is the first parameter"),
            Self::NumberTooLarge if dialect == Dialect::Mouse2002 => {
                ("this number is too large for a cell", "the largest is 1.8E+308")
            }
            Self::NumberTooLarge => ("this number is too large for a cell", "the largest is 9223372036854775807"),
            Self::CharacterNotAscii => ("a character literal must be ASCII", "to print other characters, use a string"),
            Self::CharacterMissing => ("the file ends after `'`", "a character must follow, as in `'A`"),
            Self::ChainWithoutName => {
                ("`&` needs a name and a closing `&`", "`&NEXT&` goes on with the program NEXT.MSE")
            }
        };
        Diagnostic::error(span, title).help(help)
    }
}

fn illegal(character: char, span: Span, dialect: Dialect) -> Diagnostic {
    let shown = if character.is_control() || character.is_whitespace() || character.width() == Some(0) {
        format!("U+{:04X}", u32::from(character))
    } else if character == '`' {
        "a backtick".into()
    } else {
        format!("`{character}`")
    };
    let start = span.range().start;
    let span = Span::new(span.file, start..start + character.len_utf8());
    let error = Diagnostic::error(span, format!("{shown} is not a symbol of {dialect}"));
    match character {
        '“' | '”' | '„' => error.help("use straight quotes: `\"`"),
        '‘' | '’' => error.help("use a straight quote: `'`"),
        '\x1B' => error.help("it begins a terminal's colour code: save the text without colours"),
        '>' => error.help("`[` and `^` test for a value above 0, so for `Y. X. >` write `Y. X. -`"),
        '<' => error.help("`[` and `^` test for a value above 0, so for `Y. X. <` write `X. Y. -`"),
        ':' => error.help("it stores with `=`, and the address comes first: `X 5 =`"),
        '–' | '—' => error.help("to subtract, write `-`"),
        _ => error,
    }
}
