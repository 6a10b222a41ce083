//! Tail recursion elimination: a function's call to itself becomes a jump, if nothing but a sum or a
//! product is left to do after it. That goes into a running total instead.
//!
//! ```text
//! v3 = call macro_F(v2) at frame + 26          b1(v5: address, v1, v6):
//! v4 = multiply v3, v1                    →      …
//! return v4                                      jump b1(v5 + 26, v2, v6 * v1)
//! ```
//!
//! It is safe because integers wrap, so the order of a sum or a product does not matter, and because
//! the frame still moves up: letters lie where they did, and the limit on calls strikes where it did.

use crate::ir::arithmetic::Binary;
use crate::ir::ssa::{
    Block, Edge, Exit, ExitKind, Function, InlineStacks, Link, Op, Operand, Program, Purpose, Removal, Type,
};
use crate::ir::{BlockId, RoutineId, START};
use crate::opt::analysis::summaries::Summaries;
use crate::opt::edit::blocks::split_block;
use crate::opt::edit::builder::Builder;
use crate::opt::edit::inlining::{Origins, arguments_with_frame, call_instead_of_continuing};
use crate::opt::edit::substitution::Substitution;
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes};

pub fn run(program: &mut Program, _: &Options) -> Changes {
    let mut changes = Changes::new();
    let mut summaries = None;
    for id in program.functions.keys() {
        let function = &program.functions[id];
        if function.purpose == Purpose::Usual && function.mentions().any(|callee| callee == id) {
            let is_pure = summaries.get_or_insert_with(|| Summaries::new(program)).is_pure(id);
            let has_changed = convert(&mut program.functions[id], id, is_pure, &mut program.inline_stacks);
            changes[id] = Change::NeedsCleanUp.when(has_changed);
        }
    }
    changes
}

/// A call of the function itself at the end of a block.
struct TailCall {
    block: BlockId,
    index: usize,
    /// The operation by which its result goes into the function's, unless that is the result itself.
    pending: Option<Binary>,
}

fn tail_call(function: &Function, id: RoutineId, at: BlockId, block: &Block) -> Option<TailCall> {
    let index = block.code.iter().rposition(|one| !one.can_run_anywhere() && !one.op.is_note())?;
    let call = &block.code[index];
    if call.op.callee() != Some(id) || block.exit.kind != ExitKind::Return {
        return None;
    }
    if call.outputs.iter().map(|&output| Operand::from(output)).eq(block.exit.inputs.iter().copied()) {
        return Some(TailCall { block: at, index, pending: None });
    }
    if function.results != [Type::Integer] {
        return None;
    }
    // The result must pass through one kind of operation, once each time, and go nowhere else.
    let mut result = Operand::from(call.output());
    let mut carriers = vec![result];
    let mut pending = None;
    for instruction in block.code[index + 1..].iter().filter(|instruction| !instruction.op.is_note()) {
        match (instruction.op, instruction.inputs.iter().filter(|input| carriers.contains(input)).count()) {
            (_, 0) => {}
            (Op::Binary(binary @ (Binary::Add | Binary::Multiply)), 1)
                if instruction.inputs.contains(&result) && *pending.get_or_insert(binary) == binary =>
            {
                result = instruction.output().into();
                carriers.push(result);
            }
            _ => return None,
        }
    }
    if block.exit.inputs[..] == [result] { Some(TailCall { block: at, index, pending }) } else { None }
}

/// Says whether there was anything to convert.
fn convert(function: &mut Function, id: RoutineId, is_pure: bool, stacks: &mut InlineStacks) -> bool {
    // A closure must outlive the call that it is passed to, so each call needs its own.
    if function.instructions().any(|instruction| matches!(instruction.op, Op::Closure(_))) {
        return false;
    }
    let mut calls: Vec<TailCall> =
        function.blocks.iter().filter_map(|(at, block)| tail_call(function, id, at, block)).collect();
    let mut operation = calls.iter().find_map(|call| call.pending);
    // Such a function gains more from `recursion`, which can find the calls that it repeats.
    if is_pure && function.mentions().filter(|&callee| callee == id).count() > 1 {
        operation = None;
    }
    calls.retain(|call| call.pending.is_none() || call.pending == operation);
    if calls.is_empty() {
        return false;
    }

    let header = make_header(function);
    let total = operation.map(|binary| {
        function.blocks[START].exit.edges[0].arguments.push(identity(binary));
        (binary, Operand::from(function.add_parameter(header, Type::Integer)))
    });
    for mut call in calls {
        if call.block == START {
            call.block = header;
        }
        jump_instead(function, &call, header, total);
    }
    if let Some((binary, total)) = total {
        apply_total_at_returns(function, binary, total);
    }
    let mut origins = Origins::under(Link::Removed(Removal::TailCalls), stacks);
    for block in function.blocks.values_mut() {
        for instruction in &mut block.code {
            origins.extend(&mut instruction.origin);
        }
        origins.extend(&mut block.exit.origin);
    }
    true
}

fn identity(binary: Binary) -> Operand {
    Operand::Integer((binary == Binary::Multiply).into())
}

/// Moves the function's code behind a block whose parameters stand for the function's own.
fn make_header(function: &mut Function) -> BlockId {
    let header = split_block(function, START, 0);
    let parameters = function.parameters().to_vec();
    let mut substitution = Substitution::default();
    for &parameter in &parameters {
        substitution.replace(parameter, function.add_parameter(header, function.types[parameter]).into());
    }
    substitution.apply(function);
    function.blocks[START].exit.edges[0].arguments = parameters.into_iter().map(Operand::from).collect();
    header
}

fn jump_instead(function: &mut Function, tail: &TailCall, header: BlockId, total: Option<(Binary, Operand)>) {
    let block = &mut function.blocks[tail.block];
    let mut rest = block.code.split_off(tail.index);
    let instruction = rest.remove(0);
    let mut builder = Builder { function, block: tail.block, origin: instruction.origin };
    let mut arguments = arguments_with_frame(&mut builder, instruction.as_call().expect("it was found as a call"));
    match (total, tail.pending) {
        // With the total in the place of the call's result, what followed gives the new total.
        (Some((_, total)), Some(_)) => {
            for mut pending in rest.into_iter().filter(|pending| !pending.op.is_note()) {
                for input in pending.inputs.iter_mut().filter(|input| **input == instruction.output().into()) {
                    *input = total;
                }
                builder.push(pending);
            }
            arguments.extend_from_slice(&builder.function.blocks[tail.block].exit.inputs);
        }
        (Some((_, total)), None) => arguments.push(total),
        (None, _) => {}
    }
    function.blocks[tail.block].exit = Exit::jump(Edge { target: header, arguments }, instruction.origin);
}

fn apply_total_at_returns(function: &mut Function, binary: Binary, total: Operand) {
    for id in function.blocks.keys() {
        if let ExitKind::Continue(piece) = function.blocks[id].exit.kind {
            call_instead_of_continuing(function, id, piece, &[Type::Integer]);
        }
        if let (ExitKind::Return, &[result]) = (&function.blocks[id].exit.kind, &function.blocks[id].exit.inputs[..]) {
            let whole = Builder::at_end(function, id).binary(binary, total, result);
            function.blocks[id].exit.inputs = [whole].into_iter().collect();
        }
    }
}
