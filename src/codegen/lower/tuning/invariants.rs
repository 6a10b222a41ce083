//! Makes a constant double or a wide integer, or loads a fixed field of the state, once before a tight loop.
//!
//! None of these is an instruction in SSA code, so `hoist` cannot move them.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Function, InstBuilder, MemFlagsData, Value};
use rustc_hash::FxHashMap;

use super::Tuner;
use crate::codegen::lower::emitter::Invariant;

#[derive(Default)]
pub struct Invariants {
    /// In a tight loop, the block before it. Only a [`Tuner`] sets it.
    pub(super) before_loop: Option<Block>,
    made: FxHashMap<(Block, Invariant), Value>,
}

impl Invariants {
    /// The invariant as made before the current loop. `None` if it is to be made where it is used.
    pub fn hoisted(&mut self, invariant: Invariant, function: &mut Function, state: Value) -> Option<Value> {
        let block = self.before_loop?;
        let make = || {
            let mut cursor = FuncCursor::new(function).at_last_inst(block);
            let value = invariant.make(cursor.ins(), state);
            match invariant {
                // The back end makes a constant afresh at each use, unless a cast hides it.
                Invariant::Wide(_) => cursor.ins().bitcast(I64, MemFlagsData::new(), value),
                _ => value,
            }
        };
        Some(*self.made.entry((block, invariant)).or_insert_with(make))
    }
}

impl Tuner<'_> {
    /// A tight loop is hot, and has no loop or call within it that would need the registers.
    pub(super) fn block_before_tight_loop(&self) -> Option<Block> {
        let natural_loop = self.flow.loops.innermost_at(self.block)?;
        if !self.is_hot || !natural_loop.is_innermost || natural_loop.has_calls(self.function) {
            return None;
        }
        self.endings[self.flow.dominators.parent(natural_loop.header)?]
    }
}
