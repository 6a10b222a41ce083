//! A plain interpreter of stack code as the parser made it.
//!
//! It is the definition that tests hold compiled code to, and it serves the step tables and the
//! REPL. `build` and `run` never use it.

mod console;
mod failure;
mod machine;
mod services;

pub use self::console::Console;
pub use self::failure::Failure;
pub use self::machine::Machine;

use crate::ir::arithmetic::Relation;
use crate::ir::stack::{Base, Block, Exit, Instruction, Op, Program, Store};
use crate::ir::{BlockId, FRAME_CELLS, Fault, RoutineId, START, SiteId};
use crate::runtime::abi::{ARRAY_CELLS, Shortage};
use crate::runtime::error::Error;

/// What runs next.
#[derive(Clone, Copy)]
pub enum Step<'a> {
    Instruction(&'a Instruction),
    Exit(&'a Block),
}

impl Step<'_> {
    pub fn site(self) -> SiteId {
        match self {
            Self::Instruction(instruction) => instruction.site,
            Self::Exit(block) => block.exit_site,
        }
    }

    /// How many values it needs on the stack.
    pub fn takes(self) -> usize {
        match self {
            Self::Instruction(one) => {
                one.op.effect().map_or(usize::from(one.op == Op::Parameter), |effect| effect.takes)
            }
            Self::Exit(block) => usize::from(matches!(block.exit, Exit::Branch(_))),
        }
    }
}

/// A routine that has begun and not ended.
struct Activation {
    routine: RoutineId,
    block: BlockId,
    index: usize,
    /// The call whose letters and parameters this code sees.
    scope: usize,
    is_macro: bool,
}

/// A call that has not returned. Its position among them gives its frame.
struct Scope<'a> {
    parameters: &'a [RoutineId],
    caller: usize,
}

pub struct Interpreter<'a, 'b> {
    program: &'a Program,
    pub machine: &'a mut Machine,
    console: &'a mut Console<'b>,
    activations: Vec<Activation>,
    scopes: Vec<Scope<'a>>,
}

impl<'a, 'b> Interpreter<'a, 'b> {
    pub fn new(program: &'a Program, machine: &'a mut Machine, console: &'a mut Console<'b>) -> Self {
        machine.tracing |= program.context.starts_tracing;
        let mut interpreter = Self { program, machine, console, activations: Vec::new(), scopes: Vec::new() };
        interpreter.begin(0);
        interpreter
    }

    fn begin(&mut self, entry: usize) {
        self.activations.clear();
        self.scopes = vec![Scope { parameters: &[], caller: 0 }];
        self.activate(self.program.entries[entry].routine, 0, false);
    }

    fn activate(&mut self, routine: RoutineId, scope: usize, is_macro: bool) {
        self.activations.push(Activation { routine, block: START, index: 0, scope, is_macro });
    }

