//! The constant data of a program: what it needs of its machine, its strings and its file names.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::offset_of;

use cranelift_codegen::ir::Endianness;
use cranelift_entity::{EntitySet, SecondaryMap};
use cranelift_module::DataDescription;

use crate::ir::graph::Graph;
use crate::ir::register::{Area, Op, Program};
use crate::ir::stack::{EXPRESSION_LENGTH, EXPRESSION_WAITING};
use crate::ir::{FRAME_CELLS, RoutineId, Type};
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
        (offset_of!(Descriptor, single_keys), context.single_keys.into()),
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
    let (graph, recursive) = (program.call_graph(), recursive_functions(program));

    // Cranelift's figure leaves out the return address, the frame pointer, arguments that a tail
    // call adds, and the area in which s390x saves registers.
    let linkage = if target.processor == Processor::S390x { 192 } else { 32 };
    let (mut once, mut per_call) = (0, BTreeMap::new());
    for &id in &graph.order {
        let function = &program.routines[id];
        let passed_on = function.blocks.values().map(|block| block.exit.inputs.len() as u64).max().unwrap_or(0);
        let bytes = u64::from(frame_bytes[id]) + linkage + 8 * passed_on.max(function.parameters.len() as u64);
        once += bytes;
        if recursive.contains(id) {
            let largest = per_call.entry(function.heading.kind).or_insert(0);
            *largest = bytes.max(*largest);
        }
    }
    once + per_call.values().sum::<u64>().saturating_mul(program.context.limits.calls + 1).min(1 << 60)
}

/// The functions that may be active more than once.
fn recursive_functions(program: &Program) -> EntitySet<RoutineId> {
    // One more node stands for "any closure": it leads to every dispatcher that one is made of.
    let any_closure = program.routines.next_key();
    let callees = |id: RoutineId, direct: bool| {
        program.routines[id].callees().filter(move |(_, offset)| offset.is_some() == direct).map(|(callee, _)| callee)
    };
    let from = |id| callees(id, true).chain(program.routines[id].calls_closures().then_some(any_closure)).collect();
    let dispatchers: Vec<RoutineId> = program.routines.keys().flat_map(|id| callees(id, false)).collect();
    let graph = Graph::new(
        program.routines.keys().map(from).chain([dispatchers]),
        program.entries.iter().map(|entry| entry.routine),
    );

    let mut recursive = EntitySet::new();
    for component in graph.components().into_iter().filter(|component| component.is_cyclic) {
        let members: BTreeSet<RoutineId> = component.members.into_iter().collect();
        // The pieces of one long function form a cycle too, but each takes the last one's place.
        let mut calls = members.iter().filter(|&&id| id != any_closure).flat_map(|&id| program.routines[id].callees());
        if members.contains(&any_closure)
            || calls.any(|(callee, offset)| members.contains(&callee) && offset != Some(0))
        {
            recursive.extend(members);
        }
    }
    recursive
}
