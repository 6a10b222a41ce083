//! Joins the sections that are needed into those of the executable. Each function and constant of
//! the runtime has a section of its own, so a program takes only what it uses.

use object::{ObjectSection, ObjectSymbol, SectionKind, SymbolKind};
use rustc_hash::FxHashMap;

use super::image::{
    CODE, CONSTANTS, FIRST_DEBUG, Fixup, Image, Location, SectionId, Symbol, UNWIND_TABLE, Unsupported, VARIABLES,
};
use super::inputs::{self, InputSection, Inputs, Reachable, Referent};
use super::{imports, relocations};
use crate::target::System;

const ENTRY: &str = "_start";
/// RISC-V code reaches variables through this address only after a linker has shortened it.
const GLOBAL_POINTER: &str = "__global_pointer$";
/// The smallest page. No section can ask for more.
const GREATEST_ALIGNMENT: u64 = 4096;

struct Gatherer<'a, 'b> {
    inputs: &'b Inputs<'a>,
    image: Image<'a>,
    placed: FxHashMap<InputSection, Location>,
    imported: FxHashMap<&'a str, Location>,
    /// The global offset table: for a symbol, the word that holds its address.
    slots: FxHashMap<Option<Location>, Location>,
}

pub fn gather<'a>(inputs: &Inputs<'a>, debug_info: bool) -> Result<Image<'a>, Unsupported> {
    let mut reachable = reachable(inputs)?;
    reachable.undefined.remove(GLOBAL_POINTER);
    let mut image = Image::new(inputs.target.processor);
    let imported = match reachable.undefined.first() {
        _ if inputs.target.system == System::Windows => imports::add(&reachable.undefined, &mut image)?,
        Some(name) => return Err(Unsupported(format!("the undefined symbol `{name}`"))),
        None => FxHashMap::default(),
    };

    let mut gatherer = Gatherer { inputs, image, placed: FxHashMap::default(), imported, slots: FxHashMap::default() };
    let mut kept = Vec::new();
    for (id, section) in inputs.sections() {
        let name = section.name()?;
        if [".init_array", ".ctors", ".CRT$"].iter().any(|prefix| name.starts_with(prefix)) {
            return Err(Unsupported(format!("the constructors in `{name}`")));
        }
        // The runtime's DWARF covers only some pieces of Rust's `core`, and would help nobody.
        let is_for_debuggers = name == ".eh_frame" || (id.file == 0 && name.starts_with(".debug_"));
        if reachable.sections.contains(&id) || (debug_info && is_for_debuggers) {
            gatherer.place(id, &section)?;
            kept.push((id, section));
        }
    }
    for (id, section) in &kept {
        gatherer.add_fixups(*id, section.data()?)?;
    }
    // For Windows, rustc puts the whole runtime into one section. Leaving out its inner names makes
    // up for that, and only gdb would read them there.
    gatherer.add_symbols(debug_info || inputs.target.system != System::Windows)?;
    gatherer.image.entry =
        gatherer.locate(inputs.global(ENTRY)).ok_or_else(|| Unsupported("the lack of an entry".into()))?;
    Ok(gatherer.image)
}

fn reachable<'a>(inputs: &Inputs<'a>) -> Result<Reachable<'a>, Unsupported> {
    let mut reachable = Reachable::default();
    inputs.reach(inputs.global(ENTRY), &mut reachable)?;
    // Nothing refers to a piece of Windows' unwind table. It is needed if the function is to which
    // its own first word refers.
    for (id, section) in inputs.sections() {
        if section.name()?.starts_with(".pdata")
            && let Some((_, first)) = inputs.relocations(id)?.next()
            && let Referent::Defined { section: function, .. } = inputs.referent(id.file, &first)?
            && reachable.sections.contains(&function)
        {
            inputs.reach(Referent::Defined { section: id, offset: 0 }, &mut reachable)?;
        }
    }
    Ok(reachable)
}

