//! The debugged program's standard input: a file, or the lines that the commands come from.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use super::keys;
use crate::cli::signals::Signals;
use crate::cli::streams::InterruptibleInput;
use crate::cli::terminal::{Line, Terminal};
use crate::debugger::InputKind;
use crate::diagnostic::Diagnostic;
use crate::driver::reason;

/// Stands before the cursor if the program has written no prompt of its own.
const PROMPT: &str = "input> ";
/// How much of a file is fetched at once. Each read starts a thread, so they should be few.
const CHUNK_BYTES: usize = 1 << 16;

/// Reading from it never waits. When it has run dry, the engine pauses, and [`Self::fetch`] does the waiting.
pub struct ProgramInput {
    file: Option<InterruptibleInput>,
    fetched: VecDeque<u8>,
    has_ended: bool,
}

pub fn open(path: &Path) -> Result<File, Diagnostic> {
    let opened = if path.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { File::open(path) };
    opened
        .map_err(|error| Diagnostic::plain(format!("cannot read `{}` for --stdin: {}", path.display(), reason(&error))))
}

impl ProgramInput {
    pub fn new(file: Option<File>, signals: &Signals) -> Self {
        let file = file.map(|file| InterruptibleInput::of_file(file, signals));
        Self { file, fetched: VecDeque::new(), has_ended: false }
    }

    /// For a new run.
    pub fn rewind(&mut self) {
        self.fetched.clear();
        self.has_ended = false;
        if let Some(file) = &mut self.file {
            file.rewind();
        }
    }

    /// Waits for more input, for its end, or for a signal.
    pub fn fetch(&mut self, kind: InputKind, terminal: &Terminal) -> Result<(), Diagnostic> {
        let line = match &mut self.file {
            Some(file) => read_chunk(file, &terminal.signals),
            None if kind == InputKind::Key && terminal.is_interactive() => keys::read(terminal),
            None => terminal.program_line(PROMPT),
        };
        match line.map_err(|error| Diagnostic::plain(format!("cannot read the program's input: {}", reason(&error))))? {
            Line::Text(bytes) => self.fetched.extend(bytes),
            Line::End => self.has_ended = true,
            Line::Interrupted => {}
        }
        Ok(())
    }
}

fn read_chunk(file: &mut InterruptibleInput, signals: &Signals) -> io::Result<Line> {
    let mut bytes = vec![0; CHUNK_BYTES];
    match file.read(&mut bytes) {
        Ok(0) => Ok(Line::End),
        Ok(length) => Ok(Line::Text(bytes[..length].into())),
        Err(_) if signals.is_pending() => Ok(Line::Interrupted),
        Err(error) => Err(error),
    }
}

impl Read for ProgramInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.fetched.is_empty() && !self.has_ended {
            return Err(ErrorKind::WouldBlock.into());
        }
        self.fetched.read(buffer)
    }
}
