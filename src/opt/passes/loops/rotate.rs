//! Loop rotation: moves the test at the top of a loop to its bottom, and leaves a copy in front.
//!
//! ```text
//! b1(v1): if v1 < n then b2 else b3         if 0 < n then b2(0) else b3
//! b2:     …                            →    b2(v1): …
//!         jump b1(v2)                               if v2 < n then b2(v2) else b3
//! ```
//!
//! Each iteration then takes one jump instead of two. And a loop that is entered runs its body at
//! least once, so other passes can do some of the body's work ahead of it.
//!
//! It is safe because it only copies a block: the same instructions run in the same order.

use crate::ir::BlockId;
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Branch, Function};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::cloning::duplicate_for;
use crate::opt::edit::variables::repair;
use crate::opt::passes::environment::{Change, Environment};

/// The test is copied, and this is room for one with a few accesses and their guards.
const LONGEST_TEST: usize = 24;

pub fn run(function: &mut Function, flow: &ControlFlow, _: Environment<'_>) -> Change {
    let mut redefinitions = Vec::new();
    let mut change = Change::None;
    // Inner loops first, so that the copy of an outer header leads to the copy of an inner one.
    for natural_loop in flow.loops.all() {
        if !is_tested_at_top(function, flow, natural_loop) || begins_switch(function, flow, natural_loop) {
            continue;
        }
        let mut ways_in = Vec::new();
        for (from, block) in function.blocks.iter().filter(|(from, _)| !natural_loop.latches.contains(from)) {
            let edges = block.exit.targets().enumerate();
            ways_in.extend(edges.filter(|&(_, target)| target == natural_loop.header).map(|(index, _)| (from, index)));
        }
        redefinitions.extend(duplicate_for(function, natural_loop.header, &ways_in));
        change = Change::NeedsCleanUp;
    }
    if !redefinitions.is_empty() {
        repair(function, &redefinitions);
    }
    change
}

fn is_tested_at_top(function: &Function, flow: &ControlFlow, natural_loop: &Loop) -> bool {
    // What was a guard does not count as the loop's test.
    let is_exit = |&target: &BlockId| !flow.loops.contains(natural_loop, target) && !function.blocks[target].is_cold;
    let leaves = |block| flow.graph.successors[block].iter().any(is_exit);
    let header = &function.blocks[natural_loop.header];
    header.exit.as_branch().is_some()
        && leaves(natural_loop.header)
        && !natural_loop.latches.iter().all(|&latch| leaves(latch))
        && header.size() <= LONGEST_TEST
        && !header.is_cold
        && !header.has_calls()
}

/// Whether the header's test is the first of a chain against constants, which may become one jump.
fn begins_switch(function: &Function, flow: &ControlFlow, natural_loop: &Loop) -> bool {
    let next_case = |block: BlockId| {
        let Branch { test, otherwise, .. } = function.blocks[block].exit.as_branch()?;
        let is_case = test.relation == Relation::Equal && test.right.value().is_none();
        if is_case && flow.loops.contains(natural_loop, block) { Some(otherwise.target) } else { None }
    };
    next_case(natural_loop.header).and_then(next_case).and_then(next_case).is_some()
}
