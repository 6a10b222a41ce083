//! Where a loop either skips to its end or does something large, the way that skips becomes an inner
//! loop of its own. Searches and backtracking spend most of their iterations there.
//!
//! ```text
//! b1(v1): if … then b2 else b3             b5(v4): jump b1(v4)
//! b2:     call …; jump b3                  b1(v1): if … then b2 else b4
//! b3:     v2 = add v1, 1              →    b4:     v3 = add v1, 1
//!         if v2 < n then b1(v2) …                  if v3 < n then b1(v3) …
//!                                          b2:     call …
//!                                                  v2 = add v1, 1
//!                                                  if v2 < n then b5(v2) …
//! ```
//!
//! The inner loop takes one jump in an iteration instead of two, and has no call, so the passes for
//! tight loops can work on it. It is safe because it only copies the latch.

use crate::ir::BlockId;
use crate::ir::ssa::{Area, Block, ExitKind, Function, Op};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::blocks::{add_preheaders, merge_edges};
use crate::opt::edit::cloning::duplicate_for;
use crate::opt::edit::variables::repair;

const LONGEST_LATCH: usize = 8;
const LONGEST_TEST: usize = 30;

pub fn run(function: &mut Function) -> bool {
    let flow = add_preheaders(function);
    let mut nests = Vec::new();
    for natural_loop in flow.loops.all().filter(|natural_loop| flow.is_hot(function, natural_loop.header)) {
        if let (Some(preheader), &[latch]) = (flow.preheader(natural_loop), &natural_loop.latches[..])
            && let Some(skip) = skipping_edge(function, &flow, natural_loop, latch)
        {
            nests.push((preheader, natural_loop.header, latch, skip));
        }
    }
    if nests.is_empty() {
        return false;
    }
    let mut redefinitions = Vec::new();
    for (preheader, header, latch, skip) in nests {
        redefinitions.extend(duplicate_for(function, latch, &[skip]));
        let back = function.blocks[latch].exit.targets().position(|target| target == header);
        merge_edges(function, header, &[(preheader, 0), (latch, back.expect("a latch goes back to its header"))]);
    }
    repair(function, &redefinitions);
    true
}

/// The edge to the latch from the loop's first test, if only a call or another loop lies the other way.
fn skipping_edge(
    function: &Function,
    flow: &ControlFlow,
    natural_loop: &Loop,
    latch: BlockId,
) -> Option<(BlockId, usize)> {
    let is_large = natural_loop.has_calls(function) || !natural_loop.is_innermost;
    let calls = |id: BlockId| function.blocks[id].code.iter().any(|one| matches!(one.op, Op::Call(_) | Op::Service(_)));
    if !is_large || latch == natural_loop.header || function.blocks[latch].size() > LONGEST_LATCH || calls(latch) {
        return None;
    }
    let mut current = natural_loop.header;
    let mut size = 0;
    loop {
        let block = &function.blocks[current];
        size += block.size();
        let is_own = flow.loops.innermost_at(current).is_some_and(|inner| inner.id == natural_loop.id);
        if size > LONGEST_TEST || calls(current) || !is_own || !matches!(block.exit.kind, ExitKind::Branch(_)) {
            return None;
        }
        let staying: Vec<BlockId> =
            block.exit.targets().filter(|&target| flow.loops.contains(natural_loop, target)).collect();
        match staying[..] {
            // A guard, or a way out of the loop.
            [next] if next != latch => current = next,
            [one, other] if one != other && depends_on_data(block) => {
                return Some((current, block.exit.targets().position(|target| target == latch)?));
            }
            _ => return None,
        }
    }
}

/// A test that follows no load and no division is most likely that before an inner loop, and seldom skips.
fn depends_on_data(block: &Block) -> bool {
    block
        .code
        .iter()
        .any(|one| one.op.is_division() || matches!(one.op, Op::Load(access) if access.area != Area::Letter))
}
