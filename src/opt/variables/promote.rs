//! Gives each variable a register, and fetches it from memory only where that may be out of date.

use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;

use super::Variable;
use crate::ir::graph::Worklist;
use crate::ir::register::{Area, Function, Instruction, Op, Program, Register};

use crate::ir::{BlockId, RoutineId, START, Type};
use crate::opt::ranges::MemoryUse;
use crate::opt::simplify;

pub fn run(program: &mut Program, memory: &MemoryUse) {
    for id in program.call_graph().order {
        let function = &mut program.routines[id];
        promote(function, id, memory, program.context.cell);
        simplify::function(function);
    }
}

/// Updates the set of variables whose register is current.
fn step(current: &mut FixedBitSet, instruction: &Instruction, id: RoutineId, memory: &MemoryUse) {
    match instruction.op {
        _ if let Some(variable) = Variable::of(instruction) => current.insert(variable.index()),
        Op::Call { callee, offset } => {
            let changed = current.ones().filter(|&index| memory.may_change(id, callee, offset, Variable::at(index)));
            changed.collect::<Vec<_>>().into_iter().for_each(|index| current.remove(index));
        }
        Op::Store(access) if access.area == Area::Memory => current.clear(),
        _ => {}
    }
}

fn promote(function: &mut Function, routine: RoutineId, memory: &MemoryUse, cell: Type) {
    let (graph, count) = (function.graph(), Variable::count(function));
    let mut arrivals: SecondaryMap<BlockId, Option<FixedBitSet>> = SecondaryMap::new();
    arrivals[START] = Some(FixedBitSet::with_capacity(count));
    let mut waiting = Worklist::new(&graph, [START]);
    while let Some(id) = waiting.earliest() {
        let Some(mut current) = arrivals[id].clone() else { continue };
        function.blocks[id].code.iter().for_each(|instruction| step(&mut current, instruction, routine, memory));
        for &next in &graph.successors[id] {
            if arrivals[next].as_ref().is_none_or(|known| !known.is_subset(&current)) {
                arrivals[next].get_or_insert_with(|| current.clone()).intersect_with(&current);
                waiting.extend([next]);
            }
        }
    }

    let mut homes: Vec<Option<Register>> = vec![None; count];
    for &id in &graph.order {
        let Some(mut current) = arrivals[id].take() else { continue };
        let mut code = Vec::new();
        for instruction in std::mem::take(&mut function.blocks[id].code) {
            let variable = Variable::of(&instruction);
            let is_current = variable.is_some_and(|variable| current[variable.index()]);
            step(&mut current, &instruction, routine, memory);
            let Some(variable) = variable else {
                code.push(instruction);
                continue;
            };
            let (home, site) =
                (*homes[variable.index()].get_or_insert_with(|| function.registers.push(cell)), instruction.site);
            if let [fetched] = instruction.outputs[..] {
                code.extend(
                    (!is_current).then(|| Instruction::new(instruction.op, &instruction.inputs, &[home], site)),
                );
                code.push(Instruction::copy(fetched, home.into(), site));
            } else {
                code.extend([Instruction::copy(home, instruction.inputs[1], site), instruction]);
            }
        }
        function.blocks[id].code = code;
    }
}
