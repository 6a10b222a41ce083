//! Cuts a main program into stages, so that a guard that fails slows only the loop that it is in.
//!
//! ```text
//! b1: …a loop with guards…              b1: …a loop with guards…
//! b2: store letter[frame + 8], 0   →    b2: continue main.1(frame, 0)
//! b3: …another loop…                    main.1:  store letter[frame + 8], 0  …another loop…
//! ```
//!
//! A function never comes back from its general copy. A macro is fast again at its next call, but a
//! main program has no next call. So each stage is a piece with a general copy of its own, and both
//! copies go on in the fast code of the next stage. A loop is never cut, so a guard that always fails
//! costs one exit, and not a round trip in each iteration.
//!
//! It is safe for the same reason as `partition`. No value is live at a cut, so all that a stage
//! knows comes from memory.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::partition::make_pieces;
use crate::ir::ssa::{Function, Program, Purpose};
use crate::ir::{self, BlockId, Kind};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::liveness::Liveness;
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes};
use crate::opt::passes::guards::speculate::may_need_guards;

pub fn run(program: &mut Program, _: &Options) -> Changes {
    let mut changes = Changes::new();
    for id in program.functions.keys() {
        let first_piece = program.functions.next_key();
        let function = &mut program.functions[id];
        if function.heading.kind != Kind::Entry || function.purpose != Purpose::Usual || function.is_piece {
            continue;
        }
        let flow = ControlFlow::new(function);
        let stages = later_stages(function, &flow, program.context.cell);
        if !stages.is_empty() {
            let pieces = make_pieces(function, &flow.graph, stages, first_piece);
            changes[id] = Change::NeedsCleanUp;
            for piece in pieces {
                changes[program.functions.push(piece)] = Change::NeedsCleanUp;
            }
        }
    }
    changes
}

/// The blocks of each stage after the first. A stage begins as soon after a loop with guards as it can,
/// so that it holds the stores that prepare its own loop.
fn later_stages(function: &Function, flow: &ControlFlow, cell: ir::Type) -> Vec<Vec<BlockId>> {
    let guarded_loops = guarded_loops(function, flow, cell);
    if guarded_loops.is_empty() {
        return Vec::new();
    }
    let before_loops = dominators_of_loops(flow);
    let frontiers = flow.dominators.frontiers(&flow.graph);
    let liveness = Liveness::new(function, &flow.graph);
    let can_begin_stage = |id: BlockId| {
        let block = &function.blocks[id];
        let is_point_of_no_return = !flow.loops.repeats(id) && frontiers[id].is_empty();
        is_point_of_no_return && block.parameters.is_empty() && liveness.at_start(id, block).is_empty()
    };

    let mut stages: Vec<Vec<BlockId>> = Vec::new();
    let mut stage_of: SecondaryMap<BlockId, Option<usize>> = SecondaryMap::new();
    let mut follows_guards: SecondaryMap<BlockId, bool> = SecondaryMap::new();
    for &block in &flow.graph.order {
        let Some(parent) = flow.dominators.parent(block) else { continue };
        stage_of[block] = stage_of[parent];
        follows_guards[block] = follows_guards[parent] || guarded_loops.contains(block);
        if follows_guards[block] && before_loops.contains(block) && can_begin_stage(block) {
            stage_of[block] = Some(stages.len());
            follows_guards[block] = false;
            stages.push(Vec::new());
        }
        if let Some(stage) = stage_of[block] {
            stages[stage].push(block);
        }
    }
    stages
}

/// The headers of the outermost loops that are likely to get guards.
fn guarded_loops(function: &Function, flow: &ControlFlow, cell: ir::Type) -> EntitySet<BlockId> {
    let mut headers = EntitySet::new();
    for outermost in flow.loops.all().filter(|natural_loop| natural_loop.parent.is_none()) {
        if may_need_guards(outermost.instructions(function), cell) {
            headers.insert(outermost.header);
        }
    }
    headers
}

fn dominators_of_loops(flow: &ControlFlow) -> EntitySet<BlockId> {
    let mut found = EntitySet::new();
    for natural_loop in flow.loops.all() {
        let mut above = flow.dominators.parent(natural_loop.header);
        while let Some(block) = above
            && found.insert(block)
        {
            above = flow.dominators.parent(block);
        }
    }
    found
}
