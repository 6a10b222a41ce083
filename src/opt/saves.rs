//! In a recursion with a single call left, stores the values that wait for that call just before
//! it, and fetches them just after.
//!
//! When more values wait than there are registers that survive a call, Cranelift's allocator keeps
//! some in memory throughout. Then each inlined level must wait for the last one's stores.

use super::Liveness;
use crate::ir::register::{Access, Area, Function, Instruction, Op, Program, Register};
use crate::ir::{BlockId, RoutineId};

/// More than the registers that survive a call on x86_64, and no more than it has in all.
const CROWD: std::ops::RangeInclusive<usize> = 5..=12;

pub fn run(program: &mut Program) {
    for id in program.call_graph().order {
        let function = &mut program.routines[id];
        let Some((block, index, waiting)) =
            only_call(function, id).filter(|(.., waiting)| CROWD.contains(&waiting.len()))
        else {
            continue;
        };
        let code = &mut function.blocks[block].code;
        let (site, slots) = (code[index].site, (0..).map(|offset| Access { area: Area::Saved, offset }).zip(&waiting));
        let fetch = |(slot, &value)| Instruction::new(Op::Load(slot), &[0.into()], &[value], site);
        let store =
            |(slot, &value): (_, &Register)| Instruction::new(Op::Store(slot), &[0.into(), value.into()], &[], site);
        code.splice(index + 1..index + 1, slots.clone().map(fetch));
        code.splice(index..index, slots.map(store));
    }
}

/// Where a function calls itself, if that is its only call, and the registers that live across it.
fn only_call(function: &Function, id: RoutineId) -> Option<(BlockId, usize, Vec<Register>)> {
    if !function.callees().map(|(callee, _)| callee).eq([id]) || function.calls_closures() {
        return None;
    }
    let graph = function.graph();
    let (mut liveness, mut found) = (Liveness::new(function, &graph), None);
    for &id in &graph.order {
        let block = &function.blocks[id];
        liveness.walk(block, |index, live| {
            if let (Op::Call { .. }, Some(live)) = (block.code[index].op, live) {
                found = Some((id, index, live.to_vec()));
            }
        });
    }
    found
}
