//! Source text, and stretches of it.

mod decode;
mod encoding;
pub mod quotation;

use cranelift_entity::{PrimaryMap, entity_impl};

pub use self::decode::{SIZE_LIMIT, SourceFile, unify_line_breaks};
pub use self::encoding::Encoding;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

impl FileId {
    /// The file with the main program is always the first.
    pub const MAIN: Self = Self(0);
}

/// All the files of one program.
pub type Sources = PrimaryMap<FileId, SourceFile>;

/// A range of bytes in a file's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    start: u32,
    end: u32,
}

impl Span {
    pub fn new(file: FileId, range: std::ops::Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }

    /// The empty span just before this one.
    pub fn start(self) -> Self {
        Self { end: self.start, ..self }
    }

    /// The empty span just after this one.
    pub fn end(self) -> Self {
        Self { start: self.end, ..self }
    }

    pub fn text(self, sources: &Sources) -> &str {
        &sources[self.file].text[self.range()]
    }
}
