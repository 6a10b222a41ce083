//! Loads and stores: of cells, of the machine's state, and of closures.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, StackSlot, StackSlotData, StackSlotKind, Value};

use super::emitter::{Emitter, Invariant};
use crate::codegen::symbols::machine_type;
use crate::ir::RoutineId;
use crate::ir::ssa::{self, Access, Area, FRAME, Operand, Store, Target, Type};
use crate::runtime::abi::{CELL_BYTES, State};

/// Every address has been checked, or is known to be good.
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// A vector may begin at any cell, so it is not aligned to its own size.
pub const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

/// The offset of a field of the machine's `State`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Field(pub i32);

macro_rules! fields {
    ($($constant:ident = $field:ident;)*) => { $(pub const $constant: Field = Field(offset_of!(State, $field) as i32);)* };
}

fields! {
    MACHINE = machine;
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
    STRAYED = strayed;
    FRAME_POINTER = frame_pointer;
}

impl Emitter<'_> {
    pub fn load_field(&mut self, Field(offset): Field) -> Value {
        self.builder.ins().load(I64, TRUSTED, self.state, offset)
    }

    /// A field that stays the same throughout a run.
    pub fn load_fixed_field(&mut self, field: Field) -> Value {
        self.invariant(Invariant::Field(field))
    }

    pub fn store_field(&mut self, Field(offset): Field, value: Value) {
        self.builder.ins().store(TRUSTED, value, self.state, offset);
    }

    pub fn read(&mut self, field: ssa::Field) -> Value {
        self.load_field(match field {
            ssa::Field::Depth => DEPTH,
            ssa::Field::ParameterCount => ARGUMENT_COUNT,
            ssa::Field::Strayed => STRAYED,
        })
    }

    pub fn set_strayed(&mut self, has_strayed: bool) {
        let flag = self.integer(has_strayed.into());
        self.store_field(STRAYED, flag);
    }

    /// Tells the runtime how many values the stack in memory holds.
    pub fn publish_depth(&mut self, depth: Operand) {
        let depth = self.value(depth);
        self.store_field(DEPTH, depth);
    }

    /// A pointer, and how many bytes beyond it the area's first cell lies.
    fn start_of(&mut self, area: Area) -> (Value, i64) {
        match area {
            Area::Letter | Area::Memory | Area::Fenced => (self.state, size_of::<State>() as i64),
            Area::Array => (self.load_fixed_field(ARRAY), 0),
            Area::Stack => (self.load_fixed_field(STACK), 0),
            Area::HostParameters => (self.load_fixed_field(ARGUMENTS), 0),
            Area::Closure => unreachable!("a closure is reached by its own pointer"),
        }
    }

    fn add_cells(&mut self, pointer: Value, cells: Operand) -> Value {
        let cells = self.value(cells);
        let bytes = self.builder.ins().ishl_imm_u(cells, i64::from(CELL_BYTES.ilog2()));
        self.builder.ins().iadd(pointer, bytes)
    }

    pub fn pointer_to(&mut self, area: Area, index: Operand) -> Value {
        let (start, skipped) = self.start_of(area);
        let (pointer, displacement) = self.displace(start, skipped, index, 0);
        self.builder.ins().iadd_imm_s(pointer, i64::from(displacement))
    }

    /// A pointer and a displacement. A constant index joins the displacement if it fits.
    fn displace(&mut self, start: Value, skipped: i64, index: Operand, offset: i64) -> (Value, i32) {
        let constant = if index == FRAME.into() { self.function.frames.constant() } else { index.integer() };
        let bytes = |cells: i64| i32::try_from(cells.checked_mul(CELL_BYTES.into())?.checked_add(skipped)?).ok();
        match constant.and_then(|constant| bytes(constant.checked_add(offset)?)) {
            Some(displacement) => (start, displacement),
            None => (self.add_cells(start, index), bytes(offset).expect("`simplify` keeps offsets small")),
        }
    }

    fn locate(&mut self, Target { access, index, pointer }: Target) -> (Value, i32) {
        let (start, skipped) = match pointer {
            _ if access.area == Area::Closure => {
                return (self.value(index), (access.offset * i64::from(CELL_BYTES)) as i32);
            }
            Some(pointer) => (self.value(pointer), 0),
            None => self.start_of(access.area),
        };
        self.displace(start, skipped, index, access.offset)
    }

    pub fn load(&mut self, target: Target, kind: Type) -> Value {
        let (pointer, displacement) = self.locate(target);
        self.builder.ins().load(machine_type(kind), flags(target.access), pointer, displacement)
    }

    pub fn store(&mut self, Store { target, value }: Store) {
        let (pointer, displacement) = self.locate(target);
        let value = self.value(value);
        self.builder.ins().store(flags(target.access), value, pointer, displacement);
    }

    /// Room in the native frame, aligned to a cell.
    pub fn new_slot(&mut self, bytes: u32) -> StackSlot {
        let room = StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, CELL_BYTES.ilog2() as u8);
        self.builder.create_sized_stack_slot(room)
    }

    fn slot_address(&mut self, number: u32, kind: Type) -> Value {
        let slot = self.slots.get(&number).copied().unwrap_or_else(|| self.new_slot(machine_type(kind).bytes()));
        self.slots.insert(number, slot);
        self.builder.ins().stack_addr(I64, slot, 0)
    }

    pub fn save(&mut self, slot: u32, operand: Operand) {
        let value = self.value(operand);
        let address = self.slot_address(slot, self.function.type_of(operand));
        self.builder.ins().store(slot_flags(self.function.type_of(operand)), value, address, 0);
    }

    pub fn restore(&mut self, slot: u32, kind: Type) -> Value {
        let address = self.slot_address(slot, kind);
        self.builder.ins().load(machine_type(kind), slot_flags(kind), address, 0)
    }

    /// Fills a record on the native stack, and gives its address.
    pub fn closure(&mut self, dispatcher: RoutineId, captured: &[Operand]) -> Value {
        let bytes = (captured.len() as u32 + 1) * u32::from(CELL_BYTES);
        let slot = self.new_slot(bytes);
        let words = [vec![self.address_of(dispatcher)], self.all_values(captured)].concat();
        let record = self.builder.ins().stack_addr(I64, slot, 0);
        for (index, word) in (0..).zip(words) {
            self.builder.ins().store(TRUSTED, word, record, index * i32::from(CELL_BYTES));
        }
        record
    }
}

fn flags(access: Access) -> MemFlagsData {
    if access.is_pair { UNALIGNED } else { TRUSTED }
}

/// A slot is aligned to one cell.
fn slot_flags(kind: Type) -> MemFlagsData {
    if machine_type(kind).is_vector() { UNALIGNED } else { TRUSTED }
}
