//! Loop unrolling: repeats the body of a very short loop, tests and all, so that most iterations fall
//! through to the next instead of jumping back.
//!
//! ```text
//! b1(v1): …                                   b1(v1): …
//!   if v2 < n then b1(v2) else b2        →      if v2 < n then b3 else b2
//!                                             b3: …
//!                                               if v4 < n then b1(v4) else b2
//! ```
//!
//! It is safe because it only copies blocks: the same instructions run in the same order.

use crate::ir::BlockId;
use crate::ir::ssa::{Function, Op};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::cloning::Copy;
use crate::opt::edit::variables::{Redefinition, repair};

/// The size of an unrolled loop, and the most copies of its body.
const UNROLLED_SIZE: usize = 20;
const MOST_COPIES: usize = 4;

pub fn run(function: &mut Function) -> bool {
    let flow = ControlFlow::new(function);
    let mut redefinitions = Vec::new();
    let mut changed = false;
    for around in flow.loops.innermost() {
        let is_slow =
            |op: Op| matches!(op, Op::Call(_) | Op::Service(_)) || op.access().is_some_and(|access| access.is_pair);
        let copies = (UNROLLED_SIZE / around.size(function)).min(MOST_COPIES);
        if copies > 1
            && flow.is_hot(function, around.header)
            && !around.instructions(function).any(|instruction| is_slow(instruction.op))
        {
            redefinitions.extend(repeat(function, around, copies));
            changed = true;
        }
    }
    if changed {
        repair(function, &redefinitions);
    }
    changed
}

fn repeat(function: &mut Function, around: &Loop, times: usize) -> Vec<Redefinition> {
    let copies: Vec<Copy> = (1..times).map(|_| Copy::within(function, &around.blocks)).collect();
    // The latches of each body, with its header.
    let mut bodies: Vec<(Vec<BlockId>, BlockId)> = vec![(around.latches.clone(), around.header)];
    for copy in &copies {
        bodies.push((around.latches.iter().map(|latch| copy.blocks[latch]).collect(), copy.blocks[&around.header]));
    }
    for (number, (latches, header)) in bodies.iter().enumerate() {
        let (_, next_header) = bodies[(number + 1) % times];
        for &latch in latches {
            for edge in function.blocks[latch].exit.edges.iter_mut().filter(|edge| edge.target == *header) {
                edge.target = next_header;
            }
        }
    }
    copies.into_iter().flat_map(|copy| copy.redefinitions).collect()
}
