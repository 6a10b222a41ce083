//! From the bytes that an editor saved to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{SIZE_LIMIT, SourceFile};

/// CP/M's end of text. What follows is the rest of a disk sector.
const END_OF_TEXT: u8 = 0x1A;

impl SourceFile {
    /// Decodes a file. A byte-order mark says most, then `encoding`, then the bytes themselves.
    /// The error is a sentence.
    pub fn decode(name: &str, bytes: &[u8], encoding: Option<&'static Encoding>) -> Result<Self, String> {
        if bytes.len() > SIZE_LIMIT {
            return Err(format!("`{name}` is larger than {} MiB, the most that mousec compiles", SIZE_LIMIT >> 20));
        }
        if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
            return Err(format!("`{name}` is in UTF-32: save it as UTF-8"));
        }
        let (named, bytes) = match Encoding::for_bom(bytes) {
            Some((marked, length)) => (Some(marked), &bytes[length..]),
            None => (encoding.or_else(|| unmarked_utf16(bytes)), bytes),
        };
        let bytes = before_end_of_text(bytes, named.unwrap_or(UTF_8));
        let strict = named.unwrap_or(UTF_8).decode_without_bom_handling_and_without_replacement(bytes);
        let encoding_guessed = strict.is_none();
        let text = match (strict, named) {
            (Some(text), _) => text,
            (None, Some(named)) if named != UTF_8 || encoding.is_some() => {
                return Err(format!("`{name}` is not valid {}: name its encoding with --encoding", named.name()));
            }
            (None, _) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
        };
        let text = text.trim_end_matches('\0').replace("\r\n", "\n").replace('\r', "\n");
        Ok(Self { name: name.to_owned(), text, encoding_guessed })
    }
}

/// Mouse is mostly ASCII, so in UTF-16 nearly every other byte is 0.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, []) = bytes.as_chunks::<2>() else { return None };
    let sample = &pairs[..pairs.len().min(256)];
    let ascii_at = |low: usize| sample.iter().filter(|pair| pair[1 - low] == 0 && pair[low] != 0).count();
    [(0, UTF_16LE), (1, UTF_16BE)].into_iter().find(|&(low, _)| ascii_at(low) * 2 > sample.len()).map(|found| found.1)
}

fn before_end_of_text<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> &'a [u8] {
    let mark: &[u8] = match encoding {
        _ if encoding == UTF_16LE => &[END_OF_TEXT, 0],
        _ if encoding == UTF_16BE => &[0, END_OF_TEXT],
        _ => &[END_OF_TEXT],
    };
    // A last, lone byte counts too: `copy` on Windows appends one to UTF-16 as well.
    let units = bytes.chunks(mark.len()).position(|unit| unit == mark || unit == [END_OF_TEXT]);
    &bytes[..units.map_or(bytes.len(), |units| units * mark.len())]
}
