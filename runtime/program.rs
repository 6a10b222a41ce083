//! The constant data of a compiled program: its descriptor, and what lies behind that.

use core::{slice, str};

use crate::abi::{Descriptor, Place, Point, ReturnSite, Row, TextRange};

#[derive(Clone, Copy)]
pub struct Program(*const Descriptor);

impl Program {
    /// # Safety
    /// The descriptor must be one that this release of the compiler wrote.
    pub unsafe fn new(descriptor: *const Descriptor) -> Self {
        Self(descriptor)
    }

    pub fn descriptor(self) -> &'static Descriptor {
        // SAFETY: a descriptor is constant data of the executable.
        unsafe { &*self.0 }
    }

    pub fn text(self, range: TextRange) -> &'static str {
        let indices = range.indices();
        // SAFETY: the text follows the descriptor, and the compiler makes ranges of whole characters.
        unsafe {
            let start = self.0.add(1).cast::<u8>().add(indices.start);
            str::from_utf8_unchecked(slice::from_raw_parts(start, indices.len()))
        }
    }

    pub fn file_name(self, place: Place) -> &'static str {
        let &Descriptor { names_offset, text_length, .. } = self.descriptor();
        let names = self.text(TextRange::new(names_offset as usize, (text_length - names_offset) as usize));
        let name = names.as_bytes().split(|&byte| byte == 0).nth(place.file());
        name.and_then(|name| name.utf8_chunks().next()).map_or("", |chunk| chunk.valid())
    }

    fn rows(self) -> &'static [Row] {
        let &Descriptor { text_length, row_count, .. } = self.descriptor();
        let padded = (text_length as usize).next_multiple_of(align_of::<Row>());
        // SAFETY: the rows follow the text.
        unsafe { slice::from_raw_parts(self.0.add(1).byte_add(padded).cast(), row_count as usize) }
    }

    pub fn row(self, index: u32) -> Option<&'static Row> {
        self.rows().get(index as usize)
    }

    /// `None` in a program that has no rows.
    pub fn row_of(self, point: Point) -> Option<&'static Row> {
        self.rows().get(point.0 as usize)
    }

    pub fn place(self, point: Point) -> Place {
        self.row_of(point).map_or(Place(point.0), |row| row.place)
    }

    pub fn return_sites(self) -> &'static [ReturnSite] {
        let count = self.descriptor().return_site_count as usize;
        // SAFETY: they follow the rows.
        unsafe { slice::from_raw_parts(self.rows().as_ptr_range().end.cast(), count) }
    }
}
