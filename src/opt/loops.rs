//! Two ways to make a loop take fewer jumps.

use rustc_hash::FxHashMap;

use super::simplify;
use crate::ir::BlockId;
use crate::ir::graph::Loop;
use crate::ir::register::{ExitKind, Function, Op, Program};

const MOST_BLOCKS: usize = 40;
/// The longest test that is copied to the bottom of its loop.
const LONGEST_TEST: usize = 12;
/// The size of an unrolled loop, and the most copies of its body.
const UNROLLED_SIZE: usize = 32;
const MOST_COPIES: usize = 4;

/// Moves the test at the top of a loop to the bottom, so that each turn takes one jump, not two.
pub fn rotate(program: &mut Program) {
    for id in program.call_graph().order {
        let function = &mut program.routines[id];
        for Loop { header, body } in function.graph().loops(MOST_BLOCKS) {
            let test = function.blocks[header].clone();
            let leaves = matches!(test.exit.kind, ExitKind::Branch(_))
                && test.exit.targets.iter().any(|target| !body.contains(target));
            if !leaves || test.code.len() > LONGEST_TEST || test.exit.targets.contains(&header) {
                continue;
            }
            let mut shared = None;
            for &block in &body {
                if function.blocks[block].exit.targets.contains(&header) {
                    // A bare test is so short that each way back can have its own.
                    let bottom =
                        shared.filter(|_| !test.code.is_empty()).unwrap_or_else(|| function.blocks.push(test.clone()));
                    shared = Some(bottom);
                    let back = function.blocks[block].exit.targets.iter_mut().filter(|target| **target == header);
                    back.for_each(|target| *target = bottom);
                }
            }
        }
        simplify::straighten(function);
    }
}

/// Repeats the body of a very short loop, tests and all, so that most turns fall through.
pub fn unroll(program: &mut Program) {
    for id in program.call_graph().order {
        let function = &mut program.routines[id];
        let graph = function.graph();
        let loops =
            graph.loops(MOST_BLOCKS).into_iter().filter(|cycle| !function.is_fallback && graph.is_innermost(cycle));
        for cycle in loops.collect::<Vec<_>>() {
            let blocks = || cycle.body.iter().map(|&block| &function.blocks[block]);
            let is_slow =
                blocks().flat_map(|block| &block.code).any(|one| matches!(one.op, Op::Call { .. } | Op::Service(_)));
            let size: usize = blocks().map(|block| block.code.len() + 1).sum();
            if !is_slow {
                repeat(function, &cycle, (UNROLLED_SIZE / size).min(MOST_COPIES));
            }
        }
    }
}

fn repeat(function: &mut Function, cycle: &Loop<BlockId>, times: usize) {
    let originals: Vec<_> = cycle.body.iter().map(|&block| function.blocks[block].clone()).collect();
    // Copies are made last first, so that each knows where the one after it begins.
    let mut next_header = cycle.header;
    for copy in (0..times).rev() {
        let place =
            |(&id, block): (&BlockId, _)| (id, if copy == 0 { id } else { function.blocks.push(Clone::clone(block)) });
        let renamed: FxHashMap<BlockId, BlockId> = cycle.body.iter().zip(&originals).map(place).collect();
        for block in cycle.body.iter().map(|block| renamed[block]) {
            for target in &mut function.blocks[block].exit.targets {
                *target = if *target == cycle.header { next_header } else { *renamed.get(target).unwrap_or(target) };
            }
        }
        // The moves that an exit may need would otherwise lie between two copies.
        for (block, original) in cycle.body.iter().zip(&originals).filter(|_| copy + 1 < times) {
            for (edge, _) in original.exit.targets.iter().enumerate().filter(|(_, target)| !cycle.body.contains(target))
            {
                let aside = function.split_edge(renamed[block], edge, Vec::new());
                function.blocks[aside].is_cold = true;
            }
        }
        next_header = renamed[&cycle.header];
    }
}
