//! Partial inlining. In a tree of calls most end at one of the callee's first tests, so those are made before the call.
//!
//! ```text
//! v3 = call macro_F(v2) at frame + 26    →    if v2 < 2 then b4(v2) else b3
//!                                             b3: v5 = call macro_F(v2) at frame + 26
//!                                                 jump b4(v5)
//!                                             b4(v3):
//! ```
//!
//! It is safe because nothing happens on the way to the test but stores of letters. They wait until
//! the quick return is certain, and no load on the way may read them. Only those that come before all
//! loads need not wait, since making them twice changes nothing.

use super::recursion::{self, Bodies, LARGEST_BODY};
use crate::ir::ssa::{Area, Exit, ExitKind, Function, Instruction, Op, Operand, Program};
use crate::ir::{BlockId, RoutineId, START};
use crate::opt::analysis::effects::Effects;
use crate::opt::analysis::summaries::Summaries;
use crate::opt::edit::inlining::call_instead_of_continuing;
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes, clean_up};

/// The most code in the first tests together with a return that they lead to. More would cost about
/// as much as the call, on the way where it is done twice.
const LONGEST_PATH: usize = 18;

pub fn run(program: &mut Program, options: &Options) -> Changes {
    let mut changes = Changes::new();
    let recursions = recursion::worthwhile_recursions(program);
    if recursions.is_empty() {
        return changes;
    }
    let summaries = Summaries::new(program);
    let mut budget = recursion::budget(program);
    for members in recursions {
        let mut stand_ins = Bodies::default();
        for &id in &members {
            let function = &program.functions[id];
            if let Some(mut stand_in) = stand_in(id, function, Effects::new(function, &program.context, &summaries)) {
                clean_up(&mut stand_in, &program.context, options);
                stand_ins.insert(id, stand_in);
            }
        }
        for id in members {
            let function = &mut program.functions[id];
            let size = function.size();
            let largest = size + LARGEST_BODY.min(budget);
            let has_changed =
                recursion::inline_calls(function, &stand_ins, largest, &summaries, &mut program.inline_stacks);
            changes[id] = Change::NeedsCleanUp.when(has_changed);
            budget = (budget + size).saturating_sub(function.size());
        }
    }
    changes
}

/// A stand-in for a function that begins with tests and quick returns. It goes those ways if it can,
/// and otherwise calls the function, which starts again from the top.
fn stand_in(id: RoutineId, function: &Function, effects: Effects<'_>) -> Option<Function> {
    let Opening { tests, returns } = Opening::of(function)?;
    let mut stand_in = function.clone();
    let slow = call_of(id, &mut stand_in);
    let mut delayed: Vec<Instruction> = Vec::new();
    let mut has_loaded = false;
    for (index, &block) in tests.iter().enumerate() {
        stand_in.blocks[block].code.clear();
        for instruction in &function.blocks[block].code {
            let mut stores = delayed.iter().filter_map(|store| effects.location(function, store));
            match instruction.op {
                Op::Store(access) if access.area == Area::Letter => delayed.push(instruction.clone()),
                Op::Check(..) => return None,
                op if op.has_side_effect() => return None,
                op => {
                    if stores.any(|letter| effects.may_read(function, instruction, &letter)) {
                        if has_loaded {
                            return None;
                        }
                        stand_in.blocks[block].code.append(&mut delayed);
                    }
                    has_loaded |= matches!(op, Op::Load(_));
                    stand_in.blocks[block].code.push(instruction.clone());
                }
            }
        }
        for edge in &mut stand_in.blocks[block].exit.edges {
            if tests.get(index + 1) != Some(&edge.target) && !returns.contains(&edge.target) {
                *edge = slow.into();
            }
        }
    }
    for quick in returns {
        stand_in.blocks[quick].code.splice(..0, delayed.iter().cloned());
    }
    Some(stand_in)
}

/// The way from a function's start through its guards and its base cases.
struct Opening {
    /// The blocks on that way. After the first base case they only compute.
    tests: Vec<BlockId>,
    returns: Vec<BlockId>,
}

impl Opening {
    fn of(function: &Function) -> Option<Self> {
        let mut opening = Self { tests: Vec::new(), returns: Vec::new() };
        let mut since_base_case = Vec::new();
        let mut size = 0;
        let mut current = START;
        while size < LONGEST_PATH && !opening.tests.contains(&current) && !since_base_case.contains(&current) {
            let block = &function.blocks[current];
            let only_computes = block.code.iter().all(|one| one.op.is_pure() || one.op.is_note());
            if opening.returns.contains(&current) || !(only_computes || opening.returns.is_empty()) {
                break;
            }
            since_base_case.push(current);
            size += block.size();
            let likely: Vec<BlockId> =
                block.exit.targets().filter(|&target| !function.blocks[target].is_cold).collect();
            let is_quick = |target: BlockId| {
                let block = &function.blocks[target];
                block.exit.kind == ExitKind::Return && !block.has_calls() && size + block.size() <= LONGEST_PATH
            };
            current = match likely[..] {
                [next] => next,
                [quick, next] | [next, quick] if is_quick(quick) => {
                    opening.tests.append(&mut since_base_case);
                    if !opening.returns.contains(&quick) {
                        opening.returns.push(quick);
                    }
                    next
                }
                _ => break,
            };
        }
        if opening.returns.is_empty() { None } else { Some(opening) }
    }
}

/// Adds a block that calls the real function with the stand-in's own arguments.
fn call_of(id: RoutineId, stand_in: &mut Function) -> BlockId {
    let origin = stand_in.heading.site.into();
    let arguments: Vec<Operand> = stand_in.parameters().iter().map(|&parameter| parameter.into()).collect();
    let block = stand_in.add_block();
    stand_in.blocks[block].exit = Exit::leave(ExitKind::Continue(id), &arguments, origin);
    call_instead_of_continuing(stand_in, block, id, &stand_in.results.clone());
    block
}
