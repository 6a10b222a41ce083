//! Complete peeling: a small loop that is known to run a few times becomes that many copies of its body.
//!
//! ```text
//! b1(v1): v3 = load fenced[v1 + 1000]           v3 = load fenced[1000]
//!         v2 = add v1, 1                   →    v4 = load fenced[1001]
//!         if v2 < 3 then b1(v2) else b2         v5 = load fenced[1002]
//! ```
//!
//! It is safe because it only puts copies of the loop in front of it, tests and all. `simplify` then
//! finds each test decided, and the loop itself out of reach.

use crate::ir::arithmetic::Binary;
use crate::ir::ssa::{Function, Op};
use crate::ir::{BlockId, Type};
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::induction::{Induction, Linear};
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::blocks::add_preheaders;
use crate::opt::edit::cloning::BlockCopy;
use crate::opt::edit::variables::{Redefinition, repair};
use crate::opt::passes::environment::Environment;
use crate::opt::passes::values::simplify;

const MOST_ITERATIONS: usize = 8;
/// The size of all the copies of one loop, and the size past which a function gets no more.
const PEELED_SIZE: usize = 100;
const LARGEST_FUNCTION: usize = 500;
/// Each round handles one more level of nested loops.
const ROUNDS: usize = 2;

pub fn run(function: &mut Function, environment: Environment<'_>) -> bool {
    for _ in 0..ROUNDS {
        let flow = add_preheaders(function);
        let definitions = Definitions::new(function);
        let mut redefinitions = Vec::new();
        for natural_loop in flow.loops.innermost() {
            let is_slow = natural_loop.instructions(function).any(|one| matches!(one.op, Op::Call(_) | Op::Service(_)));
            if !is_slow
                && let Some(induction) = Induction::new(function, &flow, &definitions, natural_loop)
                && flow.is_hot(function, induction.preheader)
                && let Some(count) = iterations(function, natural_loop, &induction)
                && count * natural_loop.size(function) <= PEELED_SIZE
                && function.size() <= LARGEST_FUNCTION
            {
                redefinitions.extend(peel(function, natural_loop, &induction, count));
            }
        }
        if redefinitions.is_empty() {
            break;
        }
        repair(function, &redefinitions);
        simplify::run(function, environment.context);
    }
    false
}

/// How often a loop runs at most, if that is a small constant.
fn iterations(function: &Function, natural_loop: &Loop, induction: &Induction<'_>) -> Option<usize> {
    let test = induction.test?;
    let position = induction.back_edge(function).arguments.iter().position(|&next| next == test.counter)?;
    let parameter = function.blocks[natural_loop.header].parameters[position];
    let Linear::Basic { first, by: Binary::Add, step } = induction.linear(parameter.into())? else { return None };
    let mut counter = first.integer()?;
    for count in 1..=MOST_ITERATIONS {
        counter = counter.wrapping_add(step.integer()?);
        if !test.relation.holds(Type::Integer, counter, test.bound.integer()?) {
            return Some(count);
        }
    }
    None
}

fn peel(function: &mut Function, natural_loop: &Loop, induction: &Induction<'_>, count: usize) -> Vec<Redefinition> {
    let mut redefinitions = Vec::new();
    // The block that leads to the next iteration, and the header that it names so far.
    let mut way_in = (induction.preheader, natural_loop.header);
    for _ in 0..count {
        let copy = BlockCopy::within(function, &natural_loop.blocks);
        let header = copy.blocks[&natural_loop.header];
        redirect(function, way_in, header);
        way_in = (copy.blocks[&induction.latch], header);
        redefinitions.extend(copy.redefinitions);
    }
    redirect(function, way_in, natural_loop.header);
    redefinitions
}

fn redirect(function: &mut Function, (from, old): (BlockId, BlockId), new: BlockId) {
    for edge in function.blocks[from].exit.edges.iter_mut().filter(|edge| edge.target == old) {
        edge.target = new;
    }
}
