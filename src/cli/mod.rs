//! The command line: a thin layer that turns arguments into calls, and results into text.

mod arguments;
mod build;
mod calculator;
mod debug;
mod listings;
mod repl;
mod report;
mod signals;
mod streams;
mod terminal;
mod words;

use std::process::ExitCode;

use clap::Parser;

use self::arguments::{Arguments, Command};
use self::report::{Failed, Outcome};
use crate::driver::{self, Destination};

/// Runs the `mousec` command with the arguments of this process.
pub fn main() -> ExitCode {
    report::blame_panics_on_mousec();
    match arguments().and_then(dispatch) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failed(status)) => status.into(),
    }
}

fn arguments() -> Outcome<Arguments> {
    let given = words::sorted(std::env::args_os().collect());
    Arguments::try_parse_from(&given).map_err(|error| {
        match words::advice_for_missing_command(&error).or_else(|| words::advice_for_program_argument(&error, &given)) {
            Some(advice) => Failed::usage(&advice),
            None => error.exit(),
        }
    })
}

fn dispatch(Arguments { command, verbose }: Arguments) -> Outcome {
    match command {
        Command::Build(arguments) => build::build(arguments, verbose),
        Command::Run { file, source, code } => build::run(&file, &source, &code, verbose),
        Command::Check { files, source } => build::check(&files, &source),
        Command::Eval(arguments) => calculator::eval(&arguments, verbose),
        Command::Rpn(arguments) => calculator::rpn(&arguments),
        Command::Repl(arguments) => repl::run(&arguments),
        Command::Debug(arguments) => debug::run(&arguments),
        Command::Runtime { target, output, standalone: true } => {
            Ok(driver::write_standalone_runtimes(arguments::target_or_host(target)?, &output, verbose)?)
        }
        Command::Runtime { target, output, standalone: false } => Ok(driver::write_runtime(
            arguments::target_or_host(target)?,
            &Destination::new(Some(output), Vec::new())?,
            verbose,
        )?),
        Command::Lsp { .. } => Ok(crate::lsp::serve()?),
        Command::Targets => print(&listings::targets()),
        Command::Functions => print(&listings::functions()),
        Command::Completions { shell } => print(&listings::completions(shell)),
        Command::Man => print(&listings::man_page()),
    }
}

fn print(text: &str) -> Outcome {
    Ok(Destination::print(text.as_bytes())?)
}
