//! `repl`: each entry is a main program, which the interpreter runs on the machine that the
//! entries before it left.

use std::io;
use std::path::Path;

use super::report::{self, Outcome};
use super::terminal::{Line, Terminal};
use crate::diagnostic::Diagnostic;
use crate::driver::{Destination, Input};
use crate::front::{self, Dialect};
use crate::interpreter::{Console, Interpreter, Machine};
use crate::ir::stack::Program;
use crate::rpn;
use crate::source::{SourceFile, Sources};

const NAME: &str = "<repl>";
const HELP: &str = "Type Mouse, such as `3 4 +`.\n`:clear` empties the stack; `:quit` or Ctrl-D leaves.\n";

struct Session {
    dialect: Dialect,
    terminal: Terminal,
    machine: Machine,
    /// The earlier entries that define macros.
    definitions: Vec<SourceFile>,
}

pub fn run(dialect: Dialect) -> Outcome {
    let mut session =
        Session { dialect, terminal: Terminal::open(), machine: Machine::default(), definitions: Vec::new() };
    if session.terminal.is_interactive() {
        Destination::print(format!("{dialect}. {HELP}").as_bytes())?;
    }
    let mut entry = Vec::new();
    loop {
        let (line, is_last) = match session.terminal.line(if entry.is_empty() { "> " } else { ". " }) {
            Line::Text(line) => (line, false),
            Line::End if entry.is_empty() => return Ok(()),
            Line::End => (Vec::new(), true),
            Line::Interrupted => {
                entry.clear();
                continue;
            }
        };
        entry.extend(line);
        match entry.trim_ascii() {
            b":quit" => return Ok(()),
            b":help" => Destination::print(HELP.as_bytes())?,
            b":clear" => session.machine.stack.clear(),
            _ if session.take(&entry, is_last)? => {}
            _ => continue,
        }
        session.terminal.remember(String::from_utf8_lossy(&std::mem::take(&mut entry)).trim_end());
        let stack = rpn::stack_text(&session.machine.stack, &session.machine, dialect.cell());
        // Whoever closed the pipe has seen enough.
        if io::Write::write_all(&mut io::stdout(), format!("[{stack}]\n").as_bytes()).is_err() || is_last {
            return Ok(Destination::print(b"")?);
        }
    }
}

impl Session {
    /// Runs an entry, unless it needs more lines. Then the result is `false`.
    fn take(&mut self, entry: &[u8], is_last: bool) -> Outcome<bool> {
        let source = SourceFile::decode(NAME, entry, None).map_err(Diagnostic::plain)?;
        let options = front::Options { dialect: self.dialect, stack_is_given: true, ..front::Options::default() };
        let Input { sources, parsed, .. } =
            Input::parse(source.clone(), &self.definitions, Path::new(NAME), None, options);
        if parsed.is_unfinished && !is_last {
            return Ok(false);
        }
        report::show(&parsed.diagnostics, &sources);
        if let Some(program) = parsed.program {
            self.definitions.extend(parsed.defines_macros.then_some(source));
            self.execute(&program, &sources);
        }
        Ok(true)
    }

    /// An entry that does not finish leaves the stack as it found it.
    fn execute(&mut self, program: &Program, sources: &Sources) {
        let (before, terminal) = (self.machine.stack.clone(), &self.terminal);
        let (mut input, mut output, mut trace) = (terminal, terminal, io::stderr());
        let mut console = Console::new(&mut input, &mut output, &mut trace);
        terminal.take_interrupt();
        let outcome = Interpreter::new(program, &mut self.machine, &mut console).run(|| !terminal.take_interrupt());
        // Showing the stack comes next, and meets the same failure if this fails.
        let _ = terminal.end_run();
        let error = match outcome {
            Ok(true) if !terminal.take_interrupt() => return,
            Err(failure) if !terminal.take_interrupt() => failure.diagnostic(&program.context),
            _ => {
                // The terminal has echoed `^C`, and the message should not follow on that line.
                let _ = Destination::print(if terminal.is_interactive() { b"\n" } else { b"" });
                Diagnostic::plain("interrupted")
            }
        };
        report::show(&[error], sources);
        self.machine.stack = before;
    }
}
