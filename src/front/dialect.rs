//! The four kinds of Mouse.

use std::fmt;
use std::path::Path;

use super::lexer::alphabet_index;
use crate::ir::Type;

/// A version of the Mouse language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The language of the 1983 book.
    #[default]
    Mouse83,
    /// The language of the article in BYTE, July 1979.
    Mouse79,
    /// Mouse-83 as it ran on CP/M, with global capitals and chaining.
    Cpm,
    /// David Simpson's extension, with doubles and named functions.
    Mouse2002,
}

impl Dialect {
    pub(crate) const ALL: [Self; 4] = [Self::Mouse83, Self::Mouse2002, Self::Cpm, Self::Mouse79];

    /// The dialect that a file's extension names, in any letter case.
    pub(crate) fn of_file(path: &Path) -> Option<Self> {
        match path.extension()?.to_string_lossy().to_lowercase().as_str() {
            "mou" | "m83" => Some(Self::Mouse83),
            "m79" => Some(Self::Mouse79),
            "mse" => Some(Self::Cpm),
            "m02" => Some(Self::Mouse2002),
            _ => None,
        }
    }

    /// The dialect that a value of `--dialect` names, in any letter case.
    pub(crate) fn of_flag(flag: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|dialect| dialect.flag().eq_ignore_ascii_case(flag))
    }

    /// The value of `--dialect`.
    pub(crate) fn flag(self) -> &'static str {
        match self {
            Self::Mouse83 => "83",
            Self::Mouse79 => "79",
            Self::Cpm => "cpm",
            Self::Mouse2002 => "2002",
        }
    }

    pub(crate) fn cell(self) -> Type {
        if self == Self::Mouse2002 { Type::Double } else { Type::Integer }
    }

    pub(crate) fn first_frame(self) -> i64 {
        (self == Self::Mouse79).into()
    }

    /// The address of a letter of the main program.
    pub(crate) fn cell_of(self, letter: char) -> i64 {
        self.first_frame() + alphabet_index(letter) as i64
    }

    /// Whether a letter names the main program's cell wherever it stands.
    pub(crate) fn is_global(self, letter: char) -> bool {
        letter.is_ascii_uppercase() && matches!(self, Self::Cpm | Self::Mouse2002)
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cpm => f.write_str("CP/M Mouse"),
            other => write!(f, "Mouse-{}", other.flag()),
        }
    }
}
