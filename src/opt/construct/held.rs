//! The compile-time stack: the values that are held as operands, above those in memory.

use crate::ir::arithmetic::{CellBits, Relation};
use crate::ir::ssa::{Access, Area, Conversion, Op, Operand};
use crate::ir::{self, Context, Fault};
use crate::opt::edit::builder::Builder;

/// More room than any limit gives, and its opposite: no room that is known of.
pub const PLENTY: i64 = 1 << 60;
pub const UNKNOWN: i64 = -PLENTY;

/// A held value.
#[derive(Clone, Copy)]
pub enum Slot {
    Value(Operand),
    /// The address of a letter: a frame and an offset, not yet added.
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

    pub fn empty_stack(context: &Context) -> Self {
        Self { least: 0, room: context.limits.stack as i64 }
    }

    fn grow(&mut self, values: i64) {
        self.least += values;
        self.room -= values;
    }
}

/// The stack at the end of the code that has been built so far.
pub struct Stack<'a> {
    pub builder: Builder<'a>,
    pub context: &'a Context,
    pub held: Vec<Slot>,
    /// The number of values in memory, for a function that has a stack there.
    pub stored: Option<Operand>,
    pub bounds: Bounds,
}

impl Stack<'_> {
    /// A small integer as a cell.
    pub fn cell(&mut self, integer: Operand) -> Operand {
        match self.context.cell {
            ir::Type::Integer => integer,
            ir::Type::Double => self.builder.convert(Conversion::ToDouble, integer),
        }
    }

    /// A result as a narrow cell.
    pub fn wrap(&mut self, value: Operand) -> Operand {
        match self.context.cell_bits {
            CellBits::SixtyFour => value,
            bits => self.builder.convert(Conversion::Wrap(bits), value),
        }
    }

    /// Loads a cell. A library's host may have left one that is too wide.
    pub fn load(&mut self, access: Access, base: Operand) -> Operand {
        let value = self.builder.produce(Op::Load(access), &[base], self.context.cell.into());
        if self.context.library { self.wrap(value) } else { value }
    }

    pub fn letter_address(&mut self, frame: Operand, offset: i64) -> Operand {
        let start = self.builder.convert(Conversion::ToInteger, frame);
        self.builder.add(start, offset)
    }

    fn value(&mut self, slot: Slot) -> Operand {
        match slot {
            Slot::Value(value) => value,
            Slot::Letter(frame, offset) => {
                let address = self.letter_address(frame, offset);
                self.cell(address)
            }
        }
    }

    pub fn push_slot(&mut self, slot: Slot) {
        self.held.push(slot);
        self.bounds.grow(1);
    }

    pub fn push(&mut self, value: Operand) {
        self.push_slot(Slot::Value(value));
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

    pub fn stored(&self) -> Operand {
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
            let check = Op::Check(Relation::GreaterOrEqual, Fault::StackUnderflow);
            self.builder.emit(check, &[stored, missing.into(), (count as i64).into()]);
            self.bounds.least = count as i64;
        }
        for below in 1..=missing {
            let value = self.load(Access::new(Area::Stack, -below), stored);
            self.held.insert(0, Slot::Value(value));
        }
        self.stored = Some(self.builder.add(stored, -missing));
    }

    /// The most values that may be in memory if `count` more are to fit on the stack.
    pub fn most_stored(&self, count: i64) -> Operand {
        Operand::Integer(self.context.limits.stack as i64 - self.held.len() as i64 - count)
    }

    /// Fails unless `count` more values fit on the stack.
    pub fn reserve(&mut self, count: i64) {
        if self.bounds.room < count {
            let inputs = [self.stored(), self.most_stored(count), 0.into()];
            self.builder.emit(Op::Check(Relation::LessOrEqual, Fault::StackOverflow), &inputs);
            self.bounds.room = count;
        }
    }

    /// Moves all held values but the top `keep` to memory.
    pub fn spill(&mut self, keep: usize) {
        let spilled: Vec<Slot> = self.held.drain(..self.held.len() - keep).collect();
        for (offset, &slot) in (0..).zip(&spilled) {
            let inputs = [self.stored(), self.value(slot)];
            self.builder.emit(Op::Store(Access::new(Area::Stack, offset)), &inputs);
        }
        if !spilled.is_empty() {
            self.stored = Some(self.builder.add(self.stored(), spilled.len() as i64));
        }
    }

    /// Moves the whole stack to memory, and gives its depth.
    pub fn spill_all(&mut self) -> Operand {
        self.spill(0);
        self.stored()
    }

    pub fn clear(&mut self) {
        self.held.clear();
        self.stored = Some(0.into());
        self.bounds = Bounds::empty_stack(self.context);
    }
}
