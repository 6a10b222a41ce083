//! What a piece of source text can be.

use crate::front::functions;
use crate::ir::arithmetic::{Binary, Relation};
use crate::runtime::decimal::Primitive;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// White space, line breaks included.
    Blank,
    /// A comment without its line break, or a `#!` line.
    Comment,
    /// Text that can never run: after a `$` or `@` outside all brackets, or after Mouse-79's `$$`.
    Prose,
    /// A number or a character literal, as the bits of a cell.
    Number(i64),
    /// A letter, in the case in which it is written.
    Letter(char),
    Binary(Binary),
    Compare(Relation),
    Negate,
    Fetch,
    Store,
    /// Mouse-79's `=`, which has the address below the value.
    StoreAddressFirst,
    ReadNumber,
    ReadByte,
    WriteNumber,
    WriteByte,
    /// `{` or `}`
    SetTracing(bool),
    /// A string, with its quotes.
    Text,
    /// `%`, or Mouse-79's `%A` with its number.
    Parameter(Option<u8>),
    /// A row of Mouse-2002's table. `&f"` includes its string.
    Function(usize),
    /// CP/M's `&name&`
    Chain,
    If,
    Else,
    EndIf,
    Loop,
    EndLoop,
    Break,
    /// `#X`, with the letter as a capital.
    Call(char),
    /// `#` without a letter.
    NamelessCall,
    Comma,
    Semicolon,
    Return,
    End,
    /// `$X`, with the letter as a capital.
    Define(char),
    /// Mouse-79's `$$`. The parser also takes the end of the file for one.
    EndOfText,
    /// A string that lacks its closing quote, up to the end of its line.
    UnclosedString,
    Invalid(Flaw),
}

/// Why some text is no symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    IllegalCharacter(char),
    ParameterWithoutLetter,
    NumberTooLarge,
    CharacterNotAscii,
    CharacterMissing,
    UnknownFunction,
    ChainWithoutName,
}

impl Symbol {
    /// Whether the parser passes over it.
    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Blank | Self::Comment | Self::Prose)
    }

    /// Whether a run of this file never gets past it.
    pub fn ends_program(self) -> bool {
        match self {
            Self::Function(row) => functions::is_primitive(row, Primitive::Exit),
            _ => matches!(self, Self::End | Self::EndOfText | Self::Chain),
        }
    }
}

/// A letter's place in its frame, from 0.
pub fn alphabet_index(letter: char) -> usize {
    letter.to_ascii_uppercase() as usize - 'A' as usize
}
