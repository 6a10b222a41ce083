//! `repl`: each entry is a main program, which the interpreter runs on the machine that the
//! entries before it left.

mod commands;
mod session;
mod terminal;

use std::io::{self, Write};

use self::commands::{Command, HELP};
use self::session::Session;
use self::terminal::{Line, Terminal};
use super::arguments::ReplArguments;
use super::report::{self, Outcome};
use crate::diagnostic::Diagnostic;
use crate::driver::Destination;
use crate::source::Sources;

enum Entry {
    Mouse(Vec<u8>),
    Command(Command),
    /// A line that was meant as a command.
    Mistake(Diagnostic),
}

pub fn run(arguments: &ReplArguments) -> Outcome {
    let terminal = Terminal::open();
    let mut session = Session::new(arguments, &terminal)?;
    if arguments.file.is_some() && !show_stack(&session)? {
        return Ok(());
    }
    loop {
        match read_entry(&session, &terminal)? {
            Entry::Mouse(text) => session.enter(&text),
            Entry::Command(Command::Quit) => return Ok(()),
            // The session goes on after an error, which has been shown.
            Entry::Command(Command::Load(file)) => session.load(&file).unwrap_or_default(),
            Entry::Command(Command::Vars) => Destination::print(session.letters().as_bytes())?,
            Entry::Command(Command::Macros) => Destination::print(session.macros().as_bytes())?,
            Entry::Command(Command::Clear) => session.clear_stack(),
            Entry::Command(Command::Reset) => session.reset(),
            Entry::Command(Command::Help) => Destination::print(HELP.as_bytes())?,
            Entry::Mistake(error) => report::show(&[error], &Sources::new()),
        }
        if !show_stack(&session)? {
            return Ok(());
        }
    }
}

/// Says whether anyone still reads the output. Whoever closed the pipe has seen enough.
fn show_stack(session: &Session<'_>) -> Outcome<bool> {
    if io::stdout().write_all(format!("[{}]\n", session.stack()).as_bytes()).is_ok() {
        return Ok(true);
    }
    // This meets the failure again, and reports it unless it is a closed pipe.
    Destination::print(b"\n")?;
    Ok(false)
}

/// Reads lines until they make a whole entry. The end of the input is a `:quit`.
fn read_entry(session: &Session<'_>, terminal: &Terminal) -> Outcome<Entry> {
    let mut text = Vec::new();
    loop {
        let prompt = if text.is_empty() { "> " } else { ". " };
        let line = match terminal.line(prompt) {
            Ok(Line::Text(line)) => line,
            Ok(Line::End) if text.is_empty() => return Ok(Entry::Command(Command::Quit)),
            Ok(Line::End) => return Ok(Entry::Mouse(text)),
            Ok(Line::Interrupted) => {
                // In the editor Ctrl-C is a key, which only drops the entry.
                terminal.signals.obey();
                text.clear();
                continue;
            }
            Err(error) => return Err(Diagnostic::plain(format!("cannot read the input: {error}")).into()),
        };
        let typed = String::from_utf8_lossy(&line);
        // As one entry, a paste would lose the lines after a macro's `@`, and run its commands as stores.
        if typed.lines().count() > 1 && !session.is_whole_program(&typed) {
            terminal.queue(&line);
            continue;
        }
        match commands::parse(&typed) {
            Some(command) if text.is_empty() => {
                terminal.remember(typed.trim_end());
                return Ok(command.map_or_else(Entry::Mistake, Entry::Command));
            }
            // Whoever has opened a bracket by mistake must still be able to leave.
            Some(Ok(Command::Quit)) if !session.ends_in_string(&text) => return Ok(Entry::Command(Command::Quit)),
            _ => text.extend(&line),
        }
        if !session.is_unfinished(&text) {
            terminal.remember(String::from_utf8_lossy(&text).trim_end());
            return Ok(Entry::Mouse(text));
        }
    }
}
