//! Lowering: one function of SSA code, as Cranelift's IR. Both have blocks with parameters, so values
//! and edges map one to one. Only checks, polls and a few operations add blocks of their own.
//!
//! The files of this folder lower every instruction in the plainest way, and `-O0` uses them alone.
//! When optimising, `tuning/` is offered each instruction first, and takes those that it can do better.

mod anchor;
mod arithmetic;
mod control;
mod doubles;
mod emitter;
mod memory;
mod polls;
mod services;
mod tuning;
mod vectors;

use cranelift_codegen::ir;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use self::emitter::Emitter;
pub use self::tuning::Heuristic;
use self::tuning::Tuner;
use super::locations::Locations;
use super::object_file::ObjectFile;
use super::options::Options;
use crate::ir::ssa::{Instruction, Op, Program, Type};
use crate::ir::{RoutineId, START};
use crate::opt::analysis::control_flow::ControlFlow;

pub fn function(
    result: &mut ir::Function,
    scratch: &mut FunctionBuilderContext,
    object: &mut ObjectFile,
    program: &Program,
    id: RoutineId,
    options: &Options,
) -> Locations {
    let function = &program.functions[id];
    let flow = ControlFlow::new(function);
    let mut emitter = Emitter::new(FunctionBuilder::new(result, scratch), object, program, id, options);
    let mut tuner = options.passes.optimise.then(|| Tuner::new(function, &flow, options));

    // In this order each value is defined before it is used.
    for &id in &flow.graph.order {
        let block = &function.blocks[id];
        emitter.begin_block(id);
        if let Some(tuner) = &mut tuner {
            tuner.begin_block(&mut emitter, id);
        }
        if id == START && function.is_piece && options.is_for_stepping() {
            emitter.anchor_piece();
        }
        if options.interruptible && polls::needs_poll(function, &flow.graph, id) {
            emitter.poll(block);
        }
        for instruction in &block.code {
            emitter.go_to(instruction.origin);
            if !tuner.as_ref().is_some_and(|tuner| tuner.try_instruction(&mut emitter, instruction)) {
                lower_instruction(&mut emitter, instruction);
            }
        }
        emitter.go_to(block.exit.origin);
        if !tuner.as_mut().is_some_and(|tuner| tuner.try_exit(&mut emitter, &block.exit)) {
            emitter.exit(&block.exit);
        }
    }

    let locations = emitter.finish();
    if let Some(tuner) = tuner {
        tuner.finish(result);
    }
    locations
}

fn lower_instruction(emitter: &mut Emitter<'_>, instruction: &Instruction) {
    let Instruction { op, inputs, outputs, .. } = instruction;
    let kind = emitter.result_type(instruction);
    let result = match (*op, &inputs[..]) {
        (Op::Assume(_), _) => return,
        (Op::NoteStray | Op::ForgetStray, []) => return emitter.set_strayed(*op == Op::NoteStray),
        (Op::Save(slot), &[value]) => return emitter.save(slot, value),
        (Op::Service(service), _) => return emitter.service(service, inputs, outputs),
        _ if let Some(call) = instruction.as_call() => return emitter.call(call),
        _ if let Some(store) = instruction.as_store() => return emitter.store(store),
        _ if let Some(check) = instruction.as_check() => {
            let holds = emitter.test(check.test);
            return emitter.check(holds, check);
        }

        _ if let Some(load) = instruction.as_load() => emitter.load(load.target, kind),
        (Op::Restore(slot), []) => emitter.restore(slot, kind),
        (Op::Locate(area), &[index]) => emitter.pointer_to(area, index),
        (Op::Read(field), []) => emitter.read(field),
        (Op::Closure(dispatcher), captured) => emitter.closure(dispatcher, captured),

        _ if matches!(kind, Type::Integers | Type::Doubles) => emitter.vector(instruction),
        (Op::Unary(unary), &[x]) => emitter.unary(unary, x),
        (Op::Binary(binary), &[y, x]) if kind == Type::Double => emitter.double_binary(binary, y, x),
        (Op::Binary(binary), &[y, x]) => emitter.integer_binary(binary, y, x),
        (Op::Unsigned(binary, _), &[y, x]) => emitter.unsigned_binary(binary, y, x),
        (Op::Bitwise(bitwise), &[y, x]) => emitter.bitwise(bitwise, y, x),
        (Op::Convert(conversion), &[x]) => emitter.convert(conversion, x),
        (Op::Compare(_), _) if let Some(test) = instruction.test() => {
            let holds = emitter.test(test);
            emitter.one_or_zero(holds)
        }
        _ if let Some(select) = instruction.as_select() => {
            let holds = emitter.test(select.test);
            emitter.select(holds, select)
        }
        _ => unreachable!("`expand-guards` removes guards and checkpoints, and all else has its operands"),
    };
    emitter.define(instruction.output(), result);
}
