//! Runs a program token by token in the interpreter, for a table of steps or on a fixed stack.

use std::cell::RefCell;
use std::io::{self, Read, Write};

use super::levels::Levels;
use super::observer::{Effect, Observer};
use super::report::Report;
use crate::diagnostic::Diagnostic;
use crate::front::Dialect;
use crate::interpreter::{Console, Failure, Interpreter, Machine, Platform, Step};
use crate::ir::stack::{Op, Program, Service};
use crate::runtime::decimal::FUNCTIONS;
use crate::source::Sources;

/// Nobody reads a longer table, and an endless loop must not fill the memory with one.
const MOST_ROWS: usize = 10_000;
/// A fixed stack remembers each value that fell off it, so here too there is an end.
const MOST_TOKENS: usize = 10_000_000;

#[derive(Clone, Copy)]
pub struct Mode {
    pub with_steps: bool,
    /// The size of a fixed stack.
    pub levels: Option<usize>,
}

/// The program's own streams, and the user's say in when it ends.
pub struct Surroundings<'a, P> {
    pub input: &'a mut dyn Read,
    pub output: &'a mut dyn Write,
    pub platform: P,
    /// Whether the report will follow what is written to `output`.
    pub is_output_seen: bool,
    pub must_stop: &'a dyn Fn() -> bool,
}

pub fn reads_input(program: &Program) -> bool {
    let blocks = program.routines.values().flat_map(|routine| routine.blocks.values());
    blocks.flat_map(|block| &block.code).any(|instruction| match instruction.op {
        Op::Service(Service::Function(row, _)) => FUNCTIONS[row].name.starts_with('?'),
        Op::Service(service) => matches!(service, Service::ReadNumber | Service::ReadByte),
        _ => false,
    })
}

/// Passes output on, and keeps a copy for the table.
struct Tee<'a> {
    output: &'a mut dyn Write,
    copy: Option<&'a RefCell<Vec<u8>>>,
}

impl Write for Tee<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(copy) = self.copy {
            copy.borrow_mut().extend(bytes);
        }
        self.output.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// Runs all the operations of the next token.
fn run_token<'a>(interpreter: &mut Interpreter<'a>, mut step: Step<'a>) -> Result<Effect, Failure> {
    let (mut popped, mut untouched) = (Vec::new(), interpreter.machine.stack.len());
    loop {
        let stack = &interpreter.machine.stack;
        let takes = if step.empties_stack() { stack.len() } else { step.takes() };
        let lowest = stack.len().saturating_sub(takes).min(untouched);
        popped.splice(..0, stack[lowest..untouched].iter().copied());
        untouched = lowest;
        interpreter.step()?;
        let goes_on = matches!(step, Step::Instruction(one) if one.op.effect().is_some());
        match interpreter.next() {
            Some(next @ Step::Instruction(one)) if goes_on && one.site == step.site() => step = next,
            _ => return Ok(Effect { popped, untouched, empties_stack: step.empties_stack() }),
        }
    }
}

/// A run that is stopped still reports its steps so far.
pub fn evaluate(
    program: &Program,
    sources: &Sources,
    dialect: Dialect,
    mode: Mode,
    outside: Surroundings<'_, impl Platform>,
) -> Report {
    let mut machine = Machine::default();
    let levels = mode.levels.map(|count| Levels::new(count, &mut machine.stack));
    let mut observer = Observer::new(sources, dialect, mode.with_steps, levels);
    let output = RefCell::new(Vec::new());
    let mut tee = Tee { output: outside.output, copy: mode.with_steps.then_some(&output) };
    let mut trace = io::sink();
    let mut console = Console::new(outside.input, &mut tee, &mut trace).on(outside.platform);
    let mut interpreter = Interpreter::new(program, &mut machine, &mut console);

    let most = if mode.with_steps { MOST_ROWS } else { MOST_TOKENS };
    let mut error = None;
    let mut count = 0;
    while let Some(step) = interpreter.next()
        && !(outside.must_stop)()
    {
        let span = program.context.sites[step.site()].span;
        if count == most {
            let title = format!("stopped here after {most} steps");
            error = Some(Diagnostic::error(span, title).help("a plain `eval` has no such limit"));
            break;
        }
        count += 1;
        let farthest = interpreter.machine.stack.first().copied().unwrap_or(0);
        let printed = output.borrow().len();
        match run_token(&mut interpreter, step) {
            Ok(effect) => observer.note(span, &effect, farthest, &output.borrow()[printed..], interpreter.machine),
            Err(failure) if failure.is_closed_pipe() => return Report::default(),
            Err(failure) => error = Some(failure.diagnostic(&program.context)),
        }
    }

    let has_ended = error.is_none() && !(outside.must_stop)();
    let mut text = observer.summary(&output.borrow(), has_ended.then_some(&machine));
    if outside.is_output_seen && machine.is_within_line() {
        text.insert(0, b'\n');
    }
    let warnings = observer.levels.map_or(Vec::new(), |levels| levels.warnings);
    Report { text, diagnostics: warnings.into_iter().chain(error).collect(), table: observer.table }
}
