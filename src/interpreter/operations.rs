//! The operations on the stack and the memory.
//!
//! Nearly all the time goes here, so each is inlined into the interpreter's loop, and works on the
//! stack in place.

use super::machine::Machine;
use crate::ir::stack::{Instruction, Store};
use crate::ir::{Context, Fault};
use crate::runtime::abi::ARRAY_CELLS;
use crate::runtime::error::Error;

/// The error for a fault, with the limit that was passed. `value` is the address or the index, if there is one.
#[cold]
pub fn fault(context: &Context, fault: Fault, value: i64) -> Error {
    let limit = match fault {
        Fault::StackOverflow => context.limits.stack,
        Fault::CallsTooDeep => context.limits.calls,
        Fault::ArrayIndex => ARRAY_CELLS,
        _ => context.limits.memory,
    };
    Error::Fault { fault, value, limit }
}

pub fn cell_count(context: &Context, store: Store) -> u64 {
    match store {
        Store::Memory => context.limits.memory,
        Store::Array => ARRAY_CELLS,
    }
}

/// The address that a value names.
#[inline(always)]
pub fn address(context: &Context, store: Store, value: i64) -> Result<u64, Error> {
    let address = context.cell.rounded(value);
    if address.cast_unsigned() < cell_count(context, store) {
        return Ok(address.cast_unsigned());
    }
    Err(fault(context, if store == Store::Memory { Fault::Address } else { Fault::ArrayIndex }, address))
}

impl Machine {
    /// The top `N` values, the deepest first.
    #[inline(always)]
    pub(super) fn top<const N: usize>(&mut self, context: &Context) -> Result<&mut [i64; N], Error> {
        self.stack.last_chunk_mut().ok_or_else(|| fault(context, Fault::StackUnderflow, 0))
    }

    /// Takes the top `N` values, or none at all if there are too few.
    #[inline(always)]
    pub(super) fn pop<const N: usize>(&mut self, context: &Context) -> Result<[i64; N], Error> {
        let values = *self.top(context)?;
        self.stack.truncate(self.stack.len() - N);
        Ok(values)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, context: &Context, instruction: &Instruction, value: i64) -> Result<(), Error> {
        if self.stack.len() as u64 >= context.limits.stack && instruction.counted {
            return Err(fault(context, Fault::StackOverflow, 0));
        }
        self.stack.push(value);
        Ok(())
    }

    /// Replaces the top two values with what `combine` makes of them.
    #[inline(always)]
    pub(super) fn combine(
        &mut self,
        context: &Context,
        combine: impl FnOnce(i64, i64) -> Result<i64, Error>,
    ) -> Result<(), Error> {
        let [y, x] = self.top(context)?;
        *y = combine(*y, *x)?;
        self.stack.pop();
        Ok(())
    }

    /// Fails unless the stack has the operands of this instruction, and room for its results.
    pub(super) fn check_effect(&self, context: &Context, instruction: &Instruction) -> Result<(), Error> {
        let effect = instruction.op.effect().expect("its effect is its own");
        let Some(kept) = self.stack.len().checked_sub(effect.takes) else {
            return Err(fault(context, Fault::StackUnderflow, 0));
        };
        if instruction.counted && effect.leaves > effect.takes && (kept + effect.leaves) as u64 > context.limits.stack {
            return Err(fault(context, Fault::StackOverflow, 0));
        }
        Ok(())
    }

    /// Pushes the top `takes` values in this order, and then removes the originals.
    pub(super) fn shuffle(&mut self, takes: usize, order: &[u8]) {
        let first = self.stack.len() - takes;
        for &index in order {
            self.stack.push(self.stack[first + usize::from(index)]);
        }
        self.stack.drain(first..first + takes);
    }
}
