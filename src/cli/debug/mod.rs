//! `debug`: gdb's commands, for the engine in [`crate::debugger`].

mod commands;
mod expression;
mod input;
mod keys;
mod place;
mod session;
mod view;

use std::path::Path;

use self::commands::Command;
use self::input::ProgramInput;
use self::session::Session;
use super::arguments::{DebugArguments, ReadProgram};
use super::report::{self, Failed, Outcome};
use super::terminal::{Line, Terminal};
use crate::debugger::Debugger;
use crate::diagnostic::Diagnostic;
use crate::source::Sources;

const PROMPT: &str = "(mouse) ";
const HISTORY_FILE: &str = ".mousec_debug_history";

pub fn run(arguments: &DebugArguments) -> Outcome {
    if arguments.file == Path::new("-") {
        return Err(Failed::usage("`debug` reads its commands from standard input, so the program must be in a file"));
    }
    let ReadProgram { program, dialect, .. } = arguments.source.read(&arguments.file, arguments.front_options())?;
    // Opening a named pipe waits for its writer. Until the terminal is opened, Ctrl-C ends that wait.
    let file = arguments.stdin.as_deref().map(input::open).transpose()?;
    let terminal = Terminal::open(HISTORY_FILE);
    let input = ProgramInput::new(file, &terminal.signals);
    let mut session = Session::new(Debugger::new(program, dialect), &terminal, input);

    let mut answer = session.view().stop();
    if terminal.is_interactive() {
        answer = format!("{dialect}. `step` runs one symbol, `help` lists the commands, and `quit` leaves.\n{answer}");
    }
    let mut last_command = None;
    while terminal.answer(&answer)? {
        let command = read_command(&terminal, &mut last_command)?;
        if matches!(command, Ok(Command::Quit)) {
            break;
        }
        answer = command.and_then(|command| session.obey(&command)).unwrap_or_else(|error| {
            report::show(&[error], &Sources::new());
            String::new()
        });
    }
    Ok(())
}

/// The next command, or what is wrong with it. The end of the input is a `quit`.
fn read_command(terminal: &Terminal, last: &mut Option<Command>) -> Outcome<Result<Command, Diagnostic>> {
    loop {
        let line = match terminal.entry_line(PROMPT)? {
            Line::Text(line) => line,
            Line::End => return Ok(Ok(Command::Quit)),
            Line::Interrupted => continue,
        };
        let typed = String::from_utf8_lossy(&line);
        if typed.lines().count() > 1 {
            terminal.queue(&line);
        } else if !typed.trim().is_empty() {
            terminal.remember(typed.trim());
            return Ok(commands::parse(&typed).inspect(|command| *last = Some(command.clone())));
        } else if let Some(command) = last {
            return Ok(Ok(command.clone()));
        }
    }
}
