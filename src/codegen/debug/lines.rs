//! The compilation unit: one entry for each function, and the table from addresses to lines.

use cranelift_codegen::gimli;
use cranelift_codegen::gimli::write::{
    AttributeValue, DwarfUnit, FileId, LineProgram, LineString, Range, RangeList, Sections, Unit, UnitEntryId,
};
use cranelift_codegen::gimli::{Encoding, Format, LineEncoding};
use rustc_hash::FxHashSet;

use super::letters::Letters;
use super::record::Record;
use super::sections::Writer;
use super::variables::{self, Variables};
use crate::codegen::options::Error;
use crate::ir::{Context, Role, SiteId};
use crate::target::Processor;

/// The folder of the build is left out, so that the same source gives the same bytes anywhere.
const FOLDER: &str = ".";

/// There are `letters` if the code was prepared for stepping.
pub fn write(
    sections: &mut Sections<Writer>,
    records: &[Record],
    context: &Context,
    letters: Option<&Letters>,
    processor: Processor,
) -> Result<(), Error> {
    let encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };
    let text = |text: &str| LineString::String(text.into());
    let mut dwarf = DwarfUnit::new(encoding);
    let mut lines =
        LineProgram::new(encoding, LineEncoding::default(), text(FOLDER), None, text(&context.file_names[0]), None);
    let folder = lines.default_directory();
    let files: Vec<FileId> = context.file_names.iter().map(|name| lines.add_file(text(name), folder, None)).collect();
    let (root, mut ranges) = (dwarf.unit.root(), Vec::new());
    let variables = letters.map(|letters| Variables::new(&mut dwarf.unit, context.cell, letters));

    for record in records {
        add_rows(&mut lines, record, context, &files, letters.is_some());
        ranges.push(Range::StartLength { begin: record.address(0), length: record.size.into() });

        let place = context.sites[record.heading.site].place;
        let function = dwarf.unit.add(root, gimli::DW_TAG_subprogram);
        let entry = dwarf.unit.get_mut(function);
        entry.set(gimli::DW_AT_name, AttributeValue::String(record.heading.name.clone().into()));
        entry.set(gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(files[place.file()])));
        entry.set(gimli::DW_AT_decl_line, AttributeValue::Udata(place.line()));
        entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(record.address(0)));
        entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(record.size.into()));
        if record.role == Some(Role::Main) {
            entry.set(gimli::DW_AT_main_subprogram, AttributeValue::Flag(true));
        }
        if let (Some(anchor), Some(variables), Some(letters)) = (record.anchor, &variables, letters) {
            entry.set(gimli::DW_AT_frame_base, AttributeValue::Exprloc(variables::frame_base(anchor, processor)));
            for letter in letters.in_routine(record.heading.site) {
                variables.add_letter(&mut dwarf.unit, function, letter);
            }
            separate_stops(&mut dwarf.unit, function, record, context, variables);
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

/// In code that has stops, no other row counts as the start of a statement.
fn add_rows(lines: &mut LineProgram, record: &Record, context: &Context, files: &[FileId], has_stops: bool) {
    lines.begin_sequence(Some(record.address(0)));
    let mut add_row = |offset: u32, site: SiteId, is_stop: bool, ends_prologue: bool| {
        let (place, row) = (context.sites[site].place, lines.row());
        (row.address_offset, row.file, row.line, row.column) =
            (offset.into(), files[place.file()], place.line(), place.column());
        row.is_statement = is_stop || !has_stops;
        row.prologue_end = ends_prologue;
        lines.generate_row();
    };
    let mut previous = record.heading.site;
    add_row(0, previous, false, false);
    let first_reveal = record.stretches.iter().position(|stretch| stretch.is_reveal);
    for (index, stretch) in record.stretches.iter().enumerate() {
        let ends_prologue = first_reveal == Some(index);
        // gdb's `step` enters a function at its second row, where the variables must be ready.
        if first_reveal.is_some_and(|first| index < first && record.stretches[first].site == stretch.site) {
            continue;
        }
        if stretch.site != previous || stretch.is_stop || ends_prologue {
            add_row(stretch.code.start, stretch.site, stretch.is_stop, ends_prologue);
            previous = stretch.site;
        }
    }
    lines.end_sequence(record.size.into());
}

/// A line may have several stops in one function. Each after the first needs a scope of its own.
fn separate_stops(unit: &mut Unit, function: UnitEntryId, record: &Record, context: &Context, variables: &Variables) {
    let mut seen = FxHashSet::default();
    for stop in record.stretches.iter().filter(|stretch| stretch.is_stop) {
        if !seen.insert(context.sites[stop.site].place.line()) {
            variables.add_scope(unit, function, record.address(stop.code.start), stop.code.end - stop.code.start);
        }
    }
}
