//! How to find each function's caller, in the table that the target's tools read.

use cranelift_codegen::gimli;
use cranelift_codegen::gimli::write::{CallFrameInstruction, CommonInformationEntry, FrameTable, Sections};
use cranelift_codegen::isa::unwind::UnwindInfo;
use cranelift_object::ObjectProduct;
use cranelift_object::object::write::Relocation;
use cranelift_object::object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};

use super::record::Record;
use super::sections::Writer;
use crate::codegen::options::Error;
use crate::target::{Processor, System, Target};

pub fn write(
    sections: &mut Sections<Writer>,
    product: &mut ObjectProduct,
    records: &[Record],
    target: Target,
    common: Option<CommonInformationEntry>,
) -> Result<(), Error> {
    let Some(mut common) = common.filter(|_| target.system != System::Windows) else {
        return write_for_windows(product, records);
    };
    if target.system == System::Linux {
        // This table is loaded with the program, so it must not hold absolute addresses.
        common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
    }
    let mut table = FrameTable::default();
    let common = table.add_cie(common);
    for record in records {
        if let Some(UnwindInfo::SystemV(info)) = &record.unwind {
            let mut description = info.to_fde(record.address(0));
            // An entry is the first function on its stack, so a backtrace ends there.
            if let Some(first) = record.stretches.first().filter(|_| record.role.is_some()) {
                description.add_instruction(
                    first.code.start,
                    CallFrameInstruction::Undefined(return_address(target.processor)),
                );
            }
            table.add_fde(common, description);
        }
    }
    match target.system {
        System::Linux => table.write_eh_frame(&mut sections.eh_frame)?,
        _ => table.write_debug_frame(&mut sections.debug_frame)?,
    }
    Ok(())
}

fn return_address(processor: Processor) -> gimli::Register {
    match processor {
        Processor::X86_64 => gimli::X86_64::RA,
        Processor::Aarch64 => gimli::AArch64::X30,
        Processor::Riscv64 => gimli::RiscV::RA,
        Processor::S390x => gimli::Register(14),
    }
}

/// `.pdata` has three addresses for each function: its start, its end, and its entry in `.xdata`.
fn write_for_windows(product: &mut ObjectProduct, records: &[Record]) -> Result<(), Error> {
    let [table, details] =
        [".pdata", ".xdata"].map(|name| product.object.add_section(Vec::new(), name.into(), SectionKind::ReadOnlyData));
    let details_symbol = product.object.section_symbol(details);
    let flags =
        RelocationFlags::Generic { kind: RelocationKind::ImageOffset, encoding: RelocationEncoding::Generic, size: 32 };
    for record in records {
        let Some(UnwindInfo::WindowsX64(info)) = &record.unwind else { continue };
        let mut bytes = vec![0; info.emit_size()];
        info.emit(&mut bytes);
        let (function, entry) =
            (product.function_symbol(record.symbol), product.object.append_section_data(details, &bytes, 4));
        for (symbol, addend) in [(function, 0), (function, record.size.into()), (details_symbol, entry as i64)] {
            let offset = product.object.append_section_data(table, &[0; 4], 4);
            product.object.add_relocation(table, Relocation { offset, symbol, addend, flags })?;
        }
    }
    Ok(())
}
