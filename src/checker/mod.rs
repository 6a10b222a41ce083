//! The checker: runs a program as it stands after each pass, and holds it to the stack interpreter.
//!
//! A wrong pass seldom shows in the output, since that takes a rare input. But it nearly always
//! relies on a fact that is false. So the checker tests the facts too, and makes guards fail on purpose.
//!
//! | File | Job |
//! | --- | --- |
//! | `trial.rs` | Chooses the runs to make after each pass, and compares them |
//! | `oracle.rs` | What the stack interpreter makes of the program |
//! | `execution.rs` | The interpreter of SSA code: blocks, calls and guards |
//! | `operations.rs`, `machine.rs` | Its pure operations; its memory and services |
//! | `facts.rs` | What the code and the analyses claim, tested as the code runs |
//!
//! It is built only for this project's tests and fuzzer, and is no part of the public interface.

mod execution;
mod facts;
mod machine;
mod operations;
mod oracle;
#[cfg(test)]
mod tests;
mod trial;

use std::fmt;
use std::panic::{self, AssertUnwindSafe};

#[cfg(test)]
pub(crate) use self::trial::compare_before_and_after;
use self::trial::{Effort, Trial};
use crate::codegen::Heuristic;
use crate::opt::{self, Costs, Pass};
use crate::target::Processor;
use crate::{CellBits, Dialect, Limits};

/// A program, its inputs, and how to optimise it.
#[derive(Clone)]
pub struct Case {
    /// Names and texts. The main program comes first, and may chain to the others.
    pub files: Vec<(String, String)>,
    /// The dialect of all the files.
    pub dialect: Dialect,
    /// The width of a cell.
    pub cell_bits: CellBits,
    /// The sizes past which it stops with an error.
    pub limits: Limits,
    /// For a library, the macros that its host calls ahead of the main program, with their
    /// parameters. The first line of its text must then be empty.
    pub host_calls: Option<Vec<(char, Vec<i64>)>>,
    /// It runs once on each of these.
    pub inputs: Vec<String>,
    /// An input on which the stack interpreter takes more steps is left out.
    pub most_steps: u64,
    /// The names of the passes to leave out.
    pub disabled: Vec<&'static str>,
    /// The names of the passes to run twice.
    pub repeated: Vec<&'static str>,
    /// As for `--piece-size`.
    pub piece_size: Option<usize>,
    /// Whether to optimise for AArch64, which has more selects and vectors than x86-64.
    pub for_aarch64: bool,
}

impl Case {
    /// One file, with the usual limits and the usual optimiser.
    pub fn new(source: &str, dialect: Dialect, inputs: &[&str]) -> Self {
        Self {
            files: vec![("case".into(), source.into())],
            dialect,
            cell_bits: CellBits::default(),
            limits: Limits::default(),
            host_calls: None,
            inputs: inputs.iter().map(|&input| input.into()).collect(),
            most_steps: 100_000,
            disabled: Vec::new(),
            repeated: Vec::new(),
            piece_size: None,
            for_aarch64: false,
        }
    }
}

/// What was tried on a program that passed.
#[derive(Default)]
pub struct Report {
    /// The inputs on which the program ended. If there is none, nothing was checked.
    pub inputs: usize,
    /// The runs of SSA code.
    pub runs: u64,
    /// Those of them in which a guard was made to fail.
    pub forced_failures: u64,
    /// The names of the passes that changed something.
    pub fired: Vec<&'static str>,
}

/// Why a case did not pass.
pub enum Failure {
    /// The program has compile errors.
    Refused(String),
    /// The optimiser went wrong.
    Wrong {
        /// The first pass after which anything was wrong.
        pass: &'static str,
        /// One line that says what.
        problem: String,
        /// The input, the guard that was made to fail, and the code.
        details: String,
    },
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(errors) => write!(f, "the program does not compile:\n{errors}"),
            Self::Wrong { pass, problem, details } => write!(f, "after `{pass}`: {problem}\n{details}"),
        }
    }
}

/// The names of all passes, as `--disable-pass` takes them.
pub fn pass_names() -> Vec<&'static str> {
    Pass::ALL.iter().filter(|&&pass| pass != Pass::Parse).map(|pass| pass.name()).collect()
}

/// The names of the heuristics of lowering, as `--disable-heuristic` takes them.
pub fn heuristic_names() -> Vec<&'static str> {
    Heuristic::ALL.iter().map(|heuristic| heuristic.name()).collect()
}

/// Optimises the program, and runs it after each pass that changes it.
///
/// # Errors
/// The first thing that is wrong.
pub fn check(case: &Case) -> Result<Report, Failure> {
    check_with(case, Effort::Sample).map_err(|failure| blame(case, failure))
}

/// A sample of the runs may show a fault only some passes later, so now all are made.
fn blame(case: &Case, failure: Failure) -> Failure {
    let mut failure = check_with(case, Effort::Everything).err().unwrap_or(failure);
    // The passes on stack code show only once `slots` has made SSA code of their work.
    if let Failure::Wrong { pass, .. } = &mut failure
        && *pass == Pass::Slots.name()
    {
        let passes_without = |suspect: &&'static str| {
            let mut other = case.clone();
            other.disabled.push(suspect);
            !matches!(check_with(&other, Effort::Everything), Err(Failure::Wrong { pass: blamed, .. }) if blamed == *pass)
        };
        if let Some(culprit) = [Pass::Slots, Pass::Heads, Pass::Bind].map(Pass::name).into_iter().find(passes_without) {
            *pass = culprit;
        }
    }
    failure
}

fn check_with(case: &Case, effort: Effort) -> Result<Report, Failure> {
    let (program, expectations) = oracle::consult(case).map_err(Failure::Refused)?;
    if expectations.is_empty() {
        return Ok(Report::default());
    }
    let mut trial = Trial::new(case, expectations, effort);
    let options = options(case);
    let optimise =
        || opt::run(program, &options, &mut |pass, code, has_changed| trial.observe(pass, code, has_changed));
    match panic::catch_unwind(AssertUnwindSafe(optimise)) {
        Ok(program) => trial.finish(&program),
        Err(panic) => {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(trial.interrupted(message.unwrap_or("no message")))
        }
    }
}

fn options(case: &Case) -> opt::Options {
    let passes = |names: &[&str]| names.iter().map(|name| Pass::named(name).expect("it is a pass")).collect();
    let processor = if case.for_aarch64 { Processor::Aarch64 } else { Processor::X86_64 };
    let mut options = opt::Options::new(true, Costs::of(processor));
    options.disabled = passes(&case.disabled);
    options.repeated = passes(&case.repeated);
    options.piece_size = case.piece_size.unwrap_or(options.piece_size);
    // The checker runs the verifier itself, and so can name the pass.
    options.verify = false;
    options
}
