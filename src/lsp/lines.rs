//! Between offsets in a text and the protocol's positions, which count lines and code units from 0.

use std::ops;

use gen_lsp_types::{Position, PositionEncodingKind, Range};

/// What a position counts within its line.
#[derive(Clone, Copy, Default)]
pub enum Unit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Unit {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|unit| unit.kind().as_str() == name)
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn count(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

/// The lines of a text whose line breaks are all LF. A position means the same with CRLF or CR.
pub struct Lines<'a> {
    text: &'a str,
    unit: Unit,
    starts: Vec<usize>,
    /// The end of each character outside ASCII, with the code units of all the text up to there.
    wide_characters: Vec<(usize, usize)>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str, unit: Unit) -> Self {
        let mut lines = Self { text, unit, starts: vec![0], wide_characters: vec![(0, 0)] };
        let mut units = 0;
        for (offset, character) in text.char_indices() {
            units += unit.count(character);
            if character == '\n' {
                lines.starts.push(offset + 1);
            } else if !character.is_ascii() {
                lines.wide_characters.push((offset + character.len_utf8(), units));
            }
        }
        lines
    }

    fn units_before(&self, offset: usize) -> usize {
        let (end, units) = self.wide_characters[self.wide_characters.partition_point(|wide| wide.0 <= offset) - 1];
        units + (offset - end)
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Position::new(line as u32, (self.units_before(offset) - self.units_before(self.starts[line])) as u32)
    }

    pub fn range(&self, bytes: ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    /// `None` past the last line. A position past the end of its line means that end, by the protocol.
    pub fn offset(&self, position: Position) -> Option<usize> {
        let mut offset = *self.starts.get(position.line as usize)?;
        let mut units = 0;
        for character in self.text[offset..].chars() {
            units += self.unit.count(character);
            if character == '\n' || units > position.character as usize {
                break;
            }
            offset += character.len_utf8();
        }
        Some(offset)
    }

    /// The bytes of the character between whose two UTF-16 units a position lies, if it does.
    pub fn character_cut_by(&self, position: Position) -> Option<ops::Range<usize>> {
        let start = self.offset(position)?;
        let character = self.text[start..].chars().next()?;
        let is_cut = matches!(self.unit, Unit::Utf16) && character.len_utf16() == 2 && self.position(start) != position;
        is_cut.then_some(start..start + character.len_utf8())
    }

    /// Editors name the line after the last as the end of a range, so that means the end of the text.
    pub fn bytes(&self, range: Range) -> ops::Range<usize> {
        let [start, end] = [range.start, range.end].map(|position| self.offset(position).unwrap_or(self.text.len()));
        start.min(end)..start.max(end)
    }
}
