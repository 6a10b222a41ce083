//! An executable in the making, in terms that suit every format.

use rustc_hash::FxHashMap;

use super::rule::{Formula, Rule};
use crate::target::Processor;

/// Something in the objects that this linker does not know, as a phrase for an error.
#[derive(Debug)]
pub struct Unsupported(pub String);

impl From<object::Error> for Unsupported {
    fn from(error: object::Error) -> Self {
        Self(format!("an object file ({error})"))
    }
}

/// A section of the executable, as an index into [`Image::sections`].
pub type SectionId = usize;

pub const CODE: SectionId = 0;
pub const CONSTANTS: SectionId = 1;
/// `.eh_frame` in ELF, and `.pdata` in PE.
pub const UNWIND_TABLE: SectionId = 2;
pub const VARIABLES: SectionId = 3;
/// Only ELF has one.
pub const BUILD_ID: SectionId = 4;
/// This and all later sections hold DWARF, and are not loaded.
pub const FIRST_DEBUG: SectionId = 5;

#[derive(Default)]
pub struct Section<'a> {
    /// Only for DWARF. The format names the other sections.
    pub debug_name: &'a str,
    pub bytes: Vec<u8>,
    pub alignment: usize,
    /// 0 until the format has laid out the file.
    pub address: u64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Location {
    pub section: SectionId,
    pub offset: usize,
}

impl Location {
    pub fn plus(self, offset: usize) -> Self {
        Self { section: self.section, offset: self.offset + offset }
    }
}

/// A place that needs an address.
pub struct Fixup {
    pub place: Location,
    /// `None` stands for address 0. An unwind table gives that to a function that was left out.
    pub target: Option<Location>,
    pub addend: i64,
    pub rule: Rule,
}

pub struct Symbol<'a> {
    pub name: &'a [u8],
    pub location: Location,
    pub size: u64,
    pub is_global: bool,
}

pub struct Image<'a> {
    pub processor: Processor,
    pub sections: Vec<Section<'a>>,
    pub fixups: Vec<Fixup>,
    pub symbols: Vec<Symbol<'a>>,
    pub entry: Location,
    /// For Windows, where the import directory is, and its size.
    pub import_directory: Option<(Location, usize)>,
}

impl<'a> Image<'a> {
    pub fn new(processor: Processor) -> Self {
        let sections = (0..FIRST_DEBUG).map(|_| Section::default()).collect();
        Self {
            processor,
            sections,
            fixups: Vec::new(),
            symbols: Vec::new(),
            entry: Location::default(),
            import_directory: None,
        }
    }

    pub fn is_big_endian(&self) -> bool {
        self.processor == Processor::S390x
    }

    /// The sections that hold anything, and so go into the file.
    pub fn used_sections(&self) -> Vec<SectionId> {
        (0..self.sections.len()).filter(|&id| !self.sections[id].bytes.is_empty()).collect()
    }

    pub fn add_debug_section(&mut self, debug_name: &'a str) -> SectionId {
        self.sections.push(Section { debug_name, ..Section::default() });
        self.sections.len() - 1
    }

    pub fn append(&mut self, id: SectionId, bytes: &[u8], alignment: usize) -> Location {
        // Zeros would put a disassembler out of step on x86. This is the instruction `int3`.
        let padding = if id == CODE && self.processor == Processor::X86_64 { 0xCC } else { 0 };
        let section = &mut self.sections[id];
        let offset = section.bytes.len().next_multiple_of(alignment);
        section.alignment = section.alignment.max(alignment);
        section.bytes.resize(offset, padding);
        section.bytes.extend_from_slice(bytes);
        Location { section: id, offset }
    }

    pub fn address(&self, location: Location) -> u64 {
        self.sections[location.section].address + location.offset as u64
    }

    /// Patches every fixup, now that the sections have addresses. The file is loaded at `base`.
    pub fn relocate(&mut self, base: u64) -> Result<(), Unsupported> {
        let big_endian = self.is_big_endian();
        let mut splits = FxHashMap::default();
        for fixup in self.fixups.iter().filter(|fixup| fixup.rule.formula == Formula::Split) {
            splits.insert(Some(fixup.place), fixup);
        }
        for fixup in &self.fixups {
            let source = match fixup.rule.formula {
                Formula::SameAsTarget => {
                    splits.get(&fixup.target).ok_or_else(|| Unsupported("half a pair of relocations".into()))?
                }
                _ => fixup,
            };
            let number = self.number(source, base);
            if !fixup.rule.field.can_hold(number) {
                return Err(Unsupported(format!("a reference that cannot span {number} bytes")));
            }
            let bytes = &mut self.sections[fixup.place.section].bytes[fixup.place.offset..];
            fixup.rule.field.write(bytes, number, big_endian);
        }
        Ok(())
    }

    fn number(&self, fixup: &Fixup, base: u64) -> i64 {
        const PAGE_OFFSET: i64 = 0xFFF;
        let place = self.address(fixup.place).cast_signed();
        let target = fixup.target.map_or(0, |target| self.address(target).cast_signed()) + fixup.addend;
        let contents = || {
            let bytes = &self.sections[fixup.place.section].bytes[fixup.place.offset..];
            fixup.rule.field.read(bytes, self.is_big_endian())
        };
        match fixup.rule.formula {
            Formula::Absolute => target,
            Formula::Relative => target - place,
            Formula::ImageOffset => target - base.cast_signed(),
            Formula::SectionOffset => fixup.target.map_or(0, |target| target.offset as i64) + fixup.addend,
            Formula::Pages => (target & !PAGE_OFFSET) - (place & !PAGE_OFFSET),
            Formula::Split | Formula::SameAsTarget => {
                let distance = target - place;
                (distance + 0x800) & !PAGE_OFFSET | distance & PAGE_OFFSET
            }
            Formula::Add => contents().wrapping_add(target),
            Formula::Subtract => contents().wrapping_sub(target),
        }
    }
}
