//! The constant data of a program: what it needs of its machine, its strings, its file names, and
//! the table for backtraces.

use std::mem::offset_of;

use cranelift_codegen::ir::Endianness;
use cranelift_module::{DataDescription, Module};
use cranelift_object::ObjectModule;
use rustc_hash::FxHashMap;

use super::backtrace::Table;
use super::options::Options;
use super::resources::Resources;
use crate::ir::{Context, Type};
use crate::runtime::abi::{self, Descriptor, ReturnSite, Row};

/// Structures as the target lays them out.
struct Writer {
    bytes: Vec<u8>,
    order: Endianness,
}

/// The offset of a field, its size, and its value.
type Field = (usize, usize, u64);

impl Writer {
    /// Adds a `T`, and gives its position.
    fn add<T>(&mut self, fields: &[Field]) -> usize {
        let start = self.bytes.len().next_multiple_of(align_of::<T>());
        self.bytes.resize(start + size_of::<T>(), 0);
        for &(offset, size, value) in fields {
            let field = &mut self.bytes[start + offset..][..size];
            field.copy_from_slice(&value.to_le_bytes()[..size]);
            if self.order == Endianness::Big {
                field.reverse();
            }
        }
        start
    }
}

pub fn describe(
    context: &Context,
    options: &Options,
    resources: &Resources,
    table: Option<&Table>,
    module: &ObjectModule,
) -> DataDescription {
    let limits = context.limits;
    let (rows, returns) = table.map_or((&[][..], &[][..]), |table| (&table.rows, &table.returns));
    let strings = table.map_or(&context.text, |table| &table.text);
    let mut text = strings.clone();
    for name in &context.file_names {
        text.extend([name, "\0"]);
    }

    let mut writer = Writer { bytes: Vec::new(), order: module.isa().endianness() };
    let words = [
        (offset_of!(Descriptor, version), abi::VERSION),
        (offset_of!(Descriptor, decimal), (context.cell == Type::Double).into()),
        (offset_of!(Descriptor, tracing), context.starts_tracing.into()),
        (offset_of!(Descriptor, single_keys), context.single_keys.into()),
        (offset_of!(Descriptor, interruptible), options.interruptible.into()),
        (offset_of!(Descriptor, memory_limit), limits.memory),
        (offset_of!(Descriptor, stack_limit), limits.stack),
        (offset_of!(Descriptor, call_limit), limits.calls),
        (offset_of!(Descriptor, memory_cells), resources.memory_cells),
        (offset_of!(Descriptor, stack_cells), resources.stack_cells),
        (offset_of!(Descriptor, array_cells), resources.array_cells),
        (offset_of!(Descriptor, native_stack_bytes), resources.native_stack_bytes),
        (offset_of!(Descriptor, names_offset), strings.len() as u64),
        (offset_of!(Descriptor, text_length), text.len() as u64),
        (offset_of!(Descriptor, row_count), rows.len() as u64),
        (offset_of!(Descriptor, return_site_count), returns.len() as u64),
    ];
    writer.add::<Descriptor>(&words.map(|(offset, value)| (offset, 8, value)));
    writer.bytes.extend(text.as_bytes());
    for row in rows {
        writer.add::<Row>(&[
            (offset_of!(Row, place), 8, row.place.0),
            (offset_of!(Row, text), 8, row.text.0),
            (offset_of!(Row, outer), 4, row.outer.into()),
            (offset_of!(Row, indent), 2, row.indent.into()),
            (offset_of!(Row, carets), 2, row.carets.into()),
        ]);
    }

    let mut description = DataDescription::new();
    let mut references = FxHashMap::default();
    for site in returns {
        let start = writer.add::<ReturnSite>(&[
            (offset_of!(ReturnSite, offset), 4, site.offset.into()),
            (offset_of!(ReturnSite, row), 4, site.row.into()),
        ]);
        let function = *references
            .entry(site.function)
            .or_insert_with(|| module.declare_func_in_data(site.function, &mut description));
        description.write_function_addr((start + offset_of!(ReturnSite, function)) as u32, function);
    }
    description.set_align(align_of::<Descriptor>() as u64);
    description.define(writer.bytes.into());
    description
}