impl<'a> Gatherer<'a, '_> {
    fn place(&mut self, id: InputSection, section: &object::Section<'a, '_>) -> Result<(), Unsupported> {
        let destination = self.destination(section)?;
        // A gap between two pieces of an unwind table would read as its end.
        let alignment = if destination == UNWIND_TABLE { 4 } else { section.align().max(1) as usize };
        let location = match section.kind() {
            // The runtime has only a few words of variables, so they may as well lie in the file.
            SectionKind::UninitializedData => {
                self.image.append(destination, &vec![0; section.size() as usize], alignment)
            }
            _ => self.image.append(destination, section.data()?, alignment),
        };
        self.placed.insert(id, location);
        Ok(())
    }

    fn destination(&mut self, section: &object::Section<'a, '_>) -> Result<SectionId, Unsupported> {
        let name = section.name()?;
        Ok(match section.kind() {
            _ if section.align() > GREATEST_ALIGNMENT => return Err(Unsupported(format!("the alignment of `{name}`"))),
            _ if name == ".eh_frame" || name.starts_with(".pdata") => UNWIND_TABLE,
            _ if name.starts_with(".debug_") => self.image.add_debug_section(name),
            // Only a loader would write here, and a static executable needs none.
            _ if name.starts_with(".data.rel.ro") => CONSTANTS,
            SectionKind::Text => CODE,
            SectionKind::ReadOnlyData | SectionKind::ReadOnlyString => CONSTANTS,
            SectionKind::Data | SectionKind::UninitializedData => VARIABLES,
            _ => return Err(Unsupported(format!("the section `{name}`"))),
        })
    }

    fn locate(&self, referent: Referent<'a>) -> Option<Location> {
        match referent {
            Referent::Defined { section, offset } => Some(self.placed.get(&section)?.plus(offset)),
            Referent::Undefined(name) => self.imported.get(name).copied(),
        }
    }

    fn add_fixups(&mut self, section: InputSection, bytes: &[u8]) -> Result<(), Unsupported> {
        let start = self.placed[&section];
        for (offset, relocation) in self.inputs.relocations(section)? {
            let offset = offset as usize;
            let rule = relocations::rule(self.image.processor, relocation.flags());
            let Some(rule) = rule.filter(|rule| offset + rule.field.bytes <= bytes.len()) else {
                return Err(Unsupported(format!("the relocation {:?}", relocation.flags())));
            };
            let mut addend = relocation.addend();
            if relocation.has_implicit_addend() {
                addend += rule.field.read(&bytes[offset..], self.image.is_big_endian());
            }
            let mut target = self.locate(self.inputs.referent(section.file, &relocation)?);
            if rule.is_indirect {
                target = Some(self.slot(target));
            }
            self.image.fixups.push(Fixup { place: start.plus(offset), target, addend, rule });
        }
        Ok(())
    }

    fn slot(&mut self, target: Option<Location>) -> Location {
        *self.slots.entry(target).or_insert_with(|| {
            let place = self.image.append(CONSTANTS, &[0; 8], 8);
            self.image.fixups.push(Fixup { place, target, addend: 0, rule: relocations::ADDRESS });
            place
        })
    }

    /// Keeps the names of functions and variables, for debuggers and profilers.
    fn add_symbols(&mut self, with_inner_runtime: bool) -> Result<(), Unsupported> {
        for (file, symbol) in self.inputs.symbols() {
            let location = inputs::definition(file, &symbol).and_then(|definition| self.locate(definition));
            let Some(location) = location.filter(|location| location.section < FIRST_DEBUG) else { continue };
            let name = symbol.name_bytes()?;
            // An assembler's own labels begin with a dot.
            let is_label = name.starts_with(b".") || !matches!(symbol.kind(), SymbolKind::Text | SymbolKind::Data);
            if symbol.is_global() || (!is_label && (file == 0 || with_inner_runtime)) {
                self.image.symbols.push(Symbol { name, location, size: symbol.size(), is_global: symbol.is_global() });
            }
        }
        Ok(())
    }
}
