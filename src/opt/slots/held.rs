//! The compile-time stack: the values that are held in registers, above those in memory.

use super::translator::Translator;
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::register::{Access, Area, Conversion, Op, Operand, Register, Test};
use crate::ir::{Fault, Type};

/// More room than any limit gives, and its opposite: no room that is known of.
pub const PLENTY: i64 = 1 << 60;
pub const UNKNOWN: i64 = -PLENTY;
/// A held value.
#[derive(Clone, Copy)]
pub enum Slot {
    Value(Operand),
    /// The address of a letter: a base and an offset, not yet added.
    Letter(Operand, i64),
}

/// What is known of the whole depth, in memory and held.
#[derive(Clone, Copy, PartialEq)]
pub struct Bounds {
    /// So many values can be popped.
    pub least: i64,
    /// So many can be pushed.
    pub room: i64,
}

impl Bounds {
    pub const UNKNOWN: Self = Self { least: 0, room: UNKNOWN };

    pub fn grow(&mut self, values: i64) {
        (self.least, self.room) = (self.least + values, self.room - values);
    }
}

impl Translator<'_> {
    /// A small integer as a cell.
    pub fn cell(&mut self, integer: Operand) -> Operand {
        match self.context.cell {
            Type::Integer => integer,
            Type::Double => self.compute(Op::Convert(Conversion::ToDouble), &[integer], Type::Double),
        }
    }

    pub fn value(&mut self, slot: Slot) -> Operand {
        match slot {
            Slot::Value(value) => value,
            Slot::Letter(base, offset) => {
                let address = self.add(base, offset);
                self.cell(address)
            }
        }
    }

    pub fn push(&mut self, slot: Slot) {
        self.held.push(slot);
        self.bounds.grow(1);
    }

    pub fn pop_slot(&mut self) -> Slot {
        self.bounds.grow(-1);
        self.held.pop().expect("`require` comes before each pop")
    }

    pub fn pop(&mut self) -> Operand {
        let slot = self.pop_slot();
        self.value(slot)
    }

    /// Pops values, and gives the deepest first.
    pub fn pop_many(&mut self, count: usize) -> Vec<Operand> {
        let mut values: Vec<Operand> = (0..count).map(|_| self.pop()).collect();
        values.reverse();
        values
    }

    pub fn stored(&self) -> Register {
        self.stored.expect("a routine with a fixed effect never needs the stack in memory")
    }

    /// Makes sure that `count` values are held, fetching them from memory if need be.
    pub fn require(&mut self, count: usize) {
        let missing = count.saturating_sub(self.held.len()) as i64;
        if missing == 0 {
            return;
        }
        let stored = self.stored();
        if self.bounds.least < count as i64 {
            let check = Op::Check(Test::integers(Relation::GreaterOrEqual), Fault::StackUnderflow);
            self.emit(check, &[stored.into(), missing.into()], &[]);
            self.bounds.least = count as i64;
        }
        for below in 1..=missing {
            let value = self.compute(
                Op::Load(Access { area: Area::Stack, offset: -below }),
                &[stored.into()],
                self.context.cell,
            );
            self.held.insert(0, Slot::Value(value));
        }
        self.emit(Op::Binary(Binary::Subtract), &[stored.into(), missing.into()], &[stored]);
    }

    /// The test for whether `count` more values fit on the stack.
    pub fn room_test(&self, count: i64) -> (Test, [Operand; 2]) {
        let most_stored = self.context.limits.stack as i64 - self.held.len() as i64 - count;
        (Test::integers(Relation::LessOrEqual), [self.stored().into(), most_stored.into()])
    }

    pub fn reserve(&mut self, count: i64) {
        if self.bounds.room < count {
            let (test, inputs) = self.room_test(count);
            self.emit(Op::Check(test, Fault::StackOverflow), &inputs, &[]);
            self.bounds.room = count;
        }
    }

    /// Writes values just above the stack in memory.
    pub fn write_above(&mut self, slots: &[Slot]) {
        for (offset, &slot) in (0..).zip(slots) {
            let inputs = [self.stored().into(), self.value(slot)];
            self.emit(Op::Store(Access { area: Area::Stack, offset }), &inputs, &[]);
        }
    }

    /// Moves all held values but the top `keep` to memory.
    pub fn spill(&mut self, keep: usize) {
        let spilled: Vec<Slot> = self.held.drain(..self.held.len() - keep).collect();
        if !spilled.is_empty() {
            self.write_above(&spilled);
            let stored = self.stored();
            self.emit(Op::Binary(Binary::Add), &[stored.into(), (spilled.len() as i64).into()], &[stored]);
        }
    }

    /// Moves the whole stack to memory, and gives its depth.
    pub fn spill_all(&mut self) -> Operand {
        self.spill(0);
        self.stored().into()
    }

    pub fn clear(&mut self) {
        self.held.clear();
        self.emit(Op::Copy, &[0.into()], &[self.stored()]);
        self.bounds = Bounds { least: 0, room: self.context.limits.stack as i64 };
    }
}
