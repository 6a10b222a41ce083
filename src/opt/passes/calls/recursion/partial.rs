//! Partial inlining. In a tree of calls, most end at the callee's first test.

use crate::ir::ssa::{Area, Call, Exit, ExitKind, Function, Instruction, Op, Operand, Step};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, RoutineId, START};
use crate::opt::passes::environment::Environment;
use crate::opt::passes::values::simplify;

/// The most code in a first test together with the return that it leads to.
const LONGEST_PATH: usize = 18;

/// A stand-in for a function that begins with a test and a quick return. It goes that way if it can,
/// and otherwise calls the function, which starts again from the top.
///
/// That is safe because nothing happens on the way to the test but stores of letters. They wait
/// until the quick return is certain, and no load on the way may read them. Only those that come
/// before all loads need not wait, since making them twice changes nothing.
pub fn first_test(id: RoutineId, function: &Function, environment: Environment<'_>) -> Option<Function> {
    let path = quick_path(function)?;
    let (&quick, tests) = path.split_last()?;
    let effects = environment.effects(function);
    let mut stand_in = function.clone();
    let slow = call_of(id, &mut stand_in);
    let mut delayed: Vec<Instruction> = Vec::new();
    let mut has_loaded = false;
    for (&block, &next) in tests.iter().zip(&path[1..]) {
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
        for edge in stand_in.blocks[block].exit.edges.iter_mut().filter(|edge| edge.target != next) {
            *edge = slow.into();
        }
    }
    stand_in.blocks[quick].code.splice(..0, delayed);
    simplify::run(&mut stand_in, environment.context);
    Some(stand_in)
}

/// The blocks from the start to a return, through one choice and any number of guards.
fn quick_path(function: &Function) -> Option<Vec<BlockId>> {
    let mut path = Vec::new();
    let mut size = 0;
    let mut current = START;
    loop {
        let block = &function.blocks[current];
        path.push(current);
        size += block.size();
        let likely: Vec<BlockId> = block.exit.targets().filter(|&target| !function.blocks[target].is_cold).collect();
        let is_quick = |&&target: &&BlockId| {
            let block = &function.blocks[target];
            let calls = block.code.iter().any(|instruction| matches!(instruction.op, Op::Call(_)));
            block.exit.kind == ExitKind::Return && !calls && size + block.size() <= LONGEST_PATH
        };
        match likely[..] {
            [next] if size < LONGEST_PATH && !path.contains(&next) => current = next,
            [_, _] => {
                path.push(*likely.iter().find(is_quick)?);
                return Some(path);
            }
            _ => return None,
        }
    }
}

/// Adds a block that calls the real function with the stand-in's own arguments.
fn call_of(id: RoutineId, stand_in: &mut Function) -> BlockId {
    let origin = stand_in.heading.site.into();
    let arguments: Vec<Operand> = stand_in.parameters().iter().map(|&parameter| parameter.into()).collect();
    let outputs: Vec<_> = stand_in.results.clone().into_iter().map(|kind| stand_in.types.push(kind)).collect();
    let results: Vec<Operand> = outputs.iter().map(|&output| output.into()).collect();
    let call = Call { callee: Callee::Direct(id), offset: 0, step: Step::Hidden, is_guarded: false };
    let block = stand_in.add_block();
    stand_in.blocks[block].code.push(Instruction::new(Op::Call(call), &arguments, &outputs, origin));
    stand_in.blocks[block].exit = Exit::leave(ExitKind::Return, &results, origin);
    block
}
