//! How numbers are read from and written to a stream of bytes, whatever lies behind it.

use core::fmt;

use super::error::{Error, Excerpt};

/// A source of bytes.
pub trait Input {
    /// The next byte, or `None` at the end.
    fn read(&mut self) -> Result<Option<u8>, Error>;
    /// Gives back a byte that was just read. At most two wait at a time.
    fn unread(&mut self, byte: u8);
}

/// A sink for bytes.
pub trait Output {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Error>;
}

/// No number is longer than this, so endless input without a blank gets an error, not a hang.
const LONGEST_WORD: usize = 512;

/// Reads the next word and the rest of its line, as `?` does, and hands the word to `parse`.
pub fn read_word<I: Input + ?Sized, T>(
    input: &mut I,
    parse: impl FnOnce(&[u8]) -> Result<T, Error>,
) -> Result<T, Error> {
    let is_space = |byte: u8| matches!(byte, b' ' | b'\t'..=b'\r');
    let mut next = input.read()?;
    while next.is_some_and(is_space) {
        next = input.read()?;
    }

    let mut buffer = [0; LONGEST_WORD];
    let mut length = 0;
    while let Some(byte) = next.filter(|&byte| !is_space(byte)) {
        let Some(slot) = buffer.get_mut(length) else {
            return Err(Error::NotANumber(Excerpt::of(&buffer)));
        };
        *slot = byte;
        length += 1;
        next = input.read()?;
        // A byte-order mark is invisible in the editor that saved it.
        if buffer[..length] == *"\u{FEFF}".as_bytes() {
            length = 0;
            while next.is_some_and(is_space) {
                next = input.read()?;
            }
        }
    }
    if length == 0 {
        return Err(Error::EndOfInput);
    }
    let value = parse(&buffer[..length])?;
    drop_rest_of_line(input, next)?;
    Ok(value)
}

/// Drops blanks and at most one line break, starting at `next`. It never reads past that break,
/// so it never waits for another line.
fn drop_rest_of_line<I: Input + ?Sized>(input: &mut I, mut next: Option<u8>) -> Result<(), Error> {
    while matches!(next, Some(b' ' | b'\t')) {
        next = input.read()?;
    }
    match next {
        None | Some(b'\n') => {}
        Some(b'\r') => match input.read()? {
            Some(b'\n') => {}
            Some(other) => {
                input.unread(other);
                input.unread(b'\r');
            }
            None => input.unread(b'\r'),
        },
        Some(other) => input.unread(other),
    }
    Ok(())
}

/// Reads an optional sign and digits in the given base.
pub fn read_integer<I: Input + ?Sized>(input: &mut I, radix: u32) -> Result<i64, Error> {
    read_word(input, |word| {
        let (sign, digits) = match word {
            [b'-', digits @ ..] => (-1, digits),
            [b'+', digits @ ..] | digits => (1, digits),
        };
        let digits = match digits {
            [b'0', b'x' | b'X', digits @ ..] if radix == 16 => digits,
            _ => digits,
        };
        let digit_value = |&byte: &u8| char::from(byte).to_digit(radix);
        if radix == 10 && is_decimal(digits) {
            return Err(Error::NotWhole(Excerpt::of(word)));
        }
        if digits.is_empty() || digits.iter().any(|byte| digit_value(byte).is_none()) {
            return Err(Error::NotANumber(Excerpt::of(word)));
        }
        digits
            .iter()
            .filter_map(digit_value)
            .try_fold(0_i64, |value, digit| value.checked_mul(radix.into())?.checked_add(sign * i64::from(digit)))
            .ok_or_else(|| Error::OutOfRange(Excerpt::of(word)))
    })
}

/// Whether a word is digits with one point among them.
fn is_decimal(word: &[u8]) -> bool {
    let digits = word.iter().filter(|byte| byte.is_ascii_digit()).count();
    digits > 0 && digits + 1 == word.len() && word.contains(&b'.')
}

/// Writes formatted text, keeping the stream's own error where `core::fmt` would lose it.
pub fn write_formatted(output: &mut dyn Output, text: fmt::Arguments<'_>) -> Result<(), Error> {
    struct Adapter<'a>(&'a mut dyn Output, Result<(), Error>);
    impl fmt::Write for Adapter<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.1 = self.0.write(text.as_bytes());
            self.1.map_err(|_| fmt::Error)
        }
    }
    let mut adapter = Adapter(output, Ok(()));
    fmt::write(&mut adapter, text).or(adapter.1)
}

/// Text of a bounded length, for a runtime without a heap. What does not fit is dropped, and a NUL
/// always follows, so that C can read it.
#[repr(C)]
pub struct Line<const CAPACITY: usize> {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl<const CAPACITY: usize> Line<CAPACITY> {
    pub fn of(text: fmt::Arguments<'_>) -> Self {
        let mut line = Self { bytes: [0; CAPACITY], length: 0 };
        // Writing to a `Line` cannot fail.
        let _ = fmt::write(&mut line, text);
        line
    }

    pub fn as_str(&self) -> &str {
        let mut chunks = self.bytes[..self.length].utf8_chunks();
        chunks.next().map_or("", |chunk| chunk.valid())
    }
}

impl<const CAPACITY: usize> fmt::Write for Line<CAPACITY> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let free = &mut self.bytes[self.length..CAPACITY - 1];
        let count = text.len().min(free.len());
        free[..count].copy_from_slice(&text.as_bytes()[..count]);
        self.length += count;
        Ok(())
    }
}
