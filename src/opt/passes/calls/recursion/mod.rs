//! Recursive inlining: inlines small recursive functions into each other a few levels deep, so that
//! most calls cost nothing. Where a call stays, its callee's first test is made before it.
//!
//! ```text
//! v3 = call macro_F(v2) at frame + 26    →    if v2 < 2 then b4(v2) else b3
//!                                             b3: v5 = call macro_F(v2) at frame + 26
//!                                                 jump b4(v5)
//!                                             b4(v3):
//! ```
//!
//! In a pure function this often brings two equal calls together, and then one is left out.
//!
//! It is safe for the reasons that any inlining is: the copy keeps its frame and its checks.

mod partial;

use rustc_hash::FxHashMap;

use super::pure_calls;
use super::tail_calls;
use crate::ir::ssa::{Chains, Function, Op, Program, Purpose};
use crate::ir::stack::Service;
use crate::ir::{BlockId, RoutineId};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::summaries::Summaries;
use crate::opt::costs::Costs;
use crate::opt::edit::cloning::duplicate_for;
use crate::opt::edit::inlining::inline_call;
use crate::opt::edit::variables::repair;
use crate::opt::passes::environment::Environment;
use crate::opt::passes::memory::promote;
use crate::opt::passes::values::ranges;
use crate::opt::passes::values::simplify;

/// The largest function that is inlined, and the size to which one may grow.
const LARGEST_BODY: usize = 50;
const LARGEST: usize = 130;
const LARGEST_PURE: usize = 180;
/// The longest continuation of a pure call that is copied to each of the callee's returns.
const LONGEST_CONTINUATION: usize = 12;

type Bodies = FxHashMap<RoutineId, Function>;

pub fn run(program: &mut Program, costs: Costs) {
    let summaries = Summaries::new(program);
    // All the recursions of a program together may grow by this much.
    let mut budget = program.functions.values().map(Function::size).sum::<usize>() + 300;
    for component in program.call_graph().components().into_iter().filter(|component| component.is_cyclic) {
        let environment = Environment { context: &program.context, summaries: &summaries, costs };
        let members: Vec<RoutineId> =
            component.members.into_iter().filter(|&id| is_worthwhile(&program.functions[id])).collect();
        let (mut bodies, mut first_tests) = (Bodies::default(), Bodies::default());
        for &id in &members {
            let function = &program.functions[id];
            if function.size() <= LARGEST_BODY {
                bodies.insert(id, function.clone());
            }
            if let Some(first_test) = partial::first_test(id, function, environment) {
                first_tests.insert(id, first_test);
            }
        }
        for &id in &members {
            let function = &mut program.functions[id];
            let size = function.size();
            let is_pure = summaries.is_pure(id);
            let largest = if is_pure { LARGEST_PURE } else { LARGEST };
            for _ in 0..levels(function, is_pure) {
                inline_calls(function, &bodies, largest.min(size + budget), environment, &mut program.chains);
            }
            // Functions that end by calling each other have now become ones that call themselves.
            if members.len() > 1 && tail_calls::convert(function, id, is_pure, &mut program.chains) {
                simplify::run(function, environment.context);
            }
            let largest = (function.size() + LARGEST_BODY).min(size + budget);
            inline_calls(function, &first_tests, largest, environment, &mut program.chains);
            if function.size() != size {
                promote::run(function, environment);
                ranges::run(function, environment);
                simplify::run(function, environment.context);
            }
            budget = (budget + size).saturating_sub(function.size());
        }
    }
}

/// Beside reading or printing a number, a call costs little.
fn is_worthwhile(function: &Function) -> bool {
    let is_slow = |op| matches!(op, Op::Service(Service::ReadNumber | Service::WriteNumber | Service::Trace { .. }));
    let is_finished = function.purpose == Purpose::Usual && function.general.is_none() && !function.is_piece;
    is_finished && !function.instructions().any(|instruction| is_slow(instruction.op))
}

/// How many levels to inline. Further ones gain less than they cost in build time: sooner in a function
/// that works on memory too, and at once where a loop makes several calls.
fn levels(function: &Function, is_pure: bool) -> usize {
    let flow = ControlFlow::new(function);
    let repeated = flow.graph.order.iter().filter(|&&block| flow.loops.repeats(block));
    let calls = repeated.flat_map(|&block| &function.blocks[block].code).filter(|one| matches!(one.op, Op::Call(_)));
    match calls.count() {
        _ if !is_pure => 2,
        0 | 1 => 5,
        _ => 0,
    }
}

/// Inlines the calls that the function has now, as long as it stays within `largest`.
fn inline_calls(
    function: &mut Function,
    bodies: &Bodies,
    largest: usize,
    environment: Environment<'_>,
    chains: &mut Chains,
) {
    let mut size = function.size();
    let mut waiting: Vec<BlockId> =
        function.blocks.keys().rev().filter(|&block| !function.blocks[block].is_cold).collect();
    let mut changed = false;
    while let Some(block) = waiting.pop() {
        let code = &function.blocks[block].code;
        let found = code
            .iter()
            .enumerate()
            .find_map(|(index, one)| Some((index, one.op.callee().filter(|id| bodies.contains_key(id))?)));
        let Some((index, callee)) = found.filter(|(_, callee)| size + bodies[callee].size() <= largest) else {
            continue;
        };
        let continuation = inline_call(function, block, index, &bodies[&callee], chains);
        waiting.push(continuation);
        if environment.summaries.is_pure(callee) {
            waiting.extend(copy_to_each_return(function, continuation));
        }
        size = function.size();
        changed = true;
    }
    if changed {
        simplify::run(function, environment.context);
        if pure_calls::run(function, environment) {
            simplify::run(function, environment.context);
        }
    }
}

/// Tail duplication: with a copy of its own after each return, a continuation that calls again knows
/// which calls came before it. Gives the new copies.
fn copy_to_each_return(function: &mut Function, continuation: BlockId) -> Vec<BlockId> {
    let block = &function.blocks[continuation];
    if block.size() > LONGEST_CONTINUATION
        || !block.code.iter().any(|instruction| matches!(instruction.op, Op::Call(_)))
    {
        return Vec::new();
    }
    let (mut copies, mut redefinitions) = (Vec::new(), Vec::new());
    for &from in function.graph().predecessors[continuation].iter().skip(1) {
        redefinitions.extend(duplicate_for(function, continuation, &[(from, 0)]));
        copies.push(function.blocks[from].exit.edges[0].target);
    }
    repair(function, &redefinitions);
    copies
}
