//! Keeps the [`Anchor`] up to date, from which a debugger finds the letters and the stack.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::Emitter;
use super::memory::TRUSTED;
use crate::codegen::locations::Anchor;
use crate::ir::Kind;
use crate::ir::ssa::{Area, FRAME, Operand};

const STATE: i32 = offset_of!(Anchor, state) as i32;
const LETTERS: i32 = offset_of!(Anchor, letters) as i32;

impl Emitter<'_> {
    /// Gives the anchor's address.
    fn fill_anchor(&mut self, letters: Value) -> Value {
        let slot = self.locations.anchor.unwrap_or_else(|| self.new_slot(size_of::<Anchor>() as u32));
        self.locations.anchor = Some(slot);
        let anchor = self.builder.ins().stack_addr(I64, slot, 0);
        self.builder.ins().store(TRUSTED, letters, anchor, LETTERS);
        self.builder.ins().store(TRUSTED, self.state, anchor, STATE);
        anchor
    }

    /// A piece may begin between a `Reveal` and its symbol. A piece of a parameter cannot tell whose
    /// letters it sees, so they are unreadable until the next symbol.
    pub fn anchor_piece(&mut self) {
        let letters = match self.function.heading.kind {
            Kind::Parameter => self.integer(0),
            _ => self.pointer_to(Area::Memory, FRAME.into()),
        };
        self.fill_anchor(letters);
    }

    pub fn reveal(&mut self, first_letter: Operand, is_stop: bool) {
        let letters = self.pointer_to(Area::Memory, first_letter);
        let anchor = self.fill_anchor(letters);
        // A breakpoint needs an instruction of its own, and Cranelift drops a `nop`.
        let mark = self.builder.ins().store(TRUSTED, self.state, anchor, STATE);
        let location = self.single_out(mark);
        self.locations.reveals.insert(location, is_stop);
    }
}
