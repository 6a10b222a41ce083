//! Runs a program token by token in the interpreter, for a table of steps or on a fixed stack.

use std::cell::RefCell;
use std::io::{self, Read, Write};

use super::Report;
use super::actions::Action;
use super::levels::Levels;
use super::table::{Table, stack_text};
use crate::diagnostic::Diagnostic;
use crate::interpreter::{Console, Failure, Interpreter, Machine, Step};
use crate::ir::arithmetic::Relation;
use crate::ir::stack::{Exit, Op, Program};
use crate::source::Sources;

/// Nobody reads a longer table, and an endless loop must not fill the memory with one.
const MOST_ROWS: usize = 10_000;
/// Without a table the output is still held back, so here too there is an end.
const MOST_TOKENS: usize = 10_000_000;

/// Output that can be looked at while the interpreter is writing it.
struct Shared<'a>(&'a RefCell<Vec<u8>>);

impl Write for Shared<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn empties_stack(step: Step<'_>) -> bool {
    match step {
        Step::Instruction(instruction) => instruction.op == Op::ClearStack,
        Step::Exit(block) => matches!(block.exit, Exit::Chain(_)),
    }
}

/// Runs all the operations of the next token. It gives the last of them, the values popped, and
/// how many values lay below those.
fn run_token<'a>(
    interpreter: &mut Interpreter<'a, '_>,
    mut step: Step<'a>,
) -> Result<(Step<'a>, Vec<i64>, usize), Failure> {
    let (mut popped, mut untouched) = (Vec::new(), interpreter.machine.stack.len());
    loop {
        let stack = &interpreter.machine.stack;
        let takes = match step {
            _ if empties_stack(step) => stack.len(),
            Step::Instruction(one) => {
                one.op.effect().map_or(usize::from(one.op == Op::Parameter), |effect| effect.takes)
            }
            Step::Exit(block) => usize::from(matches!(block.exit, Exit::Branch(_))),
        };
        let lowest = stack.len().saturating_sub(takes).min(untouched);
        popped.splice(..0, stack[lowest..untouched].iter().copied());
        untouched = lowest;
        interpreter.step()?;
        let goes_on = matches!(step, Step::Instruction(one) if one.op.effect().is_some());
        match interpreter.next() {
            Some(next @ Step::Instruction(one)) if goes_on && one.site == step.site() => step = next,
            _ => return Ok((step, popped, untouched)),
        }
    }
}

/// `levels` is the size of a fixed stack. `input` is the program's own.
pub fn evaluate(
    program: &Program,
    sources: &Sources,
    with_steps: bool,
    levels: Option<usize>,
    input: &mut dyn Read,
) -> Report {
    let (context, cell) = (&program.context, program.context.cell);
    let (output, mut machine, mut trace) = (RefCell::new(Vec::new()), Machine::default(), io::sink());
    let mut levels = levels.map(|count| Levels::new(count, &mut machine.stack));
    let mut shared = Shared(&output);
    let mut console = Console::new(input, &mut shared, &mut trace);
    let mut interpreter = Interpreter::new(program, &mut machine, &mut console);
    let mut table = Table::new(&["Token", "Kind", "Stack", "Action"]);
    let (most, mut failure, mut deepest) = (if with_steps { MOST_ROWS } else { MOST_TOKENS }, None, 0);

    for count in 0.. {
        let Some(first) = interpreter.next() else { break };
        let (span, printed) = (context.sites[first.site()].span, output.borrow().len());
        let (token, farthest) = (span.text(sources), interpreter.machine.stack.first().copied().unwrap_or(0));
        let too_long = || {
            Diagnostic::error(span, format!("stopped here after {most} steps")).help("a plain `eval` has no such limit")
        };
        let outcome = if count < most {
            run_token(&mut interpreter, first).map_err(|error| error.diagnostic(context))
        } else {
            Err(too_long())
        };
        let Ok((step, popped, untouched)) = outcome.map_err(|error| failure = Some(error)) else { break };

        let mut stack = std::mem::take(&mut interpreter.machine.stack);
        let pushed = stack[untouched..].to_vec();
        let show = |values: &[i64]| stack_text(values, interpreter.machine, cell);
        if let Some(levels) = &mut levels {
            let clears = empties_stack(step);
            levels.pop(if clears { 0 } else { popped.len() }, token, |span| span.text(sources).into());
            if clears {
                levels.clear();
            }
            levels.push(pushed.len(), span, &mut stack, if clears { 0 } else { farthest }, |value| show(&[value]));
        }
        deepest = deepest.max(levels.as_ref().map_or(stack.len(), Levels::depth));
        if with_steps && !token.is_empty() {
            let was_positive = popped.last().is_some_and(|&value| Relation::Greater.holds(cell, value, 0));
            let [popped, pushed] = [popped, pushed].map(|values| values.chunks(1).map(show).collect());
            let action = Action { token, step, popped, pushed, printed: &output.borrow()[printed..], was_positive };
            table.add([token.into(), action.kind().into(), show(&stack), action.words()]);
        }
        interpreter.machine.stack = stack;
    }

    let shown = levels.as_ref().map_or(machine.stack.len(), Levels::results);
    let result: Vec<String> = machine.stack[machine.stack.len().saturating_sub(shown)..]
        .iter()
        .map(|&value| machine.show(cell, value))
        .collect();
    let (result, mut text) = (result.join(" "), output.take());
    if text.last().is_some_and(|&last| last != b'\n') {
        text.push(b'\n');
    }
    if with_steps {
        text.splice(..0, format!("{table}\n{}", if text.is_empty() { "" } else { "Output: " }).into_bytes());
    }
    text.extend(
        match (&failure, with_steps) {
            (Some(_), _) => String::new(),
            (None, true) => {
                format!("Result: {}\nDeepest stack: {deepest}\n", if result.is_empty() { "(empty)" } else { &result })
            }
            (None, false) => result + "\n",
        }
        .bytes(),
    );
    Report { text, diagnostics: levels.into_iter().flat_map(|levels| levels.warnings).chain(failure).collect() }
}
