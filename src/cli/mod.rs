//! The command line: a thin layer that turns arguments into calls, and results into text.

mod arguments;
mod build;
mod calculator;
mod listings;
mod repl;
mod report;
mod terminal;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

use self::arguments::{Arguments, Command};
use self::report::{Failed, Outcome};
use crate::driver::{self, Destination};

/// Runs the `mousec` command with the arguments of this process.
pub fn main() -> ExitCode {
    report::blame_panics_on_mousec();
    match dispatch(Arguments::parse_from(words())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failed(status)) => status.into(),
    }
}

/// The text of `eval` may begin with `-`, so clap would take `-O0` for it. `-O 0` it understands.
fn words() -> Vec<OsString> {
    let words: Vec<OsString> = std::env::args_os().collect();
    let is_eval =
        words.iter().skip(1).find(|word| !word.as_encoded_bytes().starts_with(b"-")).is_some_and(|word| word == "eval");
    let split = |word: OsString| match word.to_str().and_then(|word| word.strip_prefix("-O")) {
        Some(level @ ("0" | "1" | "2" | "3")) if is_eval => vec!["-O".into(), level.into()],
        _ => vec![word],
    };
    words.into_iter().flat_map(split).collect()
}

fn dispatch(Arguments { command, verbose }: Arguments) -> Outcome {
    match command {
        Command::Build(arguments) => build::build(arguments, verbose),
        Command::Run { file, source, code } => build::run(&file, &source, &code, verbose),
        Command::Check { files, source } => build::check(&files, &source),
        Command::Eval(arguments) => calculator::eval(&arguments, verbose),
        Command::Rpn(arguments) => calculator::rpn(&arguments),
        Command::Repl { dialect } => repl::run(dialect.dialect.unwrap_or_default()),
        Command::Runtime { target, output } => Ok(driver::write_runtime(
            arguments::target_or_host(target)?,
            &Destination::new(Some(output), Vec::new())?,
            verbose,
        )?),
        Command::Targets => print(&listings::targets()),
        Command::Functions => print(&listings::functions()),
        Command::Completions { shell } => print(&listings::completions(shell)),
        Command::Man => print(&listings::man_page()),
    }
}

fn print(text: &str) -> Outcome {
    Ok(Destination::print(text.as_bytes())?)
}
