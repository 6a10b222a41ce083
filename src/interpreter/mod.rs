//! A plain interpreter of stack code as the parser made it.
//!
//! It is the definition that tests hold compiled code to, and it serves the step tables, the REPL and
//! the debugger. `build` and `run` never use it. All its state is in a [`Machine`], and all that lies
//! outside comes from the caller's [`System`].

mod activation;
mod console;
mod failure;
mod machine;
mod memory;
mod operations;
mod services;
mod streams;
mod system;

pub use self::activation::{Activation, Position, Step};
pub use self::console::Console;
pub use self::failure::{Failure, interruption};
pub use self::machine::{Machine, show};
use self::operations::fault;
pub use self::operations::{address, cell_count};
use self::streams::NO_INPUT_YET;
pub use self::system::System;
use crate::ir::Fault;
use crate::ir::arithmetic::Relation;
use crate::ir::stack::{Base, Exit, Instruction, Op, Program};
use crate::runtime::abi::Shortage;
pub use crate::runtime::decimal::platform::Platform;
use crate::runtime::error::Error;

/// Why a run stopped without an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Ended,
    /// It can go on.
    OutOfSteps,
    /// The system has no input yet. The next step will ask again.
    NeedsInput,
}

/// Where the running routine goes after a step.
enum Flow {
    Onward,
    Jump(Position),
    /// It waits for a macro or a parameter.
    Begin(Activation),
    Return,
    Chain(usize),
    End,
}

pub struct Interpreter<'a> {
    program: &'a Program,
    pub machine: &'a mut Machine,
    system: &'a mut dyn System,
    has_ended: bool,
}

impl<'a> Interpreter<'a> {
    /// Starts a program, with the stack and the memory that the machine has.
    pub fn new(program: &'a Program, machine: &'a mut Machine, system: &'a mut dyn System) -> Self {
        machine.start(program);
        Self::resume(program, machine, system)
    }

    /// Goes on where the machine stands in this program.
    pub fn resume(program: &'a Program, machine: &'a mut Machine, system: &'a mut dyn System) -> Self {
        Self { program, machine, system, has_ended: false }
    }

