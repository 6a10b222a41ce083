//! Mends the text in a message that JSON can carry and a Rust string cannot.
//!
//! An editor that counts in UTF-16 can hold half of a character, a lone surrogate, and sends it as it is.
//! Each becomes U+FFFD, which is as long in every unit, so the editor's positions still hold.

use std::ops::RangeInclusive;

const HIGH: RangeInclusive<u16> = 0xD800..=0xDBFF;
const LOW: RangeInclusive<u16> = 0xDC00..=0xDFFF;
const ESCAPE_LENGTH: usize = r"\uD800".len();

/// Any other byte that is not UTF-8 becomes U+FFFD too.
pub fn replace_lone(mut json: Vec<u8>) -> String {
    let mut offset = 0;
    while offset < json.len() {
        let rest = &mut json[offset..];
        offset += match (escaped_unit(rest), &*rest) {
            (Some(unit), _)
                if HIGH.contains(&unit)
                    && escaped_unit(&rest[ESCAPE_LENGTH..]).is_some_and(|next| LOW.contains(&next)) =>
            {
                2 * ESCAPE_LENGTH
            }
            (Some(unit), _) if HIGH.contains(&unit) || LOW.contains(&unit) => overwrite(rest, r"\uFFFD"),
            // The `\` after a `\` begins no escape.
            (_, [b'\\', ..]) => 2,
            // A surrogate that is encoded as if it were a character.
            (_, [0xED, 0xA0..=0xBF, 0x80..=0xBF, ..]) => overwrite(rest, "\u{FFFD}"),
            _ => 1,
        };
    }
    String::from_utf8_lossy(&json).into_owned()
}

/// The code unit of the `\uXXXX` that begins a text.
fn escaped_unit(text: &[u8]) -> Option<u16> {
    let digits = text.get(..ESCAPE_LENGTH)?.strip_prefix(br"\u")?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// The result is the length of the replacement.
fn overwrite(text: &mut [u8], replacement: &str) -> usize {
    text[..replacement.len()].copy_from_slice(replacement.as_bytes());
    replacement.len()
}
