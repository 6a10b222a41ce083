//! The debugger's engine: it moves through a run symbol by symbol, forwards and back.
//!
//! It owns its program and its machine, and knows nothing of terminals, files or the clock. A caller
//! sets a goal with [`Debugger::aim`], and calls [`Debugger::run`] until that gives a [`Stop`]. Between
//! two calls it is free to fetch input, redraw a page or give up.
//!
//! Each symbol is interpreted only once. After going back, the way forward is read from the history,
//! so nothing is read or written twice, and `&rand` and the clock give what they gave before.

mod breakpoints;
mod frames;
mod goal;
mod history;
#[cfg(feature = "playground")]
mod hurry;
mod locations;
mod record;
#[cfg(test)]
mod tests;

pub use self::breakpoints::{Breakpoints, Cells, Trigger};
pub use self::frames::{Code, Frame};
use self::goal::Goal;
pub use self::goal::{Direction, Stride};
pub use self::history::HISTORY_LIMIT;
use self::history::History;
pub use self::locations::Location;
pub use self::record::Change;
use self::record::Record;
use crate::front::Dialect;
use crate::interpreter::{Failure, Halt, Interpreter, Machine, Step, System};
use crate::ir::SiteId;
use crate::ir::stack::{Op, Program, Service};
use crate::runtime::error::Error;

/// Why the program stands still.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    /// It has reached the goal.
    Arrived,
    /// The breakpoint with this number is on the next symbol.
    Breakpoint(usize),
    /// A store has been made or, going back, undone.
    Watchpoint { number: usize, store: SiteId, change: Change },
    /// There is nothing further back.
    StartOfHistory,
    /// [`Debugger::ending`] says how.
    Ended,
    /// The system has no input yet. Once it has, `run` goes on toward the same goal.
    NeedsInput(InputKind),
}

/// What a person at a terminal must type before the program goes on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InputKind {
    Line,
    Key,
}

pub enum Ending {
    Finished,
    Failed(Failure),
}

pub struct Debugger {
    program: Program,
    dialect: Dialect,
    machine: Machine,
    history: History,
    pub breakpoints: Breakpoints,
    goal: Goal,
    /// What the symbol after the history's last does, if that is known to end the run. The machine never
    /// goes past such a symbol, so the operands of an error are still there to be seen.
    ending: Option<Ending>,
    /// Whether the last move was over that symbol.
    has_ended: bool,
}

impl Debugger {
    /// The program stands before its first symbol.
    pub fn new(program: Program, dialect: Dialect) -> Self {
        let mut machine = Machine::default();
        machine.start(&program);
        let goal = Goal::new(Direction::Forward, Stride::Unlimited, 1);
        let (history, breakpoints) = (History::default(), Breakpoints::default());
        Self { program, dialect, machine, history, breakpoints, goal, ending: None, has_ended: false }
    }

    /// Forgets the run, and closes its files. The breakpoints stay.
    pub fn restart(&mut self) {
        self.machine = Machine::default();
        self.machine.start(&self.program);
        self.history = History::default();
        self.ending = None;
        self.has_ended = false;
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The symbol that runs next.
    pub fn site(&self) -> SiteId {
        self.next_step().site()
    }

    /// A symbol as it is written. At the end of the text there is a last step, which has none.
    pub fn text_of(&self, site: SiteId) -> &str {
        let context = &self.program.context;
        &context.file_texts[context.sites[site].place.file()][context.sites[site].span.range()]
    }

    /// How the run has ended, unless it can go on from here.
    pub fn ending(&self) -> Option<&Ending> {
        self.ending.as_ref().filter(|_| self.has_ended)
    }

    /// How many symbols have run up to here.
    pub fn time(&self) -> u64 {
        self.history.time()
    }

    /// Writes the program's pending output, that to its files too.
    pub fn flush(&mut self, system: &mut dyn System) -> Result<(), Error> {
        self.machine.flush(system)
    }

    /// Says where the next calls of [`Self::run`] are to go.
    pub fn aim(&mut self, direction: Direction, stride: Stride) {
        self.goal = Goal::new(direction, stride, self.depth());
    }

    /// Moves toward the goal by at most so many symbols. `None` means that they were not enough.
    pub fn run(&mut self, symbols: u64, system: &mut dyn System) -> Option<Stop> {
        for _ in 0..symbols {
            let stop = match self.goal.direction {
                Direction::Forward => self.forward(system),
                Direction::Backward => self.backward(),
            };
            if stop.is_some() {
                return stop;
            }
            if let Some(number) = self.breakpoints.at(self.site()) {
                return Some(Stop::Breakpoint(number));
            }
            if self.goal.is_reached_at(self.depth()) {
                return Some(Stop::Arrived);
            }
        }
        None
    }

    fn next_step(&self) -> Step<'_> {
        self.machine.innermost().next(&self.program)
    }