    /// What [`Self::step`] will do, or `None` once the program has ended or failed.
    pub fn next(&self) -> Option<Step<'a>> {
        (!self.has_ended).then(|| self.machine.innermost().next(self.program))
    }

    pub fn step(&mut self) -> Result<Halt, Failure> {
        self.run(1)
    }

    /// Runs at most so many steps.
    pub fn run(&mut self, mut steps: u64) -> Result<Halt, Failure> {
        while !self.has_ended {
            if steps == 0 {
                return Ok(Halt::OutOfSteps);
            }
            match self.run_routine(&mut steps) {
                Ok(()) => {}
                Err(error) if error == NO_INPUT_YET => return Ok(Halt::NeedsInput),
                Err(error) => return Err(self.fail(error)),
            }
        }
        Ok(Halt::Ended)
    }

    /// Runs the innermost routine until another has its turn, or no steps are left. After an error it stands
    /// at the step that failed.
    fn run_routine(&mut self, steps: &mut u64) -> Result<(), Error> {
        let (program, here) = (self.program, self.machine.innermost());
        let blocks = &program.routines[here.routine].blocks;
        let frame = self.machine.activations[here.owner].frame(&program.context);
        // These stay in registers while the routine runs, and go back to where they belong afterwards.
        let (mut position, mut steps_left) = (here.position, *steps);
        let mut block = &blocks[position.block];
        let outcome = loop {
            if steps_left == 0 {
                break Ok(Flow::Onward);
            }
            steps_left -= 1;
            let outcome = match block.code.get(position.index as usize) {
                Some(instruction) => self.execute(instruction, frame),
                None => self.leave(&block.exit),
            };
            match outcome {
                Ok(Flow::Onward) => position.index += 1,
                Ok(Flow::Jump(target)) => (position, block) = (target, &blocks[target.block]),
                other => break other,
            }
        };
        (*self.machine.position_mut(), *steps) = (position, steps_left);

        match outcome? {
            Flow::Onward | Flow::Jump(_) => {}
            Flow::Begin(activation) => {
                self.machine.position_mut().index += 1;
                self.machine.activations.push(activation);
            }
            Flow::Return => drop(self.machine.activations.pop()),
            Flow::Chain(entry) => {
                self.machine.stack.clear();
                self.machine.enter(program, entry);
            }
            Flow::End => {
                self.has_ended = true;
                self.machine.flush(self.system)?;
            }
        }
        Ok(())
    }

    /// `frame` is the address of the routine's first letter.
    #[inline(always)]
    fn execute(&mut self, instruction: &Instruction, frame: i64) -> Result<Flow, Error> {
        let (context, machine) = (&self.program.context, &mut *self.machine);
        let cell = context.cell;
        match instruction.op {
            Op::Number(number) => machine.push(context, instruction, number)?,
            Op::Address(Base::Zero, offset) => machine.push(context, instruction, cell.cell(offset))?,
            Op::Address(_, offset) => machine.push(context, instruction, cell.cell(frame + offset))?,
            Op::Unary(unary) => {
                let [x] = machine.top(context)?;
                *x = unary.apply(*x).ok_or_else(|| fault(context, Fault::NegativeSquareRoot, 0))?;
            }
            Op::Binary(binary) => machine.combine(context, |y, x| {
                let result = binary.apply(cell, y, x).ok_or_else(|| fault(context, Fault::DivisionByZero, 0))?;
                // Doubles always have all 64 bits.
                Ok(context.cell_bits.wrap(result))
            })?,
            Op::Compare(relation) => {
                machine.combine(context, |y, x| Ok(cell.cell(relation.holds(cell, y, x).into())))?
            }
            Op::Fetch(store) => {
                let [x] = *machine.top(context)?;
                let value = machine.cells(store).get(address(context, store, x)?);
                *machine.top(context)? = [value];
            }
            Op::Store(store) => {
                let [value, x] = machine.pop(context)?;
                machine.cells_mut(store).set(address(context, store, x)?, value);
            }
            Op::Shuffle { takes, order } => {
                machine.check_effect(context, instruction)?;
                machine.shuffle(takes, order);
            }
            Op::ClearStack => machine.stack.clear(),
            Op::Service(service) => {
                machine.check_effect(context, instruction)?;
                machine.serve(context, service, instruction.site, self.system)?;
            }
            Op::Call { callee, .. } => {
                let calls = machine.innermost().calls + 1;
                if calls as u64 > context.limits.calls {
                    return Err(fault(context, Fault::CallsTooDeep, 0));
                }
                return Ok(Flow::Begin(Activation::new(callee, machine.activations.len(), calls)));
            }
            Op::Parameter => {
                let [number] = machine.pop(context)?;
                return Ok(self.parameter(cell.truncated(number)).map_or(Flow::Onward, Flow::Begin));
            }
            _ => unreachable!("only passes make the other operations"),
        }
        Ok(Flow::Onward)
    }

    /// What `%` runs for this number, if the call has such a parameter.
    fn parameter(&self, number: i64) -> Option<Activation> {
        let here = self.machine.innermost();
        let caller = self.machine.activations[here.owner.checked_sub(1)?];
        let Op::Call { parameters, .. } = &caller.awaited(self.program).op else {
            unreachable!("only a call begins a macro");
        };
        let routine = *parameters.get(usize::try_from(number.wrapping_sub(1)).ok()?)?;
        Some(Activation::new(routine, caller.owner, here.calls))
    }

    #[inline(always)]
    fn leave(&mut self, exit: &Exit) -> Result<Flow, Error> {
        let context = &self.program.context;
        Ok(match *exit {
            Exit::Jump(target) => Flow::Jump(Position::start_of(target)),
            Exit::Branch([then, otherwise]) => {
                let [x] = self.machine.pop(context)?;
                let is_positive = Relation::Greater.holds(context.cell, x, 0);
                Flow::Jump(Position::start_of(if is_positive { then } else { otherwise }))
            }
            Exit::Return => Flow::Return,
            Exit::End => Flow::End,
            Exit::Chain(entry) => Flow::Chain(entry),
            Exit::Switch { .. } => unreachable!("only passes make a switch"),
        })
    }

    /// Ends the run at an error in the next step.
    fn fail(&mut self, error: Error) -> Failure {
        let step = self.machine.innermost().next(self.program);
        let is_underflow = matches!(error, Error::Fault { fault: Fault::StackUnderflow, .. });
        let shortage =
            is_underflow.then(|| Shortage { needed: step.takes() as u64, held: self.machine.stack.len() as u64 });
        // A write that fails at the very end belongs to no call.
        let callers = if self.has_ended { Vec::new() } else { self.machine.callers(self.program) };
        self.has_ended = true;
        // The first error is the one to report.
        let _ = self.machine.flush(self.system);
        Failure { site: step.site(), error, shortage, callers }
    }
}
