//! Dead store elimination: drops the stores to letters that nothing can read.
//!
//! ```text
//! store letter[frame + 13], v1
//! v2 = multiply v1, v1            →    v2 = multiply v1, v1
//! return v2                            return v2
//! ```
//!
//! Frames are not cleared, so a store can outlive its call. It matters then only if that letter is
//! *stale* somewhere: some function may read it as a call that has returned left it. If a computed
//! address may read a frame, or someone looks at memory after the run, every letter is stale.
//!
//! It is safe because it is a liveness analysis of the whole program. It starts from the hope that no
//! function reads anything before writing it, and goes round until it has found all that they do.

mod liveness;

use self::liveness::{Knowledge, LiveCells};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Op, Program};
use crate::ir::{FRAME_CELLS, RoutineId};
use crate::opt::analysis::effects::Effects;
use crate::opt::analysis::summaries::Summaries;

pub fn run(program: &mut Program) {
    let summaries = Summaries::new(program);
    let callees_first: Vec<RoutineId> = program.call_graph().order.into_iter().rev().collect();
    let mut knowledge = Knowledge::new(program, &summaries, may_read_frames(program));
    let mut analyses = Vec::new();
    for &id in &callees_first {
        let function = &program.functions[id];
        analyses.push(LiveCells::new(
            id,
            function,
            &program.context,
            Effects::new(function, &program.context, &summaries),
        ));
    }
    let mut dead = Vec::new();
    let mut changed = true;
    while changed {
        dead.clear();
        changed = false;
        for analysis in &analyses {
            changed |= analysis.solve(&mut knowledge, &mut dead);
        }
    }
    // Within each block they are listed from the last to the first.
    for (id, block, index) in dead {
        program.functions[id].blocks[block].code.remove(index);
    }
}

/// Whether a load from a computed address may read the frame of a macro.
fn may_read_frames(program: &Program) -> bool {
    let first = program.context.first_frame + FRAME_CELLS;
    let mut last = first;
    for function in program.functions.values() {
        for access in function.instructions().filter_map(|instruction| instruction.op.access()) {
            if access.area == Area::Letter {
                last = last.max(function.frames.high + access.offset);
            }
        }
    }
    let mut instructions = program.functions.values().flat_map(|function| function.instructions());
    instructions.any(|instruction| match instruction.op {
        Op::Load(access) if matches!(access.area, Area::Memory | Area::Fenced) => {
            access.cells.meet(Interval::new(first, last)).is_some()
        }
        _ => false,
    })
}
