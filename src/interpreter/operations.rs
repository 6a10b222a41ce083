//! The operations that touch only the stack and the memory, and the jumps between them.
//!
//! Nearly all the time goes here. So they have a loop of their own, which is small enough to keep its
//! values in registers, and they work on the stack in place.

use super::activation::{Activation, Position};
use super::machine::Machine;
use crate::ir::arithmetic::Relation;
use crate::ir::stack::{Base, Effect, Exit, Instruction, Op, Program, Store};
use crate::ir::{Context, Fault, Type};
use crate::runtime::abi::ARRAY_CELLS;
use crate::runtime::error::Error;

/// A fault, and the address or the index if it has one. Unlike an [`Error`], it fits in two registers.
#[derive(Clone, Copy)]
pub struct Trap(pub Fault, pub i64);

impl From<Fault> for Trap {
    fn from(fault: Fault) -> Self {
        Self(fault, 0)
    }
}

impl Trap {
    pub fn error(self, context: &Context) -> Error {
        let Self(fault, value) = self;
        let limit = match fault {
            Fault::StackOverflow => context.limits.stack,
            Fault::CallsTooDeep => context.limits.calls,
            Fault::ArrayIndex => ARRAY_CELLS,
            _ => context.limits.memory,
        };
        Error::Fault { fault, value, limit }
    }
}

pub fn cell_count(context: &Context, store: Store) -> u64 {
    match store {
        Store::Memory => context.limits.memory,
        Store::Array => ARRAY_CELLS,
    }
}

/// The address that a whole number names, if there is such a cell.
#[inline(always)]
pub fn address(context: &Context, store: Store, number: i64) -> Result<u64, Trap> {
    if number.cast_unsigned() < cell_count(context, store) {
        return Ok(number.cast_unsigned());
    }
    Err(Trap(if store == Store::Memory { Fault::Address } else { Fault::ArrayIndex }, number))
}

/// The top `N` values, the deepest first.
#[inline(always)]
fn top<const N: usize>(stack: &mut [i64]) -> Result<&mut [i64; N], Trap> {
    stack.last_chunk_mut().ok_or(Fault::StackUnderflow.into())
}

impl Machine {
    /// Runs the innermost routine as long as it only computes and jumps, and counts `steps` down. It is left
    /// before the first step that is of another kind, that fails, or for which no steps are left.
    #[inline(never)]
    pub(super) fn compute(&mut self, program: &Program, steps: &mut u64) -> Result<(), Trap> {
        // With a constant type, each copy of the loop has only that type's arithmetic.
        match program.context.cell {
            Type::Integer => self.compute_as(Type::Integer, program, steps),
            Type::Double => self.compute_as(Type::Double, program, steps),
        }
    }

    #[inline(always)]
    fn compute_as(&mut self, cell: Type, program: &Program, steps: &mut u64) -> Result<(), Trap> {
        let Activation { routine, mut position, owner, .. } = self.innermost();
        let (blocks, context) = (&program.routines[routine].blocks, &program.context);
        let frame = self.activations[owner].frame(context);
        let outcome = loop {
            let block = &blocks[position.block];
            let code = &block.code[position.index as usize..];
            let allowed = (*steps).min(code.len() as u64) as usize;
            let (done, outcome) = self.run_code(cell, context, &code[..allowed], frame);
            position.index += done as u32;
            *steps -= done as u64;
            if done < code.len() || *steps == 0 {
                break outcome;
            }
            position = Position::start_of(match block.exit {
                Exit::Jump(target) => target,
                Exit::Branch([then, otherwise]) => match self.stack.pop() {
                    Some(x) if Relation::Greater.holds(cell, x, 0) => then,
                    Some(_) => otherwise,
                    None => break Err(Fault::StackUnderflow.into()),
                },
                _ => break Ok(()),
            });
            *steps -= 1;
        };
        *self.position_mut() = position;
        outcome
    }

