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
#[cfg(any(test, feature = "checker"))]
pub use self::memory::Memory;
pub use self::operations::{Trap, address, cell_count};
use self::streams::NO_INPUT_YET;
#[cfg(feature = "playground")]
pub use self::system::Sealed;
pub use self::system::{Reading, System};
use crate::ir::Fault;
use crate::ir::stack::{Exit, Instruction, Op, Program};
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
            // First come all the plain steps that follow, and then one of another kind.
            if let Err(trap) = self.machine.compute(self.program, &mut steps) {
                return Err(self.fail(trap.error(&self.program.context)));
            }
            if steps == 0 {
                return Ok(Halt::OutOfSteps);
            }
            steps -= 1;
            let outcome = match self.machine.innermost().next(self.program) {
                Step::Instruction(instruction) => self.execute(instruction),
                Step::Exit(block) => self.leave(&block.exit),
            };
            match outcome {
                Ok(()) => {}
                Err(error) if error == NO_INPUT_YET => return Ok(Halt::NeedsInput),
                Err(error) => return Err(self.fail(error)),
            }
        }
        Ok(Halt::Ended)
    }

    /// The instructions that [`Machine::compute`] leaves. After an error the routine still stands before it.
    fn execute(&mut self, instruction: &Instruction) -> Result<(), Error> {
        let context = &self.program.context;
        let mut begun = None;
        match instruction.op {
            Op::ClearStack => self.machine.stack.clear(),
            Op::Service(service) => {
                self.machine
                    .check_effect(context, instruction, service.effect())
                    .map_err(|trap| trap.error(context))?;
                self.machine.serve(context, service, instruction.site, self.system)?;
            }
            Op::Call { callee, .. } => {
                let calls = self.machine.innermost().calls + 1;
                if calls as u64 > context.limits.calls {
                    return Err(Trap::from(Fault::CallsTooDeep).error(context));
                }
                begun = Some(Activation::new(callee, self.machine.activations.len(), calls));
            }
            Op::Parameter => {
                let number =
                    self.machine.stack.pop().ok_or_else(|| Trap::from(Fault::StackUnderflow).error(context))?;
                begun = self.parameter(context.cell.truncated(number));
            }
            _ => unreachable!("only passes make the other operations"),
        }
        self.machine.position_mut().index += 1;
        self.machine.activations.extend(begun);
        Ok(())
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

    /// The exits that [`Machine::compute`] leaves.
    fn leave(&mut self, exit: &Exit) -> Result<(), Error> {
        match *exit {
            Exit::Return => drop(self.machine.activations.pop()),
            Exit::End => {
                self.has_ended = true;
                self.machine.flush(self.system)?;
            }
            Exit::Chain(entry) => {
                self.machine.stack.clear();
                self.machine.enter(self.program, entry);
            }
            _ => unreachable!("jumps are plain steps, and only passes make a switch"),
        }
        Ok(())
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
