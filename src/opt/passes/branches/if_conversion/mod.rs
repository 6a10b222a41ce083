//! If-conversion: replaces a branch over a few cheap instructions with selects, which cannot be
//! mispredicted.
//!
//! ```text
//! if v1 > v2 then b1 else b2(v2)
//! b1: jump b2(v1)                   →    v3 = select v1 > v2, v1, v2
//! b2(v3): …
//! ```
//!
//! Both arms then run. That is safe for operations that cannot trap, and for loads of letters. The
//! stores move to the end, and write either the new value or what the cell held. So no load may
//! follow a store of its arm that may alias it, and different stores may not alias each other.

mod plan;
mod profit;

use self::plan::Plan;
use self::profit::Judge;
use crate::ir::ssa::{Exit, Function};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::diamonds::Diamond;
use crate::opt::edit::builder::Builder;
use crate::opt::passes::environment::{Change, Environment};

pub fn run(function: &mut Function, flow: &ControlFlow, environment: Environment<'_>) -> Change {
    let effects = environment.effects(function);
    let mut plans = Vec::new();
    for &block in flow.graph.order.iter().filter(|&&block| flow.is_hot(function, block)) {
        plans.extend(Diamond::at(function, flow, block).and_then(|diamond| Plan::new(function, effects, diamond)));
    }
    if !plans.is_empty() {
        let judge = Judge::new(function, environment.options.costs);
        plans.retain(|plan| judge.is_worthwhile(plan));
    }
    let change = Change::NeedsCleanUp.when(!plans.is_empty());
    for plan in plans {
        flatten(function, plan);
    }
    change
}

fn flatten(function: &mut Function, mut plan: Plan) {
    let head = plan.diamond.head;
    plan.overwritten.sort_unstable();
    for &index in plan.overwritten.iter().rev() {
        function.blocks[head].code.remove(index);
    }
    let mut builder = Builder::at_end(function, head);
    for instruction in &plan.code {
        builder.push(instruction.clone());
    }
    for store in &plan.stores {
        let target = store.location.target;
        let stored = store.values.into_iter().flatten().next().expect("one side stores it");
        let kind = builder.function.type_of(stored);
        let [then, otherwise] = store.values.map(|value| value.unwrap_or_else(|| builder.load(target, kind)));
        let value = builder.select(plan.diamond.test, then, otherwise);
        builder.store(target, value);
    }
    let [mut joined, other] = plan.diamond.edges.clone();
    for (argument, otherwise) in joined.arguments.iter_mut().zip(other.arguments) {
        *argument = builder.select(plan.diamond.test, *argument, otherwise);
    }
    function.blocks[head].exit = Exit::jump(joined, function.blocks[head].exit.origin);
}
