//! Loads and stores: of cells, of the machine's state, and of closures.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Opcode, StackSlotData, StackSlotKind, Value};

use super::Lowering;
use crate::codegen::symbols::machine_type;
use crate::ir::register::{Access, Area, Operand};
use crate::ir::{RoutineId, Type};
use crate::runtime::abi::State;

/// Every address has been checked, or is known to be good.
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();
const CELL_BYTES: i64 = 8;

/// The offset of a field of the machine's `State`.
#[derive(Clone, Copy)]
pub struct Field(pub i32);

macro_rules! fields {
    ($($constant:ident = $field:ident;)*) => { $(pub const $constant: Field = Field(offset_of!(State, $field) as i32);)* };
}

fields! {
    STACK = stack;
    DEPTH = depth;
    OUTPUT_NEXT = output_next;
    OUTPUT_END = output_end;
    INPUT_NEXT = input_next;
    INPUT_END = input_end;
    ARRAY = array;
    ARGUMENTS = arguments;
    ARGUMENT_COUNT = argument_count;
    TRACING = tracing;
    SECOND_RESULT = second_result;
}

impl Lowering<'_> {
    pub(super) fn load_field(&mut self, Field(offset): Field) -> Value {
        self.builder.ins().load(I64, TRUSTED, self.state, offset)
    }

    /// A field that stays the same throughout a run, so that Cranelift can keep it out of loops.
    pub(super) fn load_fixed_field(&mut self, Field(offset): Field) -> Value {
        self.builder.ins().load(I64, TRUSTED.with_readonly().with_can_move(), self.state, offset)
    }

    pub(super) fn store_field(&mut self, Field(offset): Field, value: Value) {
        self.builder.ins().store(TRUSTED, value, self.state, offset);
    }

    /// Tells the runtime how many values the stack in memory holds.
    pub(super) fn publish_depth(&mut self, depth: Operand) {
        let depth = self.value(depth, Type::Integer);
        self.store_field(DEPTH, depth);
    }

    pub(super) fn as_constant(&self, value: Value) -> Option<i64> {
        let graph = &self.builder.func.dfg;
        match graph.insts[graph.value_def(value).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }

    /// An index as a variable part and a constant. The constant can then join the displacement.
    fn split_index(&self, index: Value) -> (Option<Value>, i64) {
        let graph = &self.builder.func.dfg;
        let small = |value| self.as_constant(value).filter(|constant| constant.unsigned_abs() < 1 << 27);
        match graph.value_def(index).inst().map(|instruction| graph.insts[instruction]) {
            _ if let Some(constant) = small(index) => (None, constant),
            Some(InstructionData::Binary { opcode: Opcode::Iadd, args: [rest, addend] })
                if let Some(constant) = small(addend) =>
            {
                (Some(rest), constant)
            }
            _ => (Some(index), 0),
        }
    }

    fn save_slot(&mut self, index: i64) -> Value {
        let data = StackSlotData::new(StackSlotKind::ExplicitSlot, CELL_BYTES as u32, 3);
        let slot = *self.save_slots.entry(index).or_insert_with(|| self.builder.create_sized_stack_slot(data));
        self.builder.ins().stack_addr(I64, slot, 0)
    }

    /// A pointer and a displacement.
    fn locate(&mut self, Access { area, offset }: Access, base: Operand) -> (Value, i32) {
        let base = self.value(base, Type::Integer);
        let (start, skipped) = match area {
            Area::Closure => return (base, (offset * CELL_BYTES) as i32),
            Area::Saved => return (self.save_slot(offset), 0),
            Area::Memory | Area::Variable | Area::Elsewhere => (self.state, size_of::<State>() as i64),
            Area::Array => (self.load_fixed_field(ARRAY), 0),
            Area::Stack => (self.load_fixed_field(STACK), 0),
            Area::HostParameters => (self.load_fixed_field(ARGUMENTS), 0),
        };
        let (index, constant) = self.split_index(base);
        let pointer = index.map_or(start, |index| {
            let bytes = self.builder.ins().ishl_imm_u(index, i64::from(CELL_BYTES.ilog2()));
            self.builder.ins().iadd(start, bytes)
        });
        let displacement = i32::try_from(skipped + (constant + offset) * CELL_BYTES);
        (pointer, displacement.expect("inlining does not nest a hundred million cells deep"))
    }

    pub(super) fn load(&mut self, access: Access, base: Operand, kind: Type) -> Value {
        let (pointer, displacement) = self.locate(access, base);
        self.builder.ins().load(machine_type(kind), TRUSTED, pointer, displacement)
    }

    pub(super) fn store(&mut self, access: Access, base: Operand, value: Operand) {
        // The bits of a constant are the same whichever type it has.
        let ((pointer, displacement), value) = (self.locate(access, base), self.value(value, Type::Integer));
        self.builder.ins().store(TRUSTED, value, pointer, displacement);
    }

    /// Fills a record on the native stack, and gives its address.
    pub(super) fn closure(&mut self, dispatcher: RoutineId, captured: &[Operand]) -> Value {
        let bytes = (captured.len() as u32 + 1) * CELL_BYTES as u32;
        let slot = self.builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, 3));
        let mut words = vec![self.address_of(dispatcher)];
        words.extend(captured.iter().map(|&value| self.value(value, Type::Integer)));
        let record = self.builder.ins().stack_addr(I64, slot, 0);
        for (index, word) in (0..).zip(words) {
            self.builder.ins().store(TRUSTED, word, record, index * CELL_BYTES as i32);
        }
        record
    }
}
