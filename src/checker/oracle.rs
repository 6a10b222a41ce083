//! What a program must do on each input, according to the stack interpreter.

use super::Case;
use super::machine::{HOST_IS_DONE, Outcome};
use crate::diagnostic;
use crate::front;
use crate::interpreter::{Console, Halt, Interpreter, Machine};
use crate::ir::stack::Program;
use crate::source::{SourceFile, Sources};

/// Steps are counted to within so many.
const STEPS_AT_ONCE: u64 = 100;

pub struct Expectation {
    pub input: String,
    pub outcome: Outcome,
    /// The steps that the stack interpreter took.
    pub steps: u64,
}

/// The program to optimise, and what it does on each input for which that can be told.
pub fn consult(case: &Case) -> Result<(Program, Vec<Expectation>), String> {
    let program = parse(case, "", case.host_calls.is_some())?;
    // The interpreter has no host. The calls go on the empty first line, so every symbol keeps its place.
    let mut with_host = None;
    if let Some(calls) = &case.host_calls {
        let mut line = String::new();
        for (letter, parameters) in calls {
            line += &format!("#{letter}{}; ", String::from_iter(parameters.iter().map(|value| format!(",{value}"))));
        }
        with_host = Some(parse(case, &format!("{line} \"{HOST_IS_DONE}\""), false)?);
    }
    let mut expectations = Vec::new();
    for input in &case.inputs {
        let expectation = interpret(with_host.as_ref().unwrap_or(&program), input, case.most_steps);
        expectations.extend(expectation.filter(|one| with_host.is_none() || is_like_a_real_host(&one.outcome)));
    }
    Ok((program, expectations))
}

/// A real host has no place for errors of its own, and goes on after a macro's `$`.
fn is_like_a_real_host(outcome: &Outcome) -> bool {
    match outcome.error {
        Some((place, _)) => place.line() > 1,
        None => String::from_utf8_lossy(&outcome.output).contains(HOST_IS_DONE),
    }
}

fn parse(case: &Case, prefix: &str, library: bool) -> Result<Program, String> {
    let (name, text) = &case.files[0];
    let mut sources = Sources::from_iter([SourceFile::decode(name, format!("{prefix}{text}").as_bytes(), None)?]);
    let Case { dialect, limits, cell_bits, .. } = *case;
    let options = front::Options { dialect, limits, cell_bits, library, ..front::Options::default() };
    let mut load = |wanted: &str| {
        let file = case.files.iter().find(|(name, _)| name.eq_ignore_ascii_case(&format!("{wanted}.mse")));
        let (name, text) = file.ok_or("there is no such file")?;
        SourceFile::decode(name, text.as_bytes(), None)
    };
    let parsed = front::parse(&mut sources, options, &mut load);
    parsed.program.ok_or_else(|| diagnostic::render(&parsed.diagnostics, &sources, false))
}

/// `None` if the program does not end within so many steps.
fn interpret(program: &Program, input: &str, most_steps: u64) -> Option<Expectation> {
    let (mut output, mut trace, mut machine) = (Vec::new(), Vec::new(), Machine::default());
    let mut bytes = input.as_bytes();
    let mut console = Console::new(&mut bytes, &mut output, &mut trace);
    let mut interpreter = Interpreter::new(program, &mut machine, &mut console);
    let mut steps = 0;
    let error = loop {
        steps += STEPS_AT_ONCE;
        match interpreter.run(STEPS_AT_ONCE) {
            Ok(Halt::Ended) => break None,
            Ok(_) if steps > most_steps => return None,
            Ok(_) => {}
            Err(failure) => break Some((program.context.sites[failure.site].place, failure.error)),
        }
    };
    Some(Expectation { input: input.into(), outcome: Outcome { output, trace, error, machine }, steps })
}
