//! Turns a function's calls to itself into jumps, when nothing but a sum or a product is left to
//! do after them. The frame still moves up, so the depth limit strikes where it would have.

use cranelift_entity::EntitySet;

use super::simplify;
use crate::ir::arithmetic::Binary;
use crate::ir::register::{Block, Exit, ExitKind, FRAME, Function, Instruction, Op, Operand, Program, Register};
use crate::ir::stack::Callee;
use crate::ir::{RoutineId, START, Type};

pub fn run(program: &mut Program, pure: &EntitySet<RoutineId>) {
    for id in program.call_graph().order {
        convert(&mut program.routines[id], id, pure);
    }
}

/// A call to the function itself at the end of a block.
struct TailCall {
    index: usize,
    offset: i64,
    /// The operation that is still applied to the result, and its other operand.
    pending: Option<(Binary, Operand)>,
}

fn tail_call(function: &Function, id: RoutineId, block: &Block) -> Option<TailCall> {
    let index = block.code.iter().rposition(|instruction| matches!(instruction.op, Op::Call { .. }))?;
    let Op::Call { callee, offset } = block.code[index].op else { return None };
    if callee != Callee::Direct(id) || block.exit.kind != ExitKind::Return {
        return None;
    }
    let returns =
        |outputs: &[Register]| block.exit.inputs.iter().copied().eq(outputs.iter().map(|&output| output.into()));
    let pending = match &block.code[index..] {
        [call] if returns(&call.outputs) => None,
        [call, last] if returns(&last.outputs) && function.results == [Type::Integer] => {
            let Op::Binary(binary @ (Binary::Add | Binary::Multiply)) = last.op else { return None };
            let result = Operand::from(call.outputs[0]);
            match last.inputs[..] {
                [y, other] | [other, y] if y == result && other != result => Some((binary, other)),
                _ => return None,
            }
        }
        _ => return None,
    };
    Some(TailCall { index, offset, pending })
}

pub fn convert(function: &mut Function, id: RoutineId, pure: &EntitySet<RoutineId>) {
    // A closure must outlive the call that it is passed to, so each call needs its own. And a
    // function in pieces returns from the others too, which know of no running total.
    if function.instructions().any(|instruction| matches!(instruction.op, Op::Closure(_))) || function.is_in_pieces() {
        return;
    }
    // Such a function gains more from `recursion`, which can find the calls that it repeats.
    let may_repeat_calls = pure.contains(id) && function.callees().filter(|(callee, _)| *callee == id).count() > 1;
    let mut calls: Vec<_> =
        function.blocks.iter().filter_map(|(at, block)| Some((at, tail_call(function, id, block)?))).collect();
    let operation =
        calls.iter().find_map(|(_, call)| call.pending).map(|(binary, _)| binary).filter(|_| !may_repeat_calls);
    calls.retain(|(_, call)| call.pending.is_none_or(|(binary, _)| Some(binary) == operation));
    if calls.is_empty() {
        return;
    }
    let (site, top) = (function.heading.site, function.blocks.next_key());
    let total = operation.map(|binary| (binary, function.registers.push(Type::Integer)));

    for (at, TailCall { index, offset, pending }) in calls {
        let block = &mut function.blocks[at];
        let call = block.code.drain(index..).next().expect("the call is there");
        if let (Some((binary, total)), Some((_, other))) = (total, pending) {
            block.code.push(Instruction::new(Op::Binary(binary), &[total.into(), other], &[total], call.site));
        }
        // An argument may be another parameter, so all are read before any is written.
        let staged: Vec<Register> =
            function.parameters.iter().map(|&one| function.registers.push(function.registers[one])).collect();
        block.code.extend(staged.iter().zip(&call.inputs).map(|(&to, &from)| Instruction::copy(to, from, call.site)));
        block.code.extend(
            function.parameters.iter().zip(&staged).map(|(&to, &from)| Instruction::copy(to, from.into(), call.site)),
        );
        block.code.push(Instruction::new(Op::Binary(Binary::Add), &[FRAME.into(), offset.into()], &[FRAME], call.site));
        block.exit = Exit::jump(top, call.site);
    }

    let mut start = Block::new(Vec::new(), Exit::jump(top, site));
    if let Some((binary, total)) = total {
        start.code.push(Instruction::copy(total, i64::from(binary == Binary::Multiply).into(), site));
        for block in function.blocks.values_mut().filter(|block| block.exit.kind == ExitKind::Return) {
            block.code.push(Instruction::new(
                Op::Binary(binary),
                &[total.into(), block.exit.inputs[0]],
                &[total],
                block.exit.site,
            ));
            block.exit.inputs[0] = total.into();
        }
    }
    let old_start = std::mem::replace(&mut function.blocks[START], start);
    function.blocks.push(old_start);
    simplify::function(function);
}
