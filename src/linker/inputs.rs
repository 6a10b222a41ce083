//! The object files: which symbol stands for what, and which sections the program can reach.

use std::collections::BTreeSet;

use object::{File, FileFlags, Object, ObjectSection, ObjectSymbol, Relocation, RelocationTarget, SectionIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::image::Unsupported;
use super::relocations;
use crate::target::Target;

/// A section of one of the objects.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct InputSection {
    pub file: usize,
    pub index: SectionIndex,
}

/// What a symbol stands for.
#[derive(Clone, Copy)]
pub enum Referent<'a> {
    Defined { section: InputSection, offset: usize },
    Undefined(&'a str),
}

/// All that can be reached from some roots, through relocations.
#[derive(Default)]
pub struct Reachable<'a> {
    pub sections: FxHashSet<InputSection>,
    pub undefined: BTreeSet<&'a str>,
}

pub struct Inputs<'a> {
    pub target: Target,
    files: Vec<File<'a>>,
    globals: FxHashMap<&'a str, Referent<'a>>,
}

impl<'a> Inputs<'a> {
    pub fn parse(objects: &[&'a [u8]], target: Target) -> Result<Self, Unsupported> {
        let files = objects.iter().map(|&bytes| File::parse(bytes)).collect::<Result<_, _>>()?;
        let inputs = Self { target, files, globals: FxHashMap::default() };
        let mut globals = FxHashMap::default();
        for (file, symbol) in inputs.symbols().filter(|(_, symbol)| symbol.is_global()) {
            if let Some(definition) = definition(file, &symbol) {
                globals.entry(symbol.name()?).or_insert(definition);
            }
        }
        Ok(Self { globals, ..inputs })
    }

    /// What the ELF header says of the processor's features and calling convention.
    pub fn elf_flags(&self) -> u32 {
        let of_file = |file: &File<'_>| if let FileFlags::Elf { e_flags, .. } = file.flags() { e_flags } else { 0 };
        self.files.iter().fold(0, |flags, file| flags | of_file(file))
    }

    /// Every section, in the order of the files.
    pub fn sections(&self) -> impl Iterator<Item = (InputSection, object::Section<'a, '_>)> {
        let files = self.files.iter().enumerate();
        files.flat_map(|(file, object)| {
            object.sections().map(move |section| (InputSection { file, index: section.index() }, section))
        })
    }

    /// Every symbol, with the number of its file.
    pub fn symbols(&self) -> impl Iterator<Item = (usize, object::Symbol<'a, '_>)> {
        self.files.iter().enumerate().flat_map(|(file, object)| object.symbols().map(move |symbol| (file, symbol)))
    }

    /// A section's relocations that must be applied, each with its offset.
    pub fn relocations(&self, section: InputSection) -> Result<impl Iterator<Item = (u64, Relocation)>, Unsupported> {
        let all = self.files[section.file].section_by_index(section.index)?.relocations();
        Ok(all.filter(|(_, relocation)| !relocations::is_hint(self.target.processor, relocation.flags())))
    }

    pub fn global(&self, name: &'a str) -> Referent<'a> {
        self.globals.get(name).copied().unwrap_or(Referent::Undefined(name))
    }

    /// What a relocation in the given file refers to.
    pub fn referent(&self, file: usize, relocation: &Relocation) -> Result<Referent<'a>, Unsupported> {
        let RelocationTarget::Symbol(index) = relocation.target() else {
            return Err(Unsupported("a relocation without a symbol".into()));
        };
        let symbol = self.files[file].symbol_by_index(index)?;
        match definition(file, &symbol) {
            Some(definition) => Ok(definition),
            None => Ok(self.global(symbol.name()?)),
        }
    }

    /// Adds `root` to what is reachable, and all that it leads to.
    pub fn reach(&self, root: Referent<'a>, reachable: &mut Reachable<'a>) -> Result<(), Unsupported> {
        let mut waiting = vec![root];
        while let Some(referent) = waiting.pop() {
            match referent {
                Referent::Undefined(name) => _ = reachable.undefined.insert(name),
                Referent::Defined { section, .. } if reachable.sections.insert(section) => {
                    for (_, relocation) in self.relocations(section)? {
                        waiting.push(self.referent(section.file, &relocation)?);
                    }
                }
                Referent::Defined { .. } => {}
            }
        }
        Ok(())
    }
}

/// Where a symbol of the given file lies, if that file defines it.
pub fn definition<'a>(file: usize, symbol: &object::Symbol<'_, '_>) -> Option<Referent<'a>> {
    let section = InputSection { file, index: symbol.section_index()? };
    Some(Referent::Defined { section, offset: symbol.address() as usize })
}
