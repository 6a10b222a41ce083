//! Writes a Windows console program in the PE format.
//!
//! ```text
//! headers | .text | .rdata | .pdata | .data | DWARF | .reloc | symbols, long names
//! ```
//!
//! Windows loads it at a random address, and `.reloc` lists the addresses that it must then
//! change. It ignores the COFF symbols at the end, which are for objdump and gdb.

use std::mem::offset_of;

use object::pe::{self, ImageFileHeader, ImageNtHeaders64, ImageSymbol};
use object::write::pe::{NtHeaders, Writer};

use super::image::{CODE, CONSTANTS, FIRST_DEBUG, Image, SectionId, UNWIND_TABLE, Unsupported, VARIABLES};
use super::rule::Formula;

const BASE: u64 = 0x1_4000_0000;
const PAGE: u32 = 0x1000;
const FILE_ALIGNMENT: u32 = 0x200;

pub fn write(mut image: Image<'_>) -> Result<Vec<u8>, Unsupported> {
    let used = image.used_sections();
    let mut long_names = LongNames::default();
    let mut file = Vec::new();
    let mut writer = Writer::new(true, PAGE, FILE_ALIGNMENT, &mut file);
    let moving: Vec<_> = image
        .fixups
        .iter()
        .filter(|fixup| fixup.rule.formula == Formula::Absolute && fixup.place.section < FIRST_DEBUG)
        .map(|fixup| fixup.place)
        .collect();
    writer.reserve_dos_header_and_stub();
    writer.reserve_nt_headers(pe::IMAGE_NUMBEROF_DIRECTORY_ENTRIES);
    writer.reserve_section_headers(used.len() as u16 + u16::from(!moving.is_empty()));

    let mut file_offsets = Vec::new();
    for &id in &used {
        let (name, characteristics) = describe(&image, id);
        let size = image.sections[id].bytes.len() as u32;
        let range = writer.reserve_section(long_names.for_section(name), characteristics, size, size);
        image.sections[id].address = BASE + u64::from(range.virtual_address);
        file_offsets.push(range.file_offset);
        if id == UNWIND_TABLE {
            writer.set_data_directory(pe::IMAGE_DIRECTORY_ENTRY_EXCEPTION, range.virtual_address, size);
        }
    }
    image.relocate(BASE)?;
    sort_unwind_table(&mut image.sections[UNWIND_TABLE].bytes);

    let offset_in_memory = |location| (image.address(location) - BASE) as u32;
    if let Some((directory, size)) = image.import_directory {
        writer.set_data_directory(pe::IMAGE_DIRECTORY_ENTRY_IMPORT, offset_in_memory(directory), size as u32);
    }
    let mut moving: Vec<u32> = moving.into_iter().map(offset_in_memory).collect();
    moving.sort_unstable();
    for &place in &moving {
        writer.add_reloc(place, pe::IMAGE_REL_BASED_DIR64);
    }
    if !moving.is_empty() {
        writer.reserve_reloc_section();
    }

    writer.write_dos_header_and_stub().map_err(|error| Unsupported(error.to_string()))?;
    writer.write_nt_headers(headers(offset_in_memory(image.entry)));
    writer.write_section_headers();
    for (&id, offset) in used.iter().zip(file_offsets) {
        writer.write_section(offset, &image.sections[id].bytes);
    }
    writer.write_reloc_section();
    let file_header = writer.nt_headers_offset() as usize + offset_of!(ImageNtHeaders64, file_header);
    append_symbols(&mut file, file_header, &image, long_names);
    Ok(file)
}

/// A section's name and characteristics.
fn describe<'a>(image: &Image<'a>, id: SectionId) -> (&'a str, u32) {
    const DATA: u32 = pe::IMAGE_SCN_CNT_INITIALIZED_DATA | pe::IMAGE_SCN_MEM_READ;
    match id {
        CODE => (".text", pe::IMAGE_SCN_CNT_CODE | pe::IMAGE_SCN_MEM_READ | pe::IMAGE_SCN_MEM_EXECUTE),
        CONSTANTS => (".rdata", DATA),
        UNWIND_TABLE => (".pdata", DATA),
        VARIABLES => (".data", DATA | pe::IMAGE_SCN_MEM_WRITE),
        _ => (image.sections[id].debug_name, DATA | pe::IMAGE_SCN_MEM_DISCARDABLE),
    }
}

