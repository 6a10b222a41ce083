//! The command line: a thin layer that turns arguments into calls, and results into text.

mod arguments;
mod build;
mod listings;
mod report;

use std::process::ExitCode;

use clap::Parser;

use self::arguments::{Arguments, Command};
use self::report::{Failed, Outcome};
use crate::driver::{self, Destination};

/// Runs the `mousec` command with the arguments of this process.
pub fn main() -> ExitCode {
    report::blame_panics_on_mousec();
    match dispatch(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failed(status)) => status.into(),
    }
}

fn dispatch(Arguments { command, verbose }: Arguments) -> Outcome {
    match command {
        Command::Build(arguments) => build::build(arguments, verbose),
        Command::Run { file, source, code } => build::run(&file, &source, &code, verbose),
        Command::Check { files, source } => build::check(&files, &source),
        Command::Runtime { target, output } => Ok(driver::write_runtime(
            build::target_or_host(target)?,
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
    Ok(Destination::print(text)?)
}
