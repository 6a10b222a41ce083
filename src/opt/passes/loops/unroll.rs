//! Loop unrolling: repeats the body of a short loop, so that fewer iterations jump back.
//!
//! A counted loop gets a copy in front that does several iterations for one test, as long as more
//! than those are left. The original does the rest.
//!
//! ```text
//!                                             if v0 < n - 2 then b3(v0) else b1(v0)
//! b1(v1): …                                   b3(v3): … …
//!   v2 = add v1, 1                       →      v4 = add v3, 2
//!   if v2 < n then b1(v2) else b2               if v4 < n - 2 then b3(v4) else b1(v4)
//!                                             b1(v1): as before
//! ```
//!
//! It is safe because a counter below `n - 2` passes its next two tests, and cannot wrap on the way.

use crate::ir::BlockId;
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Edge, Exit, Function, Instruction, Op, Operand, Test};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::induction::{Counter, Induction};
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::builder::Builder;
use crate::opt::edit::cloning::BlockCopy;
use crate::opt::edit::evolution::LARGEST_STEP;
use crate::opt::edit::variables::{Redefinition, repair};
use crate::opt::passes::environment::{Change, Environment};

/// The size of an unrolled loop, and the most copies of its body. Past these, the jump back is too
/// small a part of an iteration to be worth the build time.
const UNROLLED_SIZE: usize = 36;
const MOST_COPIES: usize = 4;
/// A loop that is known to go a shorter way than this would spend its time changing between the copies.
const SHORTEST_WAY: u64 = 24;

pub fn run(function: &mut Function, flow: &ControlFlow, _: Environment<'_>) -> Change {
    if flow.loops.is_empty() {
        return Change::None;
    }
    let definitions = Definitions::new(function);
    let mut redefinitions = Vec::new();
    for natural_loop in flow.loops.innermost() {
        let is_leftover = function.blocks[natural_loop.header].is_leftover;
        if !flow.is_hot(function, natural_loop.header)
            || is_leftover
            || natural_loop.instructions(function).any(is_long)
        {
            continue;
        }
        let induction = Induction::new(function, flow, &definitions, natural_loop);
        let Some(counted) = induction.and_then(|induction| CountedLoop::of(function, &induction)) else { continue };
        // A search seldom goes far enough to pay for a second loop.
        let is_warm_exit =
            |&&(from, index): &&(BlockId, usize)| !function.blocks[flow.graph.successors[from][index]].is_cold;
        let is_search = flow.exits(natural_loop).iter().filter(is_warm_exit).count() > 1;
        let copies = (UNROLLED_SIZE / natural_loop.size(function)).min(MOST_COPIES);
        if copies > 1 && !is_search && !counted.goes_a_short_way() {
            redefinitions.extend(repeat(function, natural_loop, &counted, copies));
        }
    }
    if redefinitions.is_empty() {
        return Change::None;
    }
    repair(function, &redefinitions);
    Change::NeedsCleanUp
}

/// Beside these, a jump costs nothing. A loop with vectors has been unrolled already.
fn is_long(instruction: &Instruction) -> bool {
    matches!(instruction.op, Op::Call(_) | Op::Service(_))
        || (instruction.op.is_division() && !instruction.divides_by_power_of_two())
        || instruction.op.access().is_some_and(|access| access.is_pair)
}

/// A loop whose counter moves toward its bound.
struct CountedLoop {
    preheader: BlockId,
    latch: BlockId,
    counter: Counter,
    bound: Operand,
    goes_up: bool,
}

impl CountedLoop {
    fn of(function: &Function, induction: &Induction<'_>) -> Option<Self> {
        let (test, counter) = (induction.test?, induction.counter(function)?);
        let goes_up = match (test.relation, counter.step) {
            (Relation::Less | Relation::LessOrEqual, Operand::Value(_) | Operand::Integer(1..=LARGEST_STEP)) => true,
            (Relation::Greater | Relation::GreaterOrEqual, Operand::Integer(step))
                if (-LARGEST_STEP..0).contains(&step) =>
            {
                false
            }
            _ => return None,
        };
        Some(Self { preheader: induction.preheader, latch: induction.latch, counter, bound: test.right, goes_up })
    }

    fn goes_a_short_way(&self) -> bool {
        let first = self.counter.first.integer().unwrap_or(0);
        self.goes_up && self.bound.integer().is_some_and(|bound| bound.abs_diff(first) < SHORTEST_WAY)
    }

    /// A relation and a limit that leave room for more than `count` iterations. Where the limit would
    /// wrap, or the step goes the wrong way, no counter can pass it.
    fn room_for(&self, builder: &mut Builder<'_>, count: usize) -> (Relation, Operand) {
        let (relation, impassable) =
            if self.goes_up { (Relation::Less, i64::MIN) } else { (Relation::Greater, i64::MAX) };
        let step = self.counter.step;
        let span = builder.multiply(step, count as i64);
        let mut limit = builder.subtract(self.bound, span);
        limit = builder.select(Test::new(limit, relation, self.bound), limit, impassable);
        if step.value().is_some() {
            limit = builder.select(Test::new(step, Relation::Below, LARGEST_STEP), limit, impassable);
        }
        (relation, limit)
    }
}

fn repeat(function: &mut Function, natural_loop: &Loop, counted: &CountedLoop, times: usize) -> Vec<Redefinition> {
    let (relation, limit) = counted.room_for(&mut Builder::at_end(function, counted.preheader), times);
    let copies: Vec<BlockCopy> = (0..times).map(|_| BlockCopy::within(function, &natural_loop.blocks)).collect();
    let choose_loop = |exit: &mut Exit, arguments: Vec<Operand>| {
        let test = Test::new(arguments[counted.counter.position], relation, limit);
        let edges = [copies[0].blocks[&natural_loop.header], natural_loop.header]
            .map(|target| Edge { target, arguments: arguments.clone() });
        *exit = Exit::branch(test, edges, exit.origin);
    };
    let entry = &mut function.blocks[counted.preheader].exit;
    choose_loop(entry, entry.as_jump().expect("a preheader jumps").arguments.clone());
    for (number, copy) in copies.iter().enumerate() {
        let exit = &mut function.blocks[copy.blocks[&counted.latch]].exit;
        let back = exit.edges.iter().find(|edge| edge.target == copy.blocks[&natural_loop.header]);
        let arguments = back.expect("a latch goes back to its header").arguments.clone();
        match copies.get(number + 1) {
            Some(next) => {
                *exit = Exit::jump(Edge { target: next.blocks[&natural_loop.header], arguments }, exit.origin)
            }
            None => choose_loop(exit, arguments),
        }
    }
    copies.into_iter().flat_map(|copy| copy.redefinitions).collect()
}
