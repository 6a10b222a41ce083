//! Recursive inlining: inlines small recursive functions into each other a few levels deep, so that
//! most calls cost nothing.
//!
//! ```text
//! v3 = call macro_F(v2) at frame + 26    →    if v2 < 2 then b4(v2) else b3
//!                                             b3: v5 = call macro_F(v6) at frame + 52
//!                                                 …
//! ```
//!
//! In a pure function this often brings two equal calls together, and then one is left out.
//!
//! It is safe for the reasons that any inlining is: the copy keeps its frame and its checks.

mod repeated_calls;

use rustc_hash::FxHashMap;

use crate::ir::ssa::{Function, InlineStacks, Instruction, Op, Program, Purpose};
use crate::ir::stack::Service;
use crate::ir::{BlockId, RoutineId};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::summaries::Summaries;
use crate::opt::edit::cloning::duplicate_for;
use crate::opt::edit::inlining::inline_call;
use crate::opt::edit::variables::repair;
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes, clean_up};

/// The largest function that is inlined. Beside a larger one, a call costs little.
pub const LARGEST_BODY: usize = 50;
/// The size to which a function may grow, and a pure one, which often shrinks again. Past these, build
/// time rose and run time did not fall.
const LARGEST: usize = 130;
const LARGEST_PURE: usize = 180;
/// How many levels are inlined at most. A function that works on memory gains less from each.
const LEVELS: usize = 2;
const PURE_LEVELS: usize = 5;
/// The program may double, and grow by this much more, so that a small one can reach those sizes.
const EXTRA_BUDGET: usize = 300;
/// The longest continuation of a pure call that is copied to each of the callee's returns. That is
/// enough for a second call and its arguments.
const LONGEST_CONTINUATION: usize = 12;

/// What to put in the place of a call of each function.
pub type Bodies = FxHashMap<RoutineId, Function>;

pub fn run(program: &mut Program, options: &Options) -> Changes {
    let mut changes = Changes::new();
    let recursions = worthwhile_recursions(program);
    if recursions.is_empty() {
        return changes;
    }
    let summaries = Summaries::new(program);
    let mut budget = budget(program);
    for members in recursions {
        let small = members.iter().filter(|&&id| program.functions[id].size() <= LARGEST_BODY);
        let bodies: Bodies = small.map(|&id| (id, program.functions[id].clone())).collect();
        for id in members {
            let function = &mut program.functions[id];
            let (size, is_pure) = (function.size(), summaries.is_pure(id));
            let largest = (size + budget).min(if is_pure { LARGEST_PURE } else { LARGEST });
            for _ in 0..levels(function, is_pure) {
                if !inline_calls(function, &bodies, largest, &summaries, &mut program.inline_stacks) {
                    break;
                }
                clean_up(function, &program.context, options);
                if repeated_calls::remove(function, &summaries) {
                    clean_up(function, &program.context, options);
                }
                changes[id] = Change::Tidy;
            }
            budget = (budget + size).saturating_sub(function.size());
        }
    }
    changes
}

/// By how much all the recursions of a program together may grow.
pub fn budget(program: &Program) -> usize {
    program.functions.values().map(Function::size).sum::<usize>() + EXTRA_BUDGET
}

/// The members of each recursion in which calls take much of the time.
pub fn worthwhile_recursions(program: &Program) -> Vec<Vec<RoutineId>> {
    let is_slow = |one: &Instruction| {
        matches!(one.op, Op::Service(Service::ReadNumber | Service::WriteNumber | Service::Trace { .. }))
    };
    let mut recursions = Vec::new();
    for mut component in program.call_graph().components().into_iter().filter(|component| component.is_cyclic) {
        component.members.retain(|&id| {
            let function = &program.functions[id];
            function.purpose == Purpose::Usual && !function.is_piece && !function.instructions().any(is_slow)
        });
        recursions.push(component.members);
    }
    recursions
}

/// Where a loop of a pure function makes several calls, inlining gains less than it costs in build time.
fn levels(function: &Function, is_pure: bool) -> usize {
    let flow = ControlFlow::new(function);
    let repeated = flow.graph.order.iter().filter(|&&block| flow.loops.repeats(block));
    let calls = repeated.flat_map(|&block| &function.blocks[block].code).filter_map(Instruction::as_call);
    match calls.count() {
        _ if !is_pure => LEVELS,
        0 | 1 => PURE_LEVELS,
        _ => 0,
    }
}

/// Inlines the calls that the function has now, as long as it stays within `largest`. Says whether there were any.
pub fn inline_calls(
    function: &mut Function,
    bodies: &Bodies,
    largest: usize,
    summaries: &Summaries,
    stacks: &mut InlineStacks,
) -> bool {
    let mut waiting: Vec<BlockId> =
        function.blocks.keys().rev().filter(|&block| !function.blocks[block].is_cold).collect();
    let mut has_changed = false;
    while let Some(block) = waiting.pop() {
        let mut callees = function.blocks[block].code.iter().map(|one| one.op.callee()).enumerate();
        let found = callees.find_map(|(index, callee)| Some((index, callee.filter(|id| bodies.contains_key(id))?)));
        let Some((index, callee)) = found.filter(|(_, callee)| function.size() + bodies[callee].size() <= largest)
        else {
            continue;
        };
        let continuation = inline_call(function, block, index, &bodies[&callee], stacks);
        waiting.push(continuation);
        if summaries.is_pure(callee) {
            waiting.extend(copy_to_each_return(function, continuation));
        }
        has_changed = true;
    }
    has_changed
}

/// Tail duplication: with a copy of its own after each return, a continuation that calls again knows
/// which calls came before it. Gives the new copies.
fn copy_to_each_return(function: &mut Function, continuation: BlockId) -> Vec<BlockId> {
    let block = &function.blocks[continuation];
    if block.size() > LONGEST_CONTINUATION || !block.has_calls() {
        return Vec::new();
    }
    let (mut copies, mut redefinitions) = (Vec::new(), Vec::new());
    for &from in function.graph().predecessors[continuation].iter().skip(1) {
        redefinitions.extend(duplicate_for(function, continuation, &[(from, 0)]));
        copies.extend(function.blocks[from].exit.targets());
    }
    repair(function, &redefinitions);
    copies
}
