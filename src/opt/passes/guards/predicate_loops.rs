//! Loop predication: a guard on a linear value is made before the loop, for all iterations at once.
//!
//! ```text
//!                                         guard first in 26..33554431
//! b1(v1):                                 guard last in 26..33554431
//!   guard v1 in 26..33554431       →    b1(v1):
//!   v2 = add v1, 1                        assume v1 in 26..33554431
//!   if v2 < n then b1(v2) else b2         …
//! ```
//!
//! It is safe because a linear value that does not wrap lies between its first value and its last.
//! The first is guarded to be within 2^60, and the way to the last to be within 2^62, so it cannot
//! wrap. If the loop leaves early by another exit, the guard was only stricter than it need be.

use crate::ir::interval::Interval;
use crate::ir::ssa::{Bound, Function, Op, Operand};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::induction::Induction;
use crate::opt::edit::builder::Builder;
use crate::opt::edit::evolution::{Evolution, Evolutions, LARGEST_STEP, LastIteration};
use crate::opt::passes::environment::{Change, Environment};

const FARTHEST_FIRST: i64 = 1 << 60;
const LONGEST_WAY: u64 = 1 << 62;

pub fn run(function: &mut Function, flow: &ControlFlow, _: Environment<'_>) -> Change {
    if function.general.is_none() || flow.loops.is_empty() {
        return Change::None;
    }
    let mut definitions = Definitions::new(function);
    let mut change = Change::None;
    for natural_loop in flow.loops.all() {
        let Some(induction) = Induction::new(function, flow, &definitions, natural_loop) else { continue };
        let preheader = induction.preheader;
        let mut guards = Vec::new();
        for &block in natural_loop.blocks.iter().filter(|&&block| flow.runs_every_iteration(natural_loop, block)) {
            for (index, instruction) in function.blocks[block].code.iter().enumerate() {
                if let Some(Bound { operand, interval }) = instruction.as_guard()
                    && let Some(near) = interval.meet(Interval::within(FARTHEST_FIRST))
                    && induction.linear(operand).is_some()
                {
                    guards.push((block, index, operand, near));
                }
            }
        }
        if guards.is_empty() || induction.test.is_none() || !function.blocks[preheader].can_end_in_guard() {
            continue;
        }

        let mut builder = Builder::at_end(function, preheader);
        let mut evolutions = Evolutions::new(&induction);
        if let Some(last) = evolutions.last_iteration(&mut builder) {
            for &(operand, interval) in &last.conditions {
                builder.guard(operand, interval);
            }
            for (block, index, operand, interval) in guards {
                let evolution = evolutions.of(&mut builder, operand);
                guard_both_ends(&mut builder, evolution, &last, interval);
                builder.function.blocks[block].code[index].op = Op::Assume(interval);
            }
        }
        change = Change::NeedsCleanUp;
        for instruction in &function.blocks[preheader].code {
            definitions.record(preheader, instruction);
        }
    }
    change
}

fn guard_both_ends(builder: &mut Builder<'_>, evolution: Evolution, last: &LastIteration, interval: Interval) {
    builder.guard(evolution.first, interval);
    let way = if evolution.step == last.step { last.farthest } else { whole_way(builder, evolution.step, last.number) };
    let end = builder.add(way, evolution.first);
    builder.guard(end, interval);
}

/// How far a value with this step has moved by the last iteration, under guards that this cannot wrap.
fn whole_way(builder: &mut Builder<'_>, step: Operand, last_iteration: Operand) -> Operand {
    let largest_step = match step {
        Operand::Integer(step) => step.unsigned_abs().max(1),
        step => {
            builder.guard(step, Interval::within(LARGEST_STEP));
            LARGEST_STEP.unsigned_abs()
        }
    };
    builder.guard(last_iteration, Interval::new(0, (LONGEST_WAY / largest_step) as i64));
    builder.multiply(last_iteration, step)
}
