//! Guard widening: a guard takes over the work of later guards on the same value.
//!
//! ```text
//! guard v1 in -974..33553431          guard v1 in -973..33553430
//! v2 = load fenced[v1 + 1000]    →    v2 = load fenced[v1 + 1000]
//! guard v1 in -973..33553430          v3 = load fenced[v1 + 999]
//! v3 = load fenced[v1 + 999]
//! ```
//!
//! It is safe because the first guard dominates the second, and a guard may always be stricter than
//! it need be. But a guard that fails costs speed for good. So one that may not run at all is taken
//! over only if it asks for nearly the same.

use rustc_hash::FxHashMap;

use crate::ir::BlockId;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Bound, Function, Op, Operand};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::passes::environment::{Change, Environment};

pub fn run(function: &mut Function, flow: &ControlFlow, _: Environment<'_>) -> Change {
    if function.general.is_none() {
        return Change::None;
    }
    let dominators = &flow.dominators;
    // The guards that stay, each as its block and its index there.
    let mut guards: FxHashMap<Operand, Vec<(BlockId, usize)>> = FxHashMap::default();
    let mut change = Change::None;
    for &block in &dominators.preorder {
        for instruction in std::mem::take(&mut function.blocks[block].code) {
            if let Some(Bound { operand, interval }) = instruction.as_guard() {
                let earlier = guards.entry(operand).or_default();
                earlier.retain(|&(upper, _)| dominators.dominates(upper, block));
                let mut places = earlier.iter();
                if places
                    .any(|&(upper, index)| widen(&mut function.blocks[upper].code[index].op, interval, upper == block))
                {
                    change = Change::NeedsCleanUp;
                    continue;
                }
                earlier.push((block, function.blocks[block].code.len()));
            }
            function.blocks[block].code.push(instruction);
        }
    }
    change
}

/// Makes a guard ask for `later` too, and says whether it does.
fn widen(guard: &mut Op, later: Interval, is_sure_to_run: bool) -> bool {
    let Op::Guard(interval) = guard else { return false };
    let Some(both) = interval.meet(later) else { return false };
    let is_open = interval.low == i64::MIN || interval.high == i64::MAX;
    // The width of a guard with an open side says nothing of how much it is asked to give up.
    let asks_nearly_the_same = if is_open { both == *interval } else { both.width() >= interval.width() / 2 };
    if !is_sure_to_run && !asks_nearly_the_same {
        return false;
    }
    *interval = both;
    true
}