    /// Counts the instructions that it has done. `frame` is the address of the routine's first letter.
    #[inline(always)]
    fn run_code(
        &mut self,
        cell: Type,
        context: &Context,
        code: &[Instruction],
        frame: i64,
    ) -> (usize, Result<(), Trap>) {
        for (done, instruction) in code.iter().enumerate() {
            let outcome = match instruction.op {
                Op::Number(number) => self.push(context, instruction, number),
                Op::Address(Base::Zero, offset) => self.push(context, instruction, cell.cell(offset)),
                Op::Address(_, offset) => self.push(context, instruction, cell.cell(frame + offset)),
                Op::Unary(unary) => self.replace_top(|x| unary.apply(x).ok_or(Fault::NegativeSquareRoot)),
                Op::Binary(binary) => self.combine(|y, x| {
                    // Doubles always have all 64 bits.
                    Ok(context.cell_bits.wrap(binary.apply(cell, y, x).ok_or(Fault::DivisionByZero)?))
                }),
                Op::Compare(relation) => self.combine(|y, x| Ok(cell.cell(relation.holds(cell, y, x).into()))),
                Op::Fetch(Store::Memory) => self.fetch(cell, context, Store::Memory),
                Op::Fetch(Store::Array) => self.fetch(cell, context, Store::Array),
                Op::Store(Store::Memory) => self.store(cell, context, Store::Memory),
                Op::Store(Store::Array) => self.store(cell, context, Store::Array),
                Op::Shuffle { takes, order } => self.shuffle(context, instruction, takes, order),
                _ => return (done, Ok(())),
            };
            if outcome.is_err() {
                return (done, outcome);
            }
        }
        (code.len(), Ok(()))
    }

    #[inline(always)]
    fn push(&mut self, context: &Context, instruction: &Instruction, value: i64) -> Result<(), Trap> {
        if self.stack.len() as u64 >= context.limits.stack && instruction.counted {
            return Err(Fault::StackOverflow.into());
        }
        self.stack.push(value);
        Ok(())
    }

    #[inline(always)]
    fn replace_top(&mut self, result: impl FnOnce(i64) -> Result<i64, Fault>) -> Result<(), Trap> {
        let [x] = top(&mut self.stack)?;
        *x = result(*x)?;
        Ok(())
    }

    /// Replaces the top two values with one.
    #[inline(always)]
    fn combine(&mut self, result: impl FnOnce(i64, i64) -> Result<i64, Fault>) -> Result<(), Trap> {
        let [y, x] = top(&mut self.stack)?;
        *y = result(*y, *x)?;
        self.stack.pop();
        Ok(())
    }

    #[inline(always)]
    fn fetch(&mut self, cell: Type, context: &Context, store: Store) -> Result<(), Trap> {
        let [x] = top(&mut self.stack)?;
        let cells = if store == Store::Memory { &self.memory } else { &self.array };
        *x = cells.get(address(context, store, cell.rounded(*x))?);
        Ok(())
    }

    #[inline(always)]
    fn store(&mut self, cell: Type, context: &Context, store: Store) -> Result<(), Trap> {
        let [value, x] = *top(&mut self.stack)?;
        self.stack.truncate(self.stack.len() - 2);
        self.cells_mut(store).set(address(context, store, cell.rounded(x))?, value);
        Ok(())
    }

    /// Pushes the top `takes` values in this order, and then removes the originals.
    #[inline(never)]
    fn shuffle(
        &mut self,
        context: &Context,
        instruction: &Instruction,
        takes: usize,
        order: &[u8],
    ) -> Result<(), Trap> {
        self.check_effect(context, instruction, Effect { takes, leaves: order.len() })?;
        let first = self.stack.len() - takes;
        for &index in order {
            self.stack.push(self.stack[first + usize::from(index)]);
        }
        self.stack.drain(first..first + takes);
        Ok(())
    }

    /// Fails unless the stack has the operands of an instruction, and room for its results.
    pub(super) fn check_effect(
        &self,
        context: &Context,
        instruction: &Instruction,
        effect: Effect,
    ) -> Result<(), Trap> {
        let kept = self.stack.len().checked_sub(effect.takes).ok_or(Fault::StackUnderflow)?;
        if instruction.counted && effect.leaves > effect.takes && (kept + effect.leaves) as u64 > context.limits.stack {
            return Err(Fault::StackOverflow.into());
        }
        Ok(())
    }
}
