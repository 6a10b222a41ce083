//! The REPL's lines: from a line editor on a terminal, or plainly from a pipe.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, ErrorKind, IsTerminal, Read, Write};
use std::path::PathBuf;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::cli::report;
use crate::cli::signals::Signals;
use crate::cli::streams::{InterruptibleInput, Screen};
use crate::diagnostic::Diagnostic;
use crate::source::{SIZE_LIMIT, Sources};

pub enum Line {
    /// With its line break, if it had one.
    Text(Vec<u8>),
    Interrupted,
    End,
}

enum Lines {
    Edited(Box<DefaultEditor>),
    Plain(BufReader<InterruptibleInput>),
}

/// A running program reads and writes through two shared references to this.
pub struct Terminal {
    lines: RefCell<Lines>,
    /// The lines of a paste that have not had their turn.
    queued: RefCell<VecDeque<Vec<u8>>>,
    screen: RefCell<Screen>,
    /// What a program has printed since its last line break.
    open_line: RefCell<Vec<u8>>,
    /// What it has not yet read of a line.
    unread: RefCell<io::Cursor<Vec<u8>>>,
    pub signals: Signals,
}

fn history_file() -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".mousec_history"))
}

fn editor() -> Option<DefaultEditor> {
    if !io::stdin().is_terminal() {
        return None;
    }
    let mut editor = DefaultEditor::new().ok()?;
    if let Some(file) = history_file() {
        // There is none the first time.
        let _ = editor.load_history(&file);
    }
    Some(editor)
}

impl Terminal {
    pub fn open() -> Self {
        let signals = Signals::catch();
        let lines = match editor() {
            Some(editor) => Lines::Edited(Box::new(editor)),
            None => Lines::Plain(BufReader::new(InterruptibleInput::new(&signals))),
        };
        Self {
            lines: RefCell::new(lines),
            queued: RefCell::default(),
            screen: RefCell::new(Screen::new()),
            open_line: RefCell::default(),
            unread: RefCell::default(),
            signals,
        }
    }

    pub fn is_interactive(&self) -> bool {
        matches!(*self.lines.borrow(), Lines::Edited(_))
    }

    /// Has the lines of this text come one by one, as if they were typed.
    pub fn queue(&self, text: &[u8]) {
        self.queued.replace(text.split_inclusive(|&byte| byte == b'\n').map(Vec::from).collect());
    }

    /// From the editor, a paste or an entry of the history may hold several lines.
    pub fn line(&self, prompt: &str) -> io::Result<Line> {
        if let Some(line) = self.queued.borrow_mut().pop_front() {
            return Ok(Line::Text(line));
        }
        match &mut *self.lines.borrow_mut() {
            Lines::Edited(editor) => self.edited_line(editor, prompt),
            Lines::Plain(input) => {
                let mut line = Vec::new();
                match input.take(SIZE_LIMIT as u64 + 1).read_until(b'\n', &mut line) {
                    _ if self.signals.is_pending() => Ok(Line::Interrupted),
                    Ok(0) => Ok(Line::End),
                    outcome => outcome.map(|_| Line::Text(line)),
                }
            }
        }
    }

    fn edited_line(&self, editor: &mut DefaultEditor, prompt: &str) -> io::Result<Line> {
        loop {
            match self.signals.terminable(|| editor.readline(prompt)) {
                Ok(line) => return Ok(Line::Text((line + "\n").into_bytes())),
                Err(ReadlineError::Interrupted) => return Ok(Line::Interrupted),
                Err(ReadlineError::Eof) => return Ok(Line::End),
                Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                    let error =
                        Diagnostic::plain("that text is not UTF-8, so its line was dropped, with the rest of a paste");
                    report::show(
                        &[error.help("set the terminal to UTF-8, or `:load` the text from a file")],
                        &Sources::new(),
                    );
                }
                Err(ReadlineError::Io(error)) => return Err(error),
                Err(error) => return Err(io::Error::other(error)),
            }
        }
    }

    pub fn remember(&self, entry: &str) {
        if let (Lines::Edited(editor), Some(file)) = (&mut *self.lines.borrow_mut(), history_file()) {
            // History is a convenience, and a read-only home must not stop the REPL.
            let _ = editor.add_history_entry(entry).and_then(|_| editor.append_history(&file));
        }
    }

    /// Ends the line that a program left open, and drops the input that it left unread.
    pub fn end_run(&self) -> io::Result<()> {
        self.unread.take();
        if self.open_line.take().is_empty() { io::stdout().flush() } else { io::stdout().write_all(b"\n") }
    }
}

/// A running program's input. It goes through the editor too, so that Ctrl-C can end the wait.
impl Read for &Terminal {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut unread = self.unread.borrow_mut();
        if unread.fill_buf()?.is_empty() {
            // The editor redraws the line, so it must know what the program has put there.
            let prompt = if self.is_interactive() { self.open_line.take() } else { Vec::new() };
            match self.line(&String::from_utf8_lossy(&prompt))? {
                Line::Text(line) => *unread = io::Cursor::new(line),
                Line::Interrupted if self.is_interactive() => self.signals.interrupt(),
                Line::Interrupted | Line::End => {}
            }
        }
        unread.read(buffer)
    }
}

impl Write for &Terminal {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const LONGEST_PROMPT: usize = 200;
        let mut open_line = self.open_line.borrow_mut();
        open_line.extend(bytes);
        let start = open_line.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let start = start.max(open_line.len().saturating_sub(LONGEST_PROMPT));
        open_line.drain(..start);
        self.screen.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.screen.borrow_mut().flush()
    }
}
