//! Run-time errors and their wording.

use core::fmt::{self, Display, Formatter, Write};

use super::abi::Fault;

/// Why a program cannot go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Error {
    /// `limit` is the limit that was passed, for the faults that have one.
    Fault {
        fault: Fault,
        value: i64,
        limit: u64,
    },
    /// The host called `mouse_interrupt`.
    Interrupted,
    EndOfInput,
    NotANumber(Excerpt),
    /// A decimal, read by a dialect of whole numbers.
    NotWhole(Excerpt),
    OutOfRange(Excerpt),
    Read(Cause),
    Write(Cause),
    /// The argument of a Mouse-2002 function is not what the function `needs`.
    Domain {
        function: &'static str,
        needs: &'static str,
    },
    File {
        number: u8,
        problem: FileProblem,
    },
}

/// What went wrong with one of Mouse-2002's files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileProblem {
    NotOpen,
    NotOpenForReading,
    NotOpenForWriting,
    Open(Cause),
    Read(Cause),
    Write(Cause),
}

/// A C `errno`. The values named here are the same on every supported system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cause(pub i32);

impl Cause {
    /// Not a system error: a hook of the host returned −1.
    pub const HOOK: Self = Self(-1);
    pub const INTERRUPTED: Self = Self(4);
    pub const DEVICE: Self = Self(5);
    pub const DISK_FULL: Self = Self(28);
    pub const CLOSED_PIPE: Self = Self(32);
}

/// The start of a word of input, kept to show in an error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Excerpt {
    bytes: [u8; 38],
    length: u8,
    cut_short: bool,
}

impl Excerpt {
    pub fn of(word: &[u8]) -> Self {
        let mut bytes = [0; 38];
        let length = word.len().min(bytes.len());
        bytes[..length].copy_from_slice(&word[..length]);
        Self { bytes, length: length as u8, cut_short: length < word.len() }
    }
}

impl Display for Excerpt {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for chunk in self.bytes[..usize::from(self.length)].utf8_chunks() {
            for character in chunk.valid().chars() {
                if character.is_control() {
                    write!(f, "\\x{:02X}", u32::from(character))?;
                } else {
                    f.write_char(character)?;
                }
            }
            for &byte in chunk.invalid() {
                write!(f, "\\x{:02X}", u32::from(byte))?;
            }
        }
        f.write_str(if self.cut_short { "..." } else { "" })
    }
}

impl Display for Cause {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            -1 => "the host's hook failed",
            2 => "there is no such file",
            5 => "the device failed",
            9 => "the stream is not open for that",
            13 => "permission denied",
            21 => "it is a folder",
            27 => "the file is too large",
            28 => "no space left on the device",
            30 => "the file system is read-only",
            32 => "the pipe is closed",
            code => return write!(f, "system error {}", i64::from(code)),
        })
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Fault { fault, value, limit } => describe(fault, value, limit, f),
            Self::Interrupted => f.write_str("interrupted by the host"),
            Self::EndOfInput => f.write_str("expected a number, but found the end of the input"),
            Self::NotANumber(Excerpt { bytes: [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..], .. }) => {
                f.write_str("expected a number, but found the mark of UTF-16: convert the input to UTF-8")
            }
            Self::NotANumber(word) => write!(f, "expected a number, but found `{word}`"),
            Self::NotWhole(word) => {
                write!(f, "expected a whole number, but found `{word}` (only --dialect 2002 has decimals)")
            }
            Self::OutOfRange(word) => write!(f, "the number `{word}` is out of range for a cell"),
            Self::Read(cause) => write!(f, "cannot read the input: {cause}"),
            Self::Write(cause) => write!(f, "cannot write the output: {cause}"),
            Self::Domain { function, needs } => write!(f, "`&{function}` needs {needs}"),
            Self::File { number, problem } => {
                write!(f, "file mouse.00{} ", u64::from(number))?;
                match problem {
                    FileProblem::NotOpen => f.write_str("is not open"),
                    FileProblem::NotOpenForReading => f.write_str("is not open for reading"),
                    FileProblem::NotOpenForWriting => f.write_str("is not open for writing"),
                    FileProblem::Open(cause) => write!(f, "cannot be opened: {cause}"),
                    FileProblem::Read(cause) => write!(f, "cannot be read: {cause}"),
                    FileProblem::Write(cause) => write!(f, "cannot be written: {cause}"),
                }
            }
        }
    }
}

fn describe(fault: Fault, value: i64, limit: u64, f: &mut Formatter<'_>) -> fmt::Result {
    let last = limit.wrapping_sub(1);
    match fault {
        Fault::StackUnderflow => f.write_str("stack underflow: this needs more values than the stack holds"),
        Fault::StackOverflow => write!(f, "stack overflow: more than {limit} values (--max-stack sets the limit)"),
        Fault::DivisionByZero => f.write_str("division by zero"),
        Fault::Address => write!(f, "address {value} is out of range: memory runs from 0 to {last}"),
        Fault::ArrayIndex => write!(f, "index {value} is out of range: the array runs from 0 to {last}"),
        Fault::CallsTooDeep => write!(f, "calls are nested too deep: more than {limit} (--max-calls sets the limit)"),
        Fault::NegativeSquareRoot => f.write_str("a root needs a number that is not negative"),
    }
}
