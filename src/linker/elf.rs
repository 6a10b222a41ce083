//! Writes a static ELF executable.
//!
//! ```text
//! headers, build ID, .rodata, .eh_frame | .text      | .data       | DWARF, symbols, section headers
//! read                                  | read, run  | read, write | not loaded
//! ```
//!
//! The three segments follow each other in the file without padding. In memory each lies one
//! page further on than the last, so that no page needs two kinds of access.

use object::write::elf::{FileHeader, ProgramHeader, SectionHeader, Sym, Writer};
use object::{Endian, Endianness, elf};
use sha1_smol::{DIGEST_LENGTH, Sha1};

use super::erratum;
use super::image::{BUILD_ID, CODE, CONSTANTS, FIRST_DEBUG, Image, SectionId, UNWIND_TABLE, Unsupported, VARIABLES};
use crate::target::Processor;

const BASE: u64 = 0x40_0000;
/// The largest page that these processors use.
const PAGE: u64 = 0x1_0000;
const NOTE_ALIGNMENT: usize = 4;

const SEGMENTS: [(u32, &[SectionId]); 3] = [
    (elf::PF_R, &[BUILD_ID, CONSTANTS, UNWIND_TABLE]),
    (elf::PF_R | elf::PF_X, &[CODE]),
    (elf::PF_R | elf::PF_W, &[VARIABLES]),
];

/// A section, and where it lies in the file.
struct Placed {
    id: SectionId,
    offset: usize,
}

pub fn write(mut image: Image<'_>, flags: u32) -> Result<Vec<u8>, Unsupported> {
    let mut file = Vec::new();
    let order = if image.is_big_endian() { Endianness::Big } else { Endianness::Little };
    let mut writer = Writer::new(order, true, &mut file);
    let note = blank_build_id(order);
    image.append(BUILD_ID, &note, NOTE_ALIGNMENT);
    let (segments, placed) = lay_out(&mut image, &mut writer);
    image.relocate(BASE)?;

    // The writer wants everything reserved first, and then written in the same order.
    let mut indices = vec![None; image.sections.len()];
    let mut section_names = Vec::new();
    for &Placed { id, .. } in &placed {
        indices[id] = Some(writer.reserve_section_index());
        section_names.push(writer.add_section_name(describe(&image, id).0.as_bytes()));
    }
    // ELF lists the local symbols first.
    image.symbols.sort_by_key(|symbol| symbol.is_global);
    let mut symbols = Vec::new();
    for symbol in &image.symbols {
        let section = indices[symbol.location.section];
        let binding = if symbol.is_global { elf::STB_GLOBAL } else { elf::STB_LOCAL };
        let kind = if symbol.location.section == CODE { elf::STT_FUNC } else { elf::STT_OBJECT };
        writer.reserve_symbol_index(section);
        symbols.push(Sym {
            name: Some(writer.add_string(symbol.name)),
            section,
            st_info: binding << 4 | kind,
            st_other: elf::STV_DEFAULT,
            st_shndx: elf::SHN_ABS,
            st_value: image.address(symbol.location),
            st_size: symbol.size,
        });
    }
    writer.reserve_symtab_section_index();
    writer.reserve_strtab_section_index();
    writer.reserve_shstrtab_section_index();
    writer.reserve_symtab();
    writer.reserve_strtab();
    writer.reserve_shstrtab();
    writer.reserve_section_headers();

    writer.write_file_header(&file_header(&image, flags)).map_err(|error| Unsupported(error.to_string()))?;
    writer.write_align_program_headers();
    for segment in &segments {
        writer.write_program_header(segment);
    }
    for &Placed { id, offset } in &placed {
        writer.pad_until(offset);
        writer.write(&image.sections[id].bytes);
    }
    writer.write_null_symbol();
    for symbol in &symbols {
        writer.write_symbol(symbol);
    }
    writer.write_strtab();
    writer.write_shstrtab();
    writer.write_null_section_header();
    for (placed, name) in placed.iter().zip(section_names) {
        writer.write_section_header(&SectionHeader { name: Some(name), ..section_header(&image, placed) });
    }
    let local_count = 1 + image.symbols.iter().filter(|symbol| !symbol.is_global).count();
    writer.write_symtab_section_header(local_count as u32);
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();

    // The ID is a hash of all the rest, so the same source and runtime give the same ID.
    let note_end = (image.sections[BUILD_ID].address - BASE) as usize + note.len();
    let hash = Sha1::from(&file).digest().bytes();
    file[note_end - hash.len()..note_end].copy_from_slice(&hash);
    Ok(file)
}

/// The note by which debuggers and packagers know a build. It ends with room for the ID.
fn blank_build_id(order: Endianness) -> Vec<u8> {
    const OWNER: &[u8] = b"GNU\0";
    let header = [OWNER.len() as u32, DIGEST_LENGTH as u32, elf::NT_GNU_BUILD_ID];
    [header.map(|word| order.write_u32(word)).as_flattened(), OWNER, &[0; DIGEST_LENGTH]].concat()
}

