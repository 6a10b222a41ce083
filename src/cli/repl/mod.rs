//! `repl`: each entry is a main program, which the interpreter runs on the machine that the
//! entries before it left.

mod commands;
mod session;

use self::commands::{Command, HELP};
use self::session::Session;
use super::arguments::ReplArguments;
use super::report::{self, Outcome};
use super::terminal::{Line, Terminal};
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
    let terminal = Terminal::open(".mousec_history");
    let mut session = Session::new(arguments, &terminal)?;
    if arguments.file.is_some() && !terminal.answer(&session.stack())? {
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
        if !terminal.answer(&session.stack())? {
            return Ok(());
        }
    }
}

/// Reads lines until they make a whole entry. The end of the input is a `:quit`.
fn read_entry(session: &Session<'_>, terminal: &Terminal) -> Outcome<Entry> {
    let mut text = Vec::new();
    loop {
        let prompt = if text.is_empty() { "> " } else { ". " };
        let line = match terminal.entry_line(prompt)? {
            Line::Text(line) => line,
            Line::End if text.is_empty() => return Ok(Entry::Command(Command::Quit)),
            Line::End => return Ok(Entry::Mouse(text)),
            Line::Interrupted => {
                text.clear();
                continue;
            }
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