/// Windows searches the table by halves. An entry has three words, and the first is its function's start.
fn sort_unwind_table(table: &mut [u8]) {
    let (entries, _) = table.as_chunks_mut::<12>();
    entries.sort_by_key(|entry| entry.first_chunk().copied().map(u32::from_le_bytes));
}

fn headers(address_of_entry_point: u32) -> NtHeaders {
    NtHeaders {
        machine: pe::IMAGE_FILE_MACHINE_AMD64,
        time_date_stamp: 0,
        characteristics: pe::IMAGE_FILE_EXECUTABLE_IMAGE | pe::IMAGE_FILE_LARGE_ADDRESS_AWARE,
        major_linker_version: 0,
        minor_linker_version: 0,
        address_of_entry_point,
        image_base: BASE,
        // Version 6 is Windows Vista.
        major_operating_system_version: 6,
        minor_operating_system_version: 0,
        major_image_version: 0,
        minor_image_version: 0,
        major_subsystem_version: 6,
        minor_subsystem_version: 0,
        subsystem: pe::IMAGE_SUBSYSTEM_WINDOWS_CUI,
        dll_characteristics: pe::IMAGE_DLLCHARACTERISTICS_HIGH_ENTROPY_VA
            | pe::IMAGE_DLLCHARACTERISTICS_DYNAMIC_BASE
            | pe::IMAGE_DLLCHARACTERISTICS_NX_COMPAT
            | pe::IMAGE_DLLCHARACTERISTICS_TERMINAL_SERVER_AWARE,
        // The usual sizes. Compiled code runs on its machine's own stack.
        size_of_stack_reserve: 1 << 20,
        size_of_stack_commit: PAGE.into(),
        size_of_heap_reserve: 1 << 20,
        size_of_heap_commit: PAGE.into(),
    }
}

/// `object` writes no symbols for PE, so they are added to the finished file.
fn append_symbols(file: &mut Vec<u8>, file_header: usize, image: &Image<'_>, mut long_names: LongNames) {
    let used = image.used_sections();
    let table_offset = file.len() as u32;
    for symbol in &image.symbols {
        let section = symbol.location.section;
        let section_number = used.iter().position(|&id| id == section).map_or(0, |index| index as u16 + 1);
        let kind = if section == CODE { pe::IMAGE_SYM_DTYPE_FUNCTION << pe::IMAGE_SYM_DTYPE_SHIFT } else { 0 };
        file.extend(object::bytes_of(&ImageSymbol {
            name: long_names.for_symbol(symbol.name),
            value: (symbol.location.offset as u32).into(),
            section_number: section_number.into(),
            typ: kind.into(),
            storage_class: if symbol.is_global { pe::IMAGE_SYM_CLASS_EXTERNAL } else { pe::IMAGE_SYM_CLASS_STATIC },
            number_of_aux_symbols: 0,
        }));
    }
    file.extend(long_names.size().to_le_bytes());
    file.extend(long_names.0);
    for (field, value) in [
        (offset_of!(ImageFileHeader, pointer_to_symbol_table), table_offset),
        (offset_of!(ImageFileHeader, number_of_symbols), image.symbols.len() as u32),
    ] {
        file[file_header + field..][..4].copy_from_slice(&value.to_le_bytes());
    }
}

/// COFF's string table. A field for a name has eight bytes, and a longer name goes here.
#[derive(Default)]
struct LongNames(Vec<u8>);

impl LongNames {
    /// The table begins with four bytes for this number.
    fn size(&self) -> u32 {
        4 + self.0.len() as u32
    }

    fn add(&mut self, name: &[u8]) -> u32 {
        let offset = self.size();
        self.0.extend(name);
        self.0.push(0);
        offset
    }

    fn for_section(&mut self, name: &str) -> [u8; 8] {
        padded(name.as_bytes())
            .or_else(|| padded(format!("/{}", self.add(name.as_bytes())).as_bytes()))
            .unwrap_or_default()
    }

    fn for_symbol(&mut self, name: &[u8]) -> [u8; 8] {
        padded(name).unwrap_or_else(|| (u64::from(self.add(name)) << 32).to_le_bytes())
    }
}

fn padded(name: &[u8]) -> Option<[u8; 8]> {
    let mut field = [0; 8];
    field.get_mut(..name.len())?.copy_from_slice(name);
    Some(field)
}