/// Reserves the headers and the sections, and gives each loaded section its address.
fn lay_out(image: &mut Image<'_>, writer: &mut Writer<'_>) -> (Vec<ProgramHeader>, Vec<Placed>) {
    let used = image.used_sections();
    let mut groups: Vec<(u32, Vec<SectionId>)> = Vec::new();
    for (access, members) in SEGMENTS {
        let members: Vec<SectionId> = members.iter().copied().filter(|id| used.contains(id)).collect();
        if !members.is_empty() {
            groups.push((access, members));
        }
    }
    writer.reserve_file_header();
    // Two more headers describe the note and the stack.
    writer.reserve_program_headers(groups.len() as u32 + 2);

    let (mut segments, mut placed) = (Vec::new(), Vec::new());
    for (number, (access, members)) in groups.into_iter().enumerate() {
        // The first segment takes in the headers, where tools expect to find them in memory.
        let start = if number == 0 { 0 } else { writer.reserve(0, image.sections[members[0]].alignment) as u64 };
        let shift = BASE + number as u64 * PAGE;
        for id in members {
            let offset = writer.reserve(0, image.sections[id].alignment);
            image.sections[id].address = shift + offset as u64;
            if id == CODE && image.processor == Processor::Aarch64 {
                erratum::add_veneers(image);
            }
            writer.reserve(image.sections[id].bytes.len(), 1);
            placed.push(Placed { id, offset });
        }
        let size = writer.reserved_len() as u64 - start;
        segments.push(ProgramHeader {
            p_offset: start,
            p_vaddr: shift + start,
            p_paddr: shift + start,
            p_filesz: size,
            p_memsz: size,
            ..empty_segment(elf::PT_LOAD, access, PAGE)
        });
    }
    let note = &image.sections[BUILD_ID];
    segments.push(ProgramHeader {
        p_offset: note.address - BASE,
        p_vaddr: note.address,
        p_paddr: note.address,
        p_filesz: note.bytes.len() as u64,
        p_memsz: note.bytes.len() as u64,
        ..empty_segment(elf::PT_NOTE, elf::PF_R, NOTE_ALIGNMENT as u64)
    });
    // Without this header the kernel would make the stack executable.
    segments.push(empty_segment(elf::PT_GNU_STACK, elf::PF_R | elf::PF_W, 16));
    for id in used.into_iter().filter(|&id| id >= FIRST_DEBUG) {
        let section = &image.sections[id];
        placed.push(Placed { id, offset: writer.reserve(section.bytes.len(), section.alignment) });
    }
    (segments, placed)
}

fn empty_segment(p_type: u32, p_flags: u32, p_align: u64) -> ProgramHeader {
    ProgramHeader { p_type, p_flags, p_offset: 0, p_vaddr: 0, p_paddr: 0, p_filesz: 0, p_memsz: 0, p_align }
}

fn file_header(image: &Image<'_>, e_flags: u32) -> FileHeader {
    let e_machine = match image.processor {
        Processor::X86_64 => elf::EM_X86_64,
        Processor::Aarch64 => elf::EM_AARCH64,
        Processor::Riscv64 => elf::EM_RISCV,
        Processor::S390x => elf::EM_S390,
    };
    let e_entry = image.address(image.entry);
    FileHeader { os_abi: elf::ELFOSABI_NONE, abi_version: 0, e_type: elf::ET_EXEC, e_machine, e_entry, e_flags }
}

/// A section's name and flags.
fn describe<'a>(image: &Image<'a>, id: SectionId) -> (&'a str, u32) {
    match id {
        CODE => (".text", elf::SHF_ALLOC | elf::SHF_EXECINSTR),
        BUILD_ID => (".note.gnu.build-id", elf::SHF_ALLOC),
        CONSTANTS => (".rodata", elf::SHF_ALLOC),
        UNWIND_TABLE => (".eh_frame", elf::SHF_ALLOC),
        VARIABLES => (".data", elf::SHF_ALLOC | elf::SHF_WRITE),
        _ => (image.sections[id].debug_name, 0),
    }
}

fn section_header(image: &Image<'_>, &Placed { id, offset }: &Placed) -> SectionHeader {
    let section = &image.sections[id];
    SectionHeader {
        name: None,
        sh_type: if id == BUILD_ID { elf::SHT_NOTE } else { elf::SHT_PROGBITS },
        sh_flags: describe(image, id).1.into(),
        sh_addr: section.address,
        sh_offset: offset as u64,
        sh_size: section.bytes.len() as u64,
        sh_link: 0,
        sh_info: 0,
        sh_addralign: section.alignment as u64,
        sh_entsize: 0,
    }
}
