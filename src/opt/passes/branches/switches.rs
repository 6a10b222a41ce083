//! Turns a chain of tests for equality into a switch, which can become a jump table.
//!
//! ```text
//! b1: if v1 == 0 then b5 else b2
//! b2: if v1 == 1 then b6 else b3    →    b1: switch v1 [0: b5, 1: b6, 2: b7, …] else b9
//! b3: if v1 == 2 then b7 else b4
//! b4: …
//! ```
//!
//! It is safe because the blocks of the chain do nothing but test, and of two equal cases the first
//! is kept.

use cranelift_entity::EntitySet;

use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Branch, Edge, Exit, ExitKind, Function, Operand};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::passes::environment::{Change, Environment};

/// The jump through a table is harder to predict than a branch. With 5 cases a chain was measured to
/// be the faster, and with 20 a table.
pub const FEWEST_CASES: usize = 8;

pub fn run(function: &mut Function, flow: &ControlFlow, _: Environment<'_>) -> Change {
    let graph = &flow.graph;
    let mut absorbed = EntitySet::new();
    let mut change = Change::None;
    for &head in &graph.order {
        if absorbed.contains(head) {
            continue;
        }
        let Some(first) = Case::of(&function.blocks[head].exit) else { continue };
        let mut cases = vec![first.constant];
        let mut edges = vec![first.equal.clone()];
        let mut otherwise = first.unequal;
        loop {
            let next = &function.blocks[otherwise.target];
            let only_tests =
                next.parameters.is_empty() && next.code.is_empty() && graph.predecessors[otherwise.target].len() == 1;
            let Some(case) = Case::of(&next.exit).filter(|case| only_tests && case.on == first.on) else { break };
            absorbed.insert(otherwise.target);
            if !cases.contains(&case.constant) {
                cases.push(case.constant);
                edges.push(case.equal.clone());
            }
            otherwise = case.unequal;
        }
        if cases.len() >= FEWEST_CASES {
            edges.push(otherwise.clone());
            let origin = function.blocks[head].exit.origin;
            function.blocks[head].exit =
                Exit { edges: edges.into(), ..Exit::leave(ExitKind::Switch(cases), &[first.on], origin) };
            change = Change::NeedsCleanUp;
        }
    }
    change
}

/// A branch on whether an integer equals a constant.
struct Case<'a> {
    on: Operand,
    constant: i64,
    equal: &'a Edge,
    unequal: &'a Edge,
}

impl<'a> Case<'a> {
    fn of(exit: &'a Exit) -> Option<Self> {
        let Branch { test, then, otherwise } = exit.as_branch()?;
        let Operand::Integer(constant) = test.right else { return None };
        match test.relation {
            Relation::Equal => Some(Self { on: test.left, constant, equal: then, unequal: otherwise }),
            Relation::NotEqual => Some(Self { on: test.left, constant, equal: otherwise, unequal: then }),
            _ => None,
        }
    }
}
