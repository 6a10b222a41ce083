//! The constant data of a program: what it needs of its machine, its strings and its file names.

use std::mem::offset_of;

use cranelift_codegen::ir::Endianness;
use cranelift_module::DataDescription;

use super::resources::Resources;
use crate::ir::{Context, Type};
use crate::runtime::abi::{self, Descriptor};

pub fn describe(context: &Context, resources: &Resources, order: Endianness) -> DataDescription {
    let limits = context.limits;
    let mut text = context.text.clone();
    for name in &context.file_names {
        text.extend([name, "\0"]);
    }

    let mut bytes = vec![0; size_of::<Descriptor>()];
    for (offset, value) in [
        (offset_of!(Descriptor, version), abi::VERSION),
        (offset_of!(Descriptor, decimal), (context.cell == Type::Double).into()),
        (offset_of!(Descriptor, tracing), context.starts_tracing.into()),
        (offset_of!(Descriptor, single_keys), context.single_keys.into()),
        (offset_of!(Descriptor, memory_limit), limits.memory),
        (offset_of!(Descriptor, stack_limit), limits.stack),
        (offset_of!(Descriptor, call_limit), limits.calls),
        (offset_of!(Descriptor, memory_cells), resources.memory_cells),
        (offset_of!(Descriptor, stack_cells), resources.stack_cells),
        (offset_of!(Descriptor, array_cells), resources.array_cells),
        (offset_of!(Descriptor, native_stack_bytes), resources.native_stack_bytes),
        (offset_of!(Descriptor, names_offset), context.text.len() as u64),
        (offset_of!(Descriptor, text_length), text.len() as u64),
    ] {
        let encoded = if order == Endianness::Big { value.to_be_bytes() } else { value.to_le_bytes() };
        bytes[offset..offset + encoded.len()].copy_from_slice(&encoded);
    }
    bytes.extend(text.as_bytes());
    let mut description = DataDescription::new();
    description.set_align(align_of::<Descriptor>() as u64);
    description.define(bytes.into());
    description
}
