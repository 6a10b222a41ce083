//! The constant data of a program: what it needs of its machine, its strings and its file names.

use std::collections::BTreeMap;
use std::mem::offset_of;

use cranelift_codegen::ir::Endianness;
use cranelift_entity::{EntitySet, SecondaryMap};
use cranelift_module::DataDescription;

use crate::ir::register::{Area, Op, Program};
use crate::ir::stack::{EXPRESSION_LENGTH, EXPRESSION_WAITING};
use crate::ir::{FRAME_CELLS, Kind, RoutineId, Type};
use crate::runtime::abi::{self, Descriptor};
use crate::target::{Processor, Target};

pub fn describe(
    program: &Program,
    frame_bytes: &SecondaryMap<RoutineId, u32>,
    target: Target,
    order: Endianness,
) -> DataDescription {
    let (context, limits) = (&program.context, program.context.limits);
    let uses = |area: Area| {
        let mut ops =
            program.routines.values().flat_map(|function| function.instructions()).map(|instruction| instruction.op);
        ops.any(|op| matches!(op, Op::Load(access) | Op::Store(access) if access.area == area))
    };
    // Letters may be fetched ahead of the check that their frame exists.
    let longest_span = program.routines.values().map(|function| function.span).max().unwrap_or(0);
    let frame_cells = (context.last_frame() + FRAME_CELLS + longest_span) as u64;
    let spare_stack = (EXPRESSION_WAITING as u64 + 1) * (limits.calls + 1) + 2 * EXPRESSION_LENGTH as u64;
    let mut text = context.text.clone();
    context.file_names.iter().for_each(|name| text.extend([name, "\0"]));

    let mut bytes = vec![0; size_of::<Descriptor>()];
    for (offset, value) in [
        (offset_of!(Descriptor, version), abi::VERSION),
        (offset_of!(Descriptor, decimal), (context.cell == Type::Double).into()),
        (offset_of!(Descriptor, tracing), context.starts_tracing.into()),
        (offset_of!(Descriptor, memory_limit), limits.memory),
        (offset_of!(Descriptor, stack_limit), limits.stack),
        (offset_of!(Descriptor, call_limit), limits.calls),
        (offset_of!(Descriptor, memory_cells), limits.memory.max(frame_cells)),
        (offset_of!(Descriptor, stack_cells), if uses(Area::Stack) { limits.stack + spare_stack } else { 0 }),
        (offset_of!(Descriptor, array_cells), if uses(Area::Array) { abi::ARRAY_CELLS } else { 0 }),
        (offset_of!(Descriptor, native_stack_bytes), native_stack_bytes(program, frame_bytes, target)),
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

/// A bound on the native stack, so that counting calls is the only check that recursion needs.
///
/// A parameter that runs goes one step back along a chain that only a call can lengthen, so no more
/// parameters than calls are active. Hence each nested call accounts for one routine of each kind.
fn native_stack_bytes(program: &Program, frame_bytes: &SecondaryMap<RoutineId, u32>, target: Target) -> u64 {
    let graph = program.call_graph();
    // A dispatcher can be called from anywhere, so it and all that it calls may be re-entered.
    let (cyclic, mut behind_closure) = (graph.cyclic_nodes(), EntitySet::new());
    for component in graph.components().iter().rev() {
        let is_behind = component.members.iter().any(|&id| behind_closure.contains(id));
        let callees = component.members.iter().flat_map(|&id| program.routines[id].callees());
        behind_closure.extend(callees.filter(|(_, offset)| is_behind || offset.is_none()).map(|(callee, _)| callee));
    }

    // Cranelift's figure leaves out the return address, the frame pointer, arguments that a tail
    // call adds, and the area in which s390x saves registers.
    let linkage = if target.processor == Processor::S390x { 192 } else { 32 };
    let (mut once, mut per_call) = (0, BTreeMap::new());
    for &id in &graph.order {
        let function = &program.routines[id];
        let passed_on = function.blocks.values().map(|block| block.exit.inputs.len() as u64).max().unwrap_or(0);
        let bytes = u64::from(frame_bytes[id]) + linkage + 8 * passed_on.max(function.parameters.len() as u64);
        once += bytes;
        if function.heading.kind != Kind::Entry && (cyclic.contains(id) || behind_closure.contains(id)) {
            let largest = per_call.entry(function.heading.kind).or_insert(0);
            *largest = bytes.max(*largest);
        }
    }
    once + per_call.values().sum::<u64>().saturating_mul(program.context.limits.calls + 1).min(1 << 60)
}
