//! Moves the DWARF that gimli wrote into the object file, with its relocations.

use cranelift_codegen::gimli;
use std::collections::HashMap;

use cranelift_codegen::gimli::write::{EndianVec, RelocateWriter, Relocation, RelocationTarget};
use cranelift_codegen::gimli::{RunTimeEndian, SectionId};
use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;
use cranelift_object::object::write::{self, StandardSection, StandardSegment};
use cranelift_object::object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};

use crate::codegen::options::Error;
use crate::target::{Processor, System, Target};

/// The bytes of one section, and the places in them that the linker fills in.
#[derive(Clone)]
pub struct Writer {
    bytes: EndianVec<RunTimeEndian>,
    relocations: Vec<Relocation>,
}

impl RelocateWriter for Writer {
    type Writer = EndianVec<RunTimeEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

pub struct Sections {
    pub dwarf: gimli::write::Sections<Writer>,
    system: System,
}

impl Sections {
    pub fn new(target: Target) -> Self {
        let order = if target.processor == Processor::S390x { RunTimeEndian::Big } else { RunTimeEndian::Little };
        let empty = Writer { bytes: EndianVec::new(order), relocations: Vec::new() };
        Self { dwarf: gimli::write::Sections::new(empty), system: target.system }
    }

    pub fn add_to(mut self, product: &mut ObjectProduct) -> Result<(), Error> {
        let mut placed = HashMap::new();
        self.dwarf.for_each_mut(|id, writer| -> Result<(), Error> {
            if writer.bytes.slice().is_empty() {
                return Ok(());
            }
            let mut name = id.name().to_owned();
            if self.system == System::MacOs {
                name = name.replace('.', "__");
                // Apple's tools read DWARF from the object file, so offsets into it are final.
                for relocation in
                    writer.relocations.extract_if(.., |one| matches!(one.target, RelocationTarget::Section(_)))
                {
                    gimli::write::Writer::write_udata_at(
                        &mut writer.bytes,
                        relocation.offset,
                        relocation.addend as u64,
                        relocation.size,
                    )?;
                }
            }
            let object = &mut product.object;
            let (section, alignment) = match id {
                SectionId::EhFrame => (object.section_id(StandardSection::EhFrame), 8),
                _ => (
                    object.add_section(
                        object.segment_name(StandardSegment::Debug).into(),
                        name.into(),
                        SectionKind::Debug,
                    ),
                    1,
                ),
            };
            object.set_section_data(section, writer.bytes.take(), alignment);
            placed.insert(id, section);
            Ok(())
        })?;

        self.dwarf.for_each(|id, writer| {
            for relocation in &writer.relocations {
                let mut addend = relocation.addend;
                let (symbol, kind) = match relocation.target {
                    RelocationTarget::Symbol(function) => {
                        let is_relative =
                            relocation.eh_pe.is_some_and(|encoding| encoding.application() == gimli::DW_EH_PE_pcrel);
                        let kind = if is_relative { RelocationKind::Relative } else { RelocationKind::Absolute };
                        let mut symbol = product.function_symbol(FuncId::from_u32(function as u32));
                        if self.system == System::MacOs {
                            // Apple's tools take the field itself for the function's address in the
                            // object file, where the code comes first.
                            let (section, offset) =
                                product.object.symbol_section_and_offset(symbol).expect("each function is defined");
                            symbol = section;
                            addend += offset.cast_signed();
                        }
                        (symbol, kind)
                    }
                    RelocationTarget::Section(other) => {
                        let kind = if self.system == System::Windows {
                            RelocationKind::SectionOffset
                        } else {
                            RelocationKind::Absolute
                        };
                        (product.object.section_symbol(placed[&other]), kind)
                    }
                };
                let flags =
                    RelocationFlags::Generic { kind, encoding: RelocationEncoding::Generic, size: relocation.size * 8 };
                let entry = write::Relocation { offset: relocation.offset as u64, symbol, addend, flags };
                product.object.add_relocation(placed[&id], entry)?;
            }
            Ok(())
        })
    }
}
