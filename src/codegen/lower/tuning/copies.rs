//! Adds copies that help Cranelift's register allocator.
//!
//! Parameters, arguments, results and some arithmetic are tied to fixed registers. The allocator
//! tries to keep such a value in that register all its life. When it cannot, it cuts the life into
//! scraps, and loops fill with moves. A copy at each tie leaves the long-lived value free.
//!
//! Cranelift has no copy instruction. Adding 0 serves, between two casts that cost nothing but keep
//! the back end from folding the sum into its neighbours.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{BlockArg, Function, Inst, InstBuilder, MemFlagsData, Opcode, Value};
use cranelift_entity::SecondaryMap;

type UseCounts = SecondaryMap<Value, u32>;

pub fn add(function: &mut Function) {
    let mut uses = UseCounts::new();
    let instructions = function.layout.blocks().flat_map(|block| function.layout.block_insts(block));
    for value in instructions.flat_map(|instruction| function.dfg.inst_values(instruction)) {
        uses[value] += 1;
    }
    let mut cursor = FuncCursor::new(function);
    while cursor.next_block().is_some() {
        while let Some(instruction) = cursor.next_inst() {
            let opcode = cursor.func.dfg.insts[instruction].opcode();
            let is_wide = matches!(
                opcode,
                Opcode::Smulhi | Opcode::Umulhi | Opcode::Sdiv | Opcode::Udiv | Opcode::Srem | Opcode::Urem
            );
            if opcode.is_call() || is_wide {
                cursor.set_srcloc(cursor.func.srcloc(instruction));
                copy_around(&mut cursor, instruction, &uses);
            }
        }
    }
    copy_parameters(function);
}

fn copy(cursor: &mut FuncCursor<'_>, value: Value) -> Value {
    if cursor.func.dfg.value_type(value) != I64 {
        return value;
    }
    let sum = add_zero(cursor, value);
    cursor.ins().bitcast(I64, MemFlagsData::new(), sum)
}

fn add_zero(cursor: &mut FuncCursor<'_>, value: Value) -> Value {
    let hidden = cursor.ins().bitcast(I64, MemFlagsData::new(), value);
    cursor.ins().iadd_imm_s(hidden, 0)
}

/// Copies the arguments before an instruction that needs fixed registers, and the results after it.
fn copy_around(cursor: &mut FuncCursor<'_>, instruction: Inst, uses: &UseCounts) {
    for index in 0..cursor.func.dfg.inst_args(instruction).len() {
        let argument = cursor.func.dfg.inst_args(instruction)[index];
        // A constant is made afresh at each use, and a value made just for this one has no life to spoil.
        let is_short_lived = cursor.func.dfg.value_def(argument).inst().is_some_and(|source| {
            let is_near = cursor.func.layout.inst_block(source) == cursor.current_block();
            cursor.func.dfg.insts[source].opcode() == Opcode::Iconst || (is_near && uses[argument] == 1)
        });
        if !is_short_lived {
            cursor.func.dfg.inst_args_mut(instruction)[index] = copy(cursor, argument);
        }
    }
    for result in cursor.func.dfg.inst_results(instruction).to_vec() {
        if cursor.func.dfg.value_type(result) == I64 {
            let tied = cursor.func.dfg.replace_result(result, I64);
            cursor.goto_after_inst(instruction);
            let sum = add_zero(cursor, tied);
            cursor.ins().with_result(result).bitcast(I64, MemFlagsData::new(), sum);
            cursor.goto_inst(instruction);
        }
    }
}

/// The copies go in a new first block, which passes them to the old one.
fn copy_parameters(function: &mut Function) {
    let Some(body) = function.layout.entry_block() else { return };
    let first = function.dfg.make_block();
    function.layout.insert_block(first, body);
    let mut cursor = FuncCursor::new(function).at_bottom(first);
    let mut arguments: Vec<BlockArg> = Vec::new();
    for index in 0..cursor.func.dfg.num_block_params(body) {
        let kind = cursor.func.dfg.value_type(cursor.func.dfg.block_params(body)[index]);
        let tied = cursor.func.dfg.append_block_param(first, kind);
        arguments.push(copy(&mut cursor, tied).into());
    }
    cursor.ins().jump(body, &arguments);
}
