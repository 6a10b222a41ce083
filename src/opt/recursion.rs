//! Inlines small recursive functions into themselves a few times, so that most calls, and above
//! all those that end at once, cost nothing. Needs `dead-stores`.
//!
//! In a pure function, one that only computes its result from its arguments, this often brings
//! two equal calls together, and the second is then left out.

use cranelift_entity::{EntityRef, EntitySet};

use super::simplify;
use crate::ir::arithmetic::Binary;
use crate::ir::register::{Block, Exit, ExitKind, FRAME, Function, Instruction, Op, Program, Register};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, Fault, RoutineId};

/// The size to which a function may grow, and the most rounds of inlining.
const LARGEST: usize = 110;
const MOST_ROUNDS: usize = 2;
/// The most code after a pure call that is copied to each of the callee's returns.
const LONGEST_SEQUEL: usize = 12;

/// The functions whose results depend on their arguments alone, and that have no effect but failing.
pub fn pure_functions(program: &Program) -> EntitySet<RoutineId> {
    let mut pure = EntitySet::new();
    for component in program.call_graph().components() {
        pure.extend(component.members.iter().copied());
        if !component.members.iter().all(|&id| is_pure(&program.routines[id], &pure)) {
            component.members.iter().for_each(|&id| _ = pure.remove(id));
        }
    }
    pure
}

fn is_pure(function: &Function, pure: &EntitySet<RoutineId>) -> bool {
    // The frame may decide whether a call is too deep, but must not become a value.
    let frame = FRAME.into();
    let instructions = function.instructions().all(|instruction| match instruction.op {
        Op::Check(_, Fault::CallsTooDeep) => true,
        Op::Call { callee: Callee::Direct(callee), .. } => {
            pure.contains(callee) && !instruction.inputs[1..].contains(&frame)
        }
        Op::Call { .. }
        | Op::Load(_)
        | Op::Store(_)
        | Op::Service(_)
        | Op::Closure(_)
        | Op::HostDepth
        | Op::HostCount => false,
        _ => !instruction.inputs.contains(&frame),
    });
    instructions && function.blocks.values().all(|block| !block.exit.inputs.contains(&frame))
}

pub fn run(program: &mut Program, pure: &EntitySet<RoutineId>) {
    for id in program.call_graph().order {
        let function = &mut program.routines[id];
        if function.is_fallback || function.size() > LARGEST / 2 || function.callees().all(|(callee, _)| callee != id) {
            continue;
        }
        let body = function.clone();
        for _ in 0..MOST_ROUNDS {
            // Blocks that this round adds wait for the next, except those that hold the caller's own code.
            let mut waiting: Vec<BlockId> = function.blocks.keys().rev().collect();
            while let Some(block) = waiting.pop().filter(|_| function.size() + body.size() <= LARGEST) {
                let is_recursive =
                    |one: &Instruction| matches!(one.op, Op::Call { callee, .. } if callee == Callee::Direct(id));
                if let Some(index) = function.blocks[block].code.iter().position(is_recursive) {
                    waiting.extend(inline(function, block, index, &body, pure.contains(id)));
                }
            }
            simplify::with_pure_calls(function, pure);
        }
    }
}

/// Replaces one call with `body`, and gives the blocks that hold what followed the call.
fn inline(function: &mut Function, at: BlockId, index: usize, body: &Function, is_pure: bool) -> Vec<BlockId> {
    let (first_register, first_block) = (function.registers.len(), function.blocks.len());
    let moved = |register: Register| Register::new(first_register + register.index());
    body.registers.values().for_each(|&kind| _ = function.registers.push(kind));

    let block = &mut function.blocks[at];
    let sequel = Block { code: block.code.split_off(index + 1), exit: block.exit.clone(), is_cold: block.is_cold };
    let call = block.code.pop().expect("the call is there");
    let Op::Call { offset, .. } = call.op else { unreachable!("it was found as a call") };
    block.code.push(Instruction::new(
        Op::Binary(Binary::Add),
        &[call.inputs[0], offset.into()],
        &[moved(FRAME)],
        call.site,
    ));
    let arguments = body.parameters.iter().zip(&call.inputs).skip(1);
    block.code.extend(arguments.map(|(&to, &from)| Instruction::copy(moved(to), from, call.site)));
    block.exit = Exit::jump(BlockId::new(first_block), call.site);

    let mut returns = Vec::new();
    for mut block in body.blocks.values().cloned() {
        block.rename(moved);
        block.exit.targets.iter_mut().for_each(|target| *target = BlockId::new(first_block + target.index()));
        if block.exit.kind == ExitKind::Return {
            block.code.extend(
                call.outputs.iter().zip(&block.exit.inputs).map(|(&to, &from)| Instruction::copy(to, from, call.site)),
            );
            returns.push(function.blocks.next_key());
        }
        function.blocks.push(block);
    }
    // With a copy of its own after each return, the sequel knows which calls came before it.
    let copies = if is_pure && sequel.code.len() <= LONGEST_SEQUEL { returns.len() } else { 1 };
    let sequels: Vec<BlockId> = (0..copies).map(|_| function.blocks.push(sequel.clone())).collect();
    for (&from, &to) in returns.iter().zip(sequels.iter().cycle()) {
        function.blocks[from].exit = Exit::jump(to, call.site);
    }
    sequels
}
