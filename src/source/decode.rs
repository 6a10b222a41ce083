//! From the bytes that an editor saved to text.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::encoding::Encoding::{self, Standard};

/// The most bytes that a program's source may have.
pub const SIZE_LIMIT: usize = 8 << 20;

/// CP/M's end of text. What follows is the rest of a disk sector.
const END_OF_TEXT: u8 = 0x1A;

/// A decoded file. Its lines end in LF.
#[derive(Clone)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    /// The bytes were not UTF-8 and nobody said what they were, so Windows-1252 was assumed.
    pub encoding_guessed: bool,
}

impl SourceFile {
    /// Decodes a file. A byte-order mark says most, then `encoding`, then the bytes themselves.
    /// The error is a sentence.
    pub fn decode(name: &str, bytes: &[u8], encoding: Option<Encoding>) -> Result<Self, String> {
        check_size(name, bytes)?;
        if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
            return Err(format!("`{name}` is in UTF-32: save it as UTF-8"));
        }
        let (named, bytes) = match encoding_rs::Encoding::for_bom(bytes) {
            Some((marked, length)) => (Some(Standard(marked)), &bytes[length..]),
            None => (encoding.or_else(|| unmarked_utf16(bytes)), bytes),
        };
        let chosen = named.unwrap_or(Standard(UTF_8));
        let bytes = before_end_of_text(bytes, chosen);
        let (text, encoding_guessed) = match chosen.decode(bytes) {
            Ok(text) => (text, false),
            Err(_) if chosen == Standard(UTF_8) && encoding.is_none() => {
                (WINDOWS_1252.decode_without_bom_handling(bytes).0, true)
            }
            Err(chosen) => return Err(format!("`{name}` is not valid {chosen}: name its encoding with --encoding")),
        };
        let text = unify_line_breaks(text.trim_end_matches('\0'));
        Ok(Self { name: name.to_owned(), text, encoding_guessed })
    }

    /// Takes a text that an editor has decoded, whose line breaks are LF. Each byte keeps its offset.
    pub fn from_editor(name: &str, text: &str) -> Result<Self, String> {
        check_size(name, text.as_bytes())?;
        let text = text.split(char::from(END_OF_TEXT)).next().unwrap_or_default().trim_end_matches('\0');
        let text = match text.strip_prefix('\u{FEFF}') {
            Some(rest) => " ".repeat(text.len() - rest.len()) + rest,
            None => text.to_owned(),
        };
        Ok(Self { name: name.to_owned(), text, encoding_guessed: false })
    }
}

/// Makes each CRLF and CR an LF.
pub fn unify_line_breaks(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn check_size(name: &str, bytes: &[u8]) -> Result<(), String> {
    if bytes.len() > SIZE_LIMIT {
        return Err(format!("`{name}` is larger than {} MiB, the most that mousec compiles", SIZE_LIMIT >> 20));
    }
    Ok(())
}

/// Mouse is mostly ASCII, so in UTF-16 nearly every other byte is 0.
fn unmarked_utf16(bytes: &[u8]) -> Option<Encoding> {
    let (pairs, []) = bytes.as_chunks::<2>() else { return None };
    let sample = &pairs[..pairs.len().min(256)];
    let ascii_at = |low: usize| sample.iter().filter(|pair| pair[1 - low] == 0 && pair[low] != 0).count();
    [(0, UTF_16LE), (1, UTF_16BE)]
        .into_iter()
        .find(|&(low, _)| ascii_at(low) * 2 > sample.len())
        .map(|found| Standard(found.1))
}

fn before_end_of_text(bytes: &[u8], encoding: Encoding) -> &[u8] {
    let mark: &[u8] = match encoding {
        _ if encoding == Standard(UTF_16LE) => &[END_OF_TEXT, 0],
        _ if encoding == Standard(UTF_16BE) => &[0, END_OF_TEXT],
        _ => &[END_OF_TEXT],
    };
    // A last, lone byte counts too: `copy` on Windows appends one to UTF-16 as well.
    let units = bytes.chunks(mark.len()).position(|unit| unit == mark || unit == [END_OF_TEXT]);
    &bytes[..units.map_or(bytes.len(), |units| units * mark.len())]
}