    fn forward(&mut self, system: &mut dyn System) -> Option<Stop> {
        let site = self.site();
        let change = if let Some(record) = self.history.step_forward() {
            record.redo(&mut self.machine)
        } else {
            match self.run_new_symbol(system) {
                Ok(change) => change,
                Err(stop) => return Some(stop),
            }
        };
        self.watchpoint(site, change?)
    }

    fn backward(&mut self) -> Option<Stop> {
        if self.has_ended {
            self.has_ended = false;
            return None;
        }
        let Some(record) = self.history.step_back() else { return Some(Stop::StartOfHistory) };
        let change = record.undo(&mut self.machine)?;
        self.watchpoint(self.site(), change)
    }

    fn watchpoint(&self, store: SiteId, change: Change) -> Option<Stop> {
        Some(Stop::Watchpoint { number: self.breakpoints.watching(change)?, store, change })
    }

    /// Runs a symbol that lies beyond the history, and adds it. The error says why it was not passed.
    fn run_new_symbol(&mut self, system: &mut dyn System) -> Result<Option<Change>, Stop> {
        if self.ending.is_none() {
            let mut record = Record::before(&self.machine);
            let outcome = self.interpret_symbol(&mut record, system);
            self.ending = Some(match outcome {
                Ok(Halt::OutOfSteps) => {
                    let change = record.change_made(&self.machine);
                    self.history.add(record);
                    return Ok(change);
                }
                // A symbol that reads does so first, and so has changed nothing yet.
                Ok(Halt::NeedsInput) => return Err(Stop::NeedsInput(self.input_kind())),
                Ok(Halt::Ended) => Ending::Finished,
                Err(failure) => Ending::Failed(failure),
            });
            record.undo(&mut self.machine);
        }
        self.has_ended = true;
        Err(Stop::Ended)
    }

    /// Most symbols are one step of the interpreter. `&sqr` is two, and tracing adds another.
    fn interpret_symbol(&mut self, record: &mut Record, system: &mut dyn System) -> Result<Halt, Failure> {
        let mut step = self.machine.innermost().next(&self.program);
        let (site, depth) = (step.site(), self.depth());
        loop {
            record.prepare_for(step, &self.machine, &self.program.context);
            let halt = Interpreter::resume(&self.program, &mut self.machine, system).step()?;
            if self.depth() > depth {
                record.note_new_activation();
            }
            // A loop or a recursion may lead straight back to the same symbol.
            if halt != Halt::OutOfSteps || matches!(step, Step::Exit(_)) || self.depth() != depth {
                return Ok(halt);
            }
            step = self.machine.innermost().next(&self.program);
            if step.site() != site {
                return Ok(halt);
            }
        }
    }

    fn input_kind(&self) -> InputKind {
        let reads_byte =
            matches!(self.next_step(), Step::Instruction(next) if next.op == Op::Service(Service::ReadByte));
        if reads_byte && self.program.context.single_keys { InputKind::Key } else { InputKind::Line }
    }
}
