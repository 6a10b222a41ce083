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
//!
//! That also shows which functions are pure although they use letters.

mod inherited;
mod liveness;

use self::liveness::{Knowledge, LiveCells};
use crate::ir::RoutineId;
use crate::ir::ssa::Program;
use crate::ir::stack::Callee;
use crate::opt::analysis::effects::Effects;
use crate::opt::analysis::frames;
use crate::opt::analysis::summaries::Summaries;
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes};

pub fn run(program: &mut Program, _: &Options) -> Changes {
    let summaries = Summaries::new(program);
    let callees_first: Vec<RoutineId> = program.call_graph().order.into_iter().rev().collect();
    let mut knowledge = Knowledge::new(program, &summaries, frames::may_be_read(program));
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
    let mut changes = Changes::new();
    for id in callees_first {
        let is_pure = knowledge.has_private_letters(id) && summaries.of(Callee::Direct(id)).keeps_to_own_letters();
        changes[id] = Change::Tidy.when(is_pure && !program.functions[id].is_pure);
        program.functions[id].is_pure |= is_pure;
    }
    // Within each block they are listed from the last to the first.
    for (id, block, index) in dead {
        program.functions[id].blocks[block].code.remove(index);
        changes[id] = Change::NeedsCleanUp;
    }
    changes
}
