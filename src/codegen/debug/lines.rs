//! The compilation unit: one entry for each function, and the table from addresses to lines.

use cranelift_codegen::gimli;
use cranelift_codegen::gimli::write::{
    AttributeValue, DwarfUnit, FileId, LineProgram, LineString, Range, RangeList, Sections,
};
use cranelift_codegen::gimli::{Encoding, Format, LineEncoding};

use super::Record;
use super::sections::Writer;
use crate::codegen::options::Error;
use crate::ir::{Context, Role};

/// The folder of the build is left out, so that the same source gives the same bytes anywhere.
const FOLDER: &str = ".";

pub fn write(sections: &mut Sections<Writer>, records: &[Record], context: &Context) -> Result<(), Error> {
    let encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };
    let text = |text: &str| LineString::String(text.into());
    let mut dwarf = DwarfUnit::new(encoding);
    let mut lines =
        LineProgram::new(encoding, LineEncoding::default(), text(FOLDER), None, text(&context.file_names[0]), None);
    let folder = lines.default_directory();
    let files: Vec<FileId> = context.file_names.iter().map(|name| lines.add_file(text(name), folder, None)).collect();
    let (root, mut ranges) = (dwarf.unit.root(), Vec::new());

    for record in records {
        lines.begin_sequence(Some(record.address()));
        let mut previous = None;
        for &(offset, site) in [(0, record.heading.site)].iter().chain(&record.rows) {
            if previous.replace(site) != Some(site) {
                let (place, row) = (context.sites[site].place, lines.row());
                (row.address_offset, row.file, row.line, row.column) =
                    (offset.into(), files[place.file()], place.line(), place.column());
                lines.generate_row();
            }
        }
        lines.end_sequence(record.size.into());
        ranges.push(Range::StartLength { begin: record.address(), length: record.size.into() });

        let place = context.sites[record.heading.site].place;
        let entry = dwarf.unit.add(root, gimli::DW_TAG_subprogram);
        let entry = dwarf.unit.get_mut(entry);
        entry.set(gimli::DW_AT_name, AttributeValue::String(record.heading.name.clone().into()));
        entry.set(gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(files[place.file()])));
        entry.set(gimli::DW_AT_decl_line, AttributeValue::Udata(place.line()));
        entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(record.address()));
        entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(record.size.into()));
        if record.role == Some(Role::Main) {
            entry.set(gimli::DW_AT_main_subprogram, AttributeValue::Flag(true));
        }
    }

    dwarf.unit.line_program = lines;
    let ranges = dwarf.unit.ranges.add(RangeList(ranges));
    let unit = dwarf.unit.get_mut(root);
    unit.set(gimli::DW_AT_producer, AttributeValue::String(concat!("mousec ", env!("CARGO_PKG_VERSION")).into()));
    // DWARF has no code for Mouse, and debuggers are most at home with C.
    unit.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C));
    unit.set(gimli::DW_AT_name, AttributeValue::String(context.file_names[0].clone().into()));
    unit.set(gimli::DW_AT_comp_dir, AttributeValue::String(FOLDER.into()));
    unit.set(gimli::DW_AT_low_pc, AttributeValue::Address(gimli::write::Address::Constant(0)));
    unit.set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
    Ok(dwarf.write(sections)?)
}
