//! What `print` can show at `-g -O0`: letters, `stack`, `memory` and Mouse-2002's `array`.
//!
//! Each function keeps an [`Anchor`] in its native frame, and names that as its DWARF frame base.
//! Every location starts from there, so a name means what it does in the selected frame.

use std::mem::offset_of;

use cranelift_codegen::gimli;
use cranelift_codegen::gimli::write::{Address, AttributeValue, Expression, Unit, UnitEntryId};

use super::letters::{Letter, Letters};
use crate::codegen::locations::Anchor;
use crate::ir::Type;
use crate::runtime::abi::{CELL_BYTES, State};
use crate::target::Processor;

pub struct Variables {
    cell: UnitEntryId,
}

/// Where a function's anchor lies: so far above the stack pointer, which lies so far below the frame pointer.
#[derive(Clone, Copy)]
pub struct AnchorPlace {
    pub offset: u32,
    pub frame_bytes: u32,
}

impl Variables {
    /// Adds the names that every function shares. `info locals` leaves those out.
    pub fn new(unit: &mut Unit, cell: Type, letters: &Letters) -> Self {
        let root = unit.root();
        let encoding = if cell == Type::Double { gimli::DW_ATE_float } else { gimli::DW_ATE_signed };
        let variables = Self { cell: unit.add(root, gimli::DW_TAG_base_type) };
        let entry = unit.get_mut(variables.cell);
        entry.set(
            gimli::DW_AT_name,
            AttributeValue::String(if cell == Type::Double { "double" } else { "long" }.into()),
        );
        entry.set(gimli::DW_AT_encoding, AttributeValue::Encoding(encoding));
        entry.set(gimli::DW_AT_byte_size, AttributeValue::Udata(CELL_BYTES.into()));

        let stack = variables.array_type(unit, Some(field(offset_of!(State, depth))));
        add_variable(unit, root, "stack", stack, field(offset_of!(State, stack)));
        // Memory is too large to print whole, so it has no length, as in C's `extern long memory[]`.
        let endless = variables.array_type(unit, None);
        add_variable(unit, root, "memory", endless, cell_address(0, true));
        if cell == Type::Double {
            add_variable(unit, root, "array", endless, field(offset_of!(State, array)));
        }
        for letter in letters.globals() {
            variables.add_letter(unit, root, letter);
        }
        variables
    }

    fn array_type(&self, unit: &mut Unit, length: Option<Expression>) -> UnitEntryId {
        let array = unit.add(unit.root(), gimli::DW_TAG_array_type);
        unit.get_mut(array).set(gimli::DW_AT_type, AttributeValue::UnitRef(self.cell));
        let range = unit.add(array, gimli::DW_TAG_subrange_type);
        if let Some(length) = length {
            unit.get_mut(range).set(gimli::DW_AT_count, AttributeValue::Exprloc(length));
        }
        array
    }

    pub fn add_letter(&self, unit: &mut Unit, scope: UnitEntryId, letter: Letter) {
        add_variable(unit, scope, &letter.name.to_string(), self.cell, cell_address(letter.offset, letter.is_global));
    }

    /// Gives some code a scope of its own. gdb sets only one breakpoint for a line in each scope, and
    /// ignores a scope that declares nothing.
    pub fn add_scope(&self, unit: &mut Unit, function: UnitEntryId, start: Address, length: u32) {
        let scope = unit.add(function, gimli::DW_TAG_lexical_block);
        unit.get_mut(scope).set(gimli::DW_AT_low_pc, AttributeValue::Address(start));
        unit.get_mut(scope).set(gimli::DW_AT_high_pc, AttributeValue::Udata(length.into()));
        let declaration = unit.add(scope, gimli::DW_TAG_typedef);
        unit.get_mut(declaration).set(gimli::DW_AT_name, AttributeValue::String("cell".into()));
        unit.get_mut(declaration).set(gimli::DW_AT_type, AttributeValue::UnitRef(self.cell));
    }
}

/// The address of a function's anchor.
pub fn frame_base(AnchorPlace { offset, frame_bytes }: AnchorPlace, processor: Processor) -> Expression {
    let from_frame_pointer = i64::from(offset) - i64::from(frame_bytes);
    let mut address = Expression::new();
    match processor {
        Processor::X86_64 => address.op_breg(gimli::X86_64::RBP, from_frame_pointer),
        Processor::Aarch64 => address.op_breg(gimli::AArch64::X29, from_frame_pointer),
        Processor::Riscv64 => address.op_breg(gimli::RiscV::S0, from_frame_pointer),
        // It has no frame pointer.
        Processor::S390x => address.op_breg(gimli::Register(15), offset.into()),
    }
    address
}

fn add_variable(unit: &mut Unit, scope: UnitEntryId, name: &str, kind: UnitEntryId, location: Expression) {
    let variable = unit.add(scope, gimli::DW_TAG_variable);
    let entry = unit.get_mut(variable);
    entry.set(gimli::DW_AT_name, AttributeValue::String(name.into()));
    entry.set(gimli::DW_AT_type, AttributeValue::UnitRef(kind));
    entry.set(gimli::DW_AT_location, AttributeValue::Exprloc(location));
}

/// A pointer that the anchor holds, plus some bytes.
fn beyond(pointer: usize, bytes: u64) -> Expression {
    let mut address = Expression::new();
    address.op_fbreg(pointer as i64);
    address.op_deref();
    address.op_plus_uconst(bytes);
    address
}

/// The value of a field of the machine's state.
fn field(offset: usize) -> Expression {
    let mut value = beyond(offset_of!(Anchor, state), offset as u64);
    value.op_deref();
    value
}

fn cell_address(offset: i64, is_global: bool) -> Expression {
    let bytes = offset.cast_unsigned() * u64::from(CELL_BYTES);
    if is_global {
        beyond(offset_of!(Anchor, state), size_of::<State>() as u64 + bytes)
    } else {
        beyond(offset_of!(Anchor, letters), bytes)
    }
}
