//! How much memory and stack a program can reach. The runtime reserves that much, and no more.

use std::collections::BTreeMap;

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::RoutineId;
use crate::ir::graph::Graph;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Access, Area, Call, FRAME, Function, Op, Operand, Program};
use crate::ir::stack::{Callee, EXPRESSION_LENGTH, EXPRESSION_WAITING};
use crate::opt::analysis::frames;
use crate::runtime::abi::ARRAY_CELLS;
use crate::target::{Processor, Target};

pub struct Resources {
    pub memory_cells: u64,
    pub stack_cells: u64,
    pub array_cells: u64,
    pub native_stack_bytes: u64,
}

impl Resources {
    pub fn of(program: &Program, frame_bytes: &SecondaryMap<RoutineId, u32>, target: Target) -> Self {
        let limits = program.context.limits;
        // An expression's pushes do not count against the limit.
        let spare_stack = (EXPRESSION_WAITING as u64 + 1) * (limits.calls + 1) + 2 * EXPRESSION_LENGTH as u64;
        let native_stack_bytes = native_stack_bytes(program, frame_bytes, target);
        let mut resources = Self { memory_cells: 0, stack_cells: 0, array_cells: 0, native_stack_bytes };
        for function in program.functions.values() {
            for instruction in function.instructions() {
                let Some(Access { area, offset, cells, .. }) = instruction.op.access() else { continue };
                let end = |limit: u64| (cells.high.max(0) as u64 + 1).min(limit);
                match area {
                    // A letter may be loaded ahead of the check that its frame exists.
                    Area::Letter => {
                        let highest = frame_range(instruction.inputs[0], function, program).high + offset;
                        resources.memory_cells = resources.memory_cells.max(highest as u64 + 1);
                    }
                    Area::Memory | Area::Fenced => {
                        resources.memory_cells = resources.memory_cells.max(end(limits.memory))
                    }
                    Area::Array => resources.array_cells = resources.array_cells.max(end(ARRAY_CELLS)),
                    Area::Stack => resources.stack_cells = limits.stack + spare_stack,
                    Area::HostParameters | Area::Closure => {}
                }
            }
        }
        resources
    }
}

fn frame_range(frame: Operand, function: &Function, program: &Program) -> Interval {
    match frame {
        Operand::Value(FRAME) => function.frames,
        Operand::Address(address) => Interval::exactly(address),
        // Any other frame is a caller's, or that of an inlined call, or one that tail calls move.
        _ if function.frames.high < program.context.last_frame()
            && function.parameters().iter().any(|&parameter| frame == parameter.into())
            && !function.is_piece =>
        {
            function.frames
        }
        _ => frames::all(&program.context),
    }
}

/// A bound on the native stack, so that counting calls is the only check that recursion needs.
///
/// A parameter that runs goes one step back along a chain that only a call can lengthen, so no more
/// parameters than calls are active. Hence each nested call accounts for one function of each kind,
/// and for one piece of each kind, which an inlined copy calls when a guard fails.
fn native_stack_bytes(program: &Program, frame_bytes: &SecondaryMap<RoutineId, u32>, target: Target) -> u64 {
    let recursive = recursive_functions(program);
    // Cranelift's figure leaves out the return address, the frame pointer, arguments that a tail
    // call adds, and the area in which s390x saves registers.
    let linkage = if target.processor == Processor::S390x { 192 } else { 32 };
    let mut once = 0;
    let mut per_call = BTreeMap::new();
    for (id, function) in &program.functions {
        let passed_on = function.blocks.values().map(|block| block.exit.inputs.len() as u64).max().unwrap_or(0);
        let bytes = u64::from(frame_bytes[id]) + linkage + 8 * passed_on.max(function.parameters().len() as u64);
        once += bytes;
        if recursive.contains(id) {
            let largest = per_call.entry((function.heading.kind, function.is_piece)).or_insert(0);
            *largest = bytes.max(*largest);
        }
    }
    once + per_call.values().sum::<u64>().saturating_mul(program.context.limits.calls + 1).min(1 << 60)
}

/// The functions that may be active more than once.
fn recursive_functions(program: &Program) -> EntitySet<RoutineId> {
    // One more node stands for "any closure": it leads to every dispatcher that one is made of.
    let any_closure = program.functions.next_key();
    let mut dispatchers = Vec::new();
    let mut calls: SecondaryMap<RoutineId, Vec<RoutineId>> = SecondaryMap::new();
    for (id, function) in &program.functions {
        for instruction in function.instructions() {
            match instruction.op {
                Op::Call(Call { callee: Callee::Direct(callee), .. }) => calls[id].push(callee),
                Op::Call(_) => calls[id].push(any_closure),
                Op::Closure(dispatcher) => dispatchers.push(dispatcher),
                _ => {}
            }
        }
    }
    let edges =
        program.functions.iter().map(|(id, function)| calls[id].iter().copied().chain(function.pieces()).collect());
    let graph = Graph::new(edges.chain([dispatchers]), program.entries.iter().map(|entry| entry.routine));

    let mut recursive = EntitySet::new();
    let mut members = EntitySet::new();
    for component in graph.components().into_iter().filter(|component| component.is_cyclic) {
        members.clear();
        members.extend(component.members.iter().copied());
        // The pieces of one long function form a cycle too, but each takes the last one's place.
        if component.members.iter().flat_map(|&id| &calls[id]).any(|&callee| members.contains(callee)) {
            recursive.extend(component.members);
        }
    }
    recursive
}