    /// What [`Self::step`] will do, or `None` once the program has ended.
    pub fn next(&self) -> Option<Step<'a>> {
        let here = self.activations.last()?;
        let block = &self.program.routines[here.routine].blocks[here.block];
        Some(block.code.get(here.index).map_or(Step::Exit(block), Step::Instruction))
    }

    /// Runs to the end, or until `go_on` says no. The result says whether the program ended.
    pub fn run(&mut self, mut go_on: impl FnMut() -> bool) -> Result<bool, Failure> {
        while self.next().is_some() {
            if !go_on() {
                return Ok(false);
            }
            self.step()?;
        }
        Ok(true)
    }

    pub fn step(&mut self) -> Result<(), Failure> {
        let (Some(step), Some(here)) = (self.next(), self.activations.last_mut()) else { return Ok(()) };
        here.index += 1;
        let scope = here.scope;
        let outcome = match step {
            Step::Instruction(instruction) => self.execute(instruction, scope),
            Step::Exit(block) => self.leave(&block.exit),
        };
        outcome.map_err(|error| self.fail(step, error))
    }

    /// Ends the run at an error in this step.
    fn fail(&mut self, step: Step<'_>, error: Error) -> Failure {
        let is_underflow = matches!(error, Error::Fault { fault: Fault::StackUnderflow, .. });
        let shortage =
            is_underflow.then(|| Shortage { needed: step.takes() as u64, held: self.machine.stack.len() as u64 });
        // Each routine but the innermost has just begun a call or a parameter.
        let waiting = self.activations.iter().rev().skip(1);
        let callers =
            waiting.map(|one| self.program.routines[one.routine].blocks[one.block].code[one.index - 1].site).collect();
        // The first error is the one to report.
        let _ = self.finish();
        Failure { site: step.site(), error, shortage, callers }
    }

    fn finish(&mut self) -> Result<(), Error> {
        self.activations.clear();
        self.console.flush().and(self.machine.calculator.flush_files())
    }

    fn fault(&self, fault: Fault, value: i64) -> Error {
        let limits = self.program.context.limits;
        let limit = match fault {
            Fault::StackOverflow => limits.stack,
            Fault::CallsTooDeep => limits.calls,
            Fault::ArrayIndex => ARRAY_CELLS,
            _ => limits.memory,
        };
        Error::Fault { fault, value, limit }
    }

    fn pop(&mut self) -> Result<i64, Error> {
        self.machine.stack.pop().ok_or_else(|| self.fault(Fault::StackUnderflow, 0))
    }

    fn leave(&mut self, exit: &Exit) -> Result<(), Error> {
        let target =
            match *exit {
                Exit::Jump(target) => target,
                Exit::Branch([then, otherwise]) => {
                    if Relation::Greater.holds(self.program.context.cell, self.pop()?, 0) { then } else { otherwise }
                }
                Exit::Return => {
                    if self.activations.pop().is_some_and(|ended| ended.is_macro) {
                        self.scopes.pop();
                    }
                    return Ok(());
                }
                Exit::End => return self.finish(),
                Exit::Chain(entry) => {
                    self.machine.stack.clear();
                    self.begin(entry);
                    return Ok(());
                }
                Exit::Switch { .. } => unreachable!("only passes make a switch"),
            };
        if let Some(here) = self.activations.last_mut() {
            (here.block, here.index) = (target, 0);
        }
        Ok(())
    }

    fn execute(&mut self, instruction: &'a Instruction, scope: usize) -> Result<(), Error> {
        let context = &self.program.context;
        let Some(effect) = instruction.op.effect() else { return self.transfer(&instruction.op, scope) };
        let Some(kept) = self.machine.stack.len().checked_sub(effect.takes) else {
            return Err(self.fault(Fault::StackUnderflow, 0));
        };
        if instruction.counted && effect.leaves > effect.takes && (kept + effect.leaves) as u64 > context.limits.stack {
            return Err(self.fault(Fault::StackOverflow, 0));
        }
        let taken: smallvec::SmallVec<[i64; 4]> = self.machine.stack.drain(kept..).collect();
        let cell = context.cell;
        let result = match (&instruction.op, &taken[..]) {
            (&Op::Number(number), _) => number,
            (&Op::Address(Base::Zero, offset), _) => cell.cell(offset),
            (&Op::Address(_, offset), _) => cell.cell(context.first_frame + FRAME_CELLS * scope as i64 + offset),
            (Op::Unary(unary), &[x]) => unary.apply(x).ok_or_else(|| self.fault(Fault::NegativeSquareRoot, 0))?,
            (Op::Binary(binary), &[y, x]) => {
                binary.apply(cell, y, x).ok_or_else(|| self.fault(Fault::DivisionByZero, 0))?
            }
            (Op::Compare(relation), &[y, x]) => cell.cell(relation.holds(cell, y, x).into()),
            (&Op::Fetch(store), &[address]) => *self.cell_at(store, address)?,
            (&Op::Store(store), &[value, address]) => return self.cell_at(store, address).map(|cell| *cell = value),
            (Op::Shuffle { order, .. }, _) => {
                self.machine.stack.extend(order.iter().map(|&index| taken[usize::from(index)]));
                return Ok(());
            }
            (&Op::Service(service), _) => return self.serve(service, &taken, instruction.site),
            _ => unreachable!("only passes make the other operations"),
        };
        self.push(result);
        Ok(())
    }

    /// Each value wraps to the width of a cell as it is pushed. Doubles always have all 64 bits.
    fn push(&mut self, value: i64) {
        self.machine.stack.push(self.program.context.cell_bits.wrap(value));
    }

    /// The operations whose effect on the stack is not their own.
    fn transfer(&mut self, op: &'a Op, scope: usize) -> Result<(), Error> {
        match op {
            Op::ClearStack => self.machine.stack.clear(),
            Op::Call { callee, parameters } => {
                if self.scopes.len() as u64 > self.program.context.limits.calls {
                    return Err(self.fault(Fault::CallsTooDeep, 0));
                }
                self.activate(*callee, self.scopes.len(), true);
                self.scopes.push(Scope { parameters, caller: scope });
            }
            Op::Parameter => {
                let number = self.program.context.cell.truncated(self.pop()?);
                let Scope { parameters, caller } = self.scopes[scope];
                if let Some(&parameter) =
                    usize::try_from(number.wrapping_sub(1)).ok().and_then(|index| parameters.get(index))
                {
                    self.activate(parameter, caller, false);
                }
            }
            _ => unreachable!("only passes make the other operations"),
        }
        Ok(())
    }

    fn cell_at(&mut self, store: Store, address: i64) -> Result<&mut i64, Error> {
        let address = self.program.context.cell.rounded(address);
        let (limit, fault) = match store {
            Store::Memory => (self.program.context.limits.memory, Fault::Address),
            Store::Array => (ARRAY_CELLS, Fault::ArrayIndex),
        };
        if address.cast_unsigned() >= limit {
            return Err(self.fault(fault, address));
        }
        let cells = if store == Store::Memory { &mut self.machine.memory } else { &mut self.machine.array };
        Ok(cells.entry(address).or_default())
    }
}
