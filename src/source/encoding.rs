//! The encodings that a source can be in.

use std::borrow::Cow;

use oem_cp::code_table::{DECODING_TABLE_CP437, DECODING_TABLE_CP850};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// One of the WHATWG Encoding Standard.
    Standard(&'static encoding_rs::Encoding),
    /// A DOS code page, as the characters of the bytes from 128 on.
    Dos(&'static [char; 128]),
}

impl Encoding {
    /// The encoding with this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        let lower = name.trim().to_ascii_lowercase();
        let number = ["cp", "ibm", "dos", "oem"].iter().find_map(|prefix| lower.strip_prefix(prefix)).unwrap_or(&lower);
        match number.trim_start_matches(['-', '_']) {
            "437" => Some(Self::Dos(&DECODING_TABLE_CP437)),
            "850" => Some(Self::Dos(&DECODING_TABLE_CP850)),
            _ => encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()).map(Self::Standard),
        }
    }

    /// The error is the name of the encoding, in which the bytes are not valid.
    pub(super) fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, &'static str> {
        match self {
            Self::Standard(standard) => {
                standard.decode_without_bom_handling_and_without_replacement(bytes).ok_or(standard.name())
            }
            Self::Dos(table) => Ok(oem_cp::decode_string_complete_table(bytes, table).into()),
        }
    }
}
