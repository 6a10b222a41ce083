//! The lines of the REPL and the debugger: from a line editor on a terminal, or plainly from a pipe.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, ErrorKind, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::cli::report::{self, Outcome};
use crate::cli::signals::Signals;
use crate::cli::streams::{InterruptibleInput, Screen};
use crate::diagnostic::Diagnostic;
use crate::driver::Destination;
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
    history_file: Option<PathBuf>,
    /// The lines of a paste that have not had their turn.
    queued: RefCell<VecDeque<Vec<u8>>>,
    screen: RefCell<Screen>,
    /// What a program has printed since its last line break.
    open_line: RefCell<Vec<u8>>,
    /// What it has not yet read of a line.
    unread: RefCell<io::Cursor<Vec<u8>>>,
    pub signals: Signals,
}

fn editor(history_file: Option<&Path>) -> Option<DefaultEditor> {
    if !io::stdin().is_terminal() {
        return None;
    }
    let mut editor = DefaultEditor::new().ok()?;
    if let Some(file) = history_file {
        // There is none the first time.
        let _ = editor.load_history(file);
    }
    Some(editor)
}

impl Terminal {
    /// `history_name` is that of a file in the home folder.
    pub fn open(history_name: &str) -> Self {
        let history_file = std::env::home_dir().map(|home| home.join(history_name));
        let signals = Signals::catch();
        let lines = match editor(history_file.as_deref()) {
            Some(editor) => Lines::Edited(Box::new(editor)),
            None => Lines::Plain(BufReader::new(InterruptibleInput::new(&signals))),
        };
        Self {
            lines: RefCell::new(lines),
            history_file,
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

    /// Says whether anyone still reads the output. Whoever closed the pipe has seen enough.
    pub fn answer(&self, text: &str) -> Outcome<bool> {
        if io::stdout().write_all(text.as_bytes()).is_ok() {
            return Ok(true);
        }
        // This meets the failure again, and reports it unless it is a closed pipe.
        Destination::print(b"\n")?;
        Ok(false)
    }

    /// A line for mousec itself. A signal ends the process, but in the editor Ctrl-C is only a key.
    pub fn entry_line(&self, prompt: &str) -> Outcome<Line> {
        let line = self.line(prompt).map_err(|error| Diagnostic::plain(format!("cannot read the input: {error}")))?;
        if let Line::Interrupted = line {
            self.signals.obey();
        }
        Ok(line)
    }

    /// A line for a running program, after its own prompt or else this one. Ctrl-C is left pending.
    pub fn program_line(&self, prompt: &str) -> io::Result<Line> {
        // The editor redraws the line, so it must know what the program has put there.
        let own = if self.is_interactive() { self.open_line.take() } else { Vec::new() };
        let own = String::from_utf8_lossy(&own);
        let line = self.line(if own.is_empty() { prompt } else { &own })?;
        if matches!(line, Line::Interrupted) && self.is_interactive() {
            self.signals.interrupt();
        }
        Ok(line)
    }

    /// From the editor, a paste or an entry of the history may hold several lines.
    fn line(&self, prompt: &str) -> io::Result<Line> {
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
                        &[error.help("set the terminal to UTF-8, or put the text in a file")],
                        &Sources::new(),
                    );
                }
                Err(ReadlineError::Io(error)) => return Err(error),
                Err(error) => return Err(io::Error::other(error)),
            }
        }
    }

    pub fn remember(&self, entry: &str) {
        if let (Lines::Edited(editor), Some(file)) = (&mut *self.lines.borrow_mut(), &self.history_file) {
            // History is a convenience, and a read-only home must not stop the REPL.
            let _ = editor.add_history_entry(entry).and_then(|_| editor.append_history(file));
        }
    }

    /// Keeps track of the line that a running program has left open.
    pub fn note_shown(&self, bytes: &[u8]) {
        const LONGEST_PROMPT: usize = 200;
        let mut open_line = self.open_line.borrow_mut();
        open_line.extend(bytes);
        let start = open_line.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let start = start.max(open_line.len().saturating_sub(LONGEST_PROMPT));
        open_line.drain(..start);
    }

    /// Ends the line that a program left open, and drops the input that it left unread. Says whether Ctrl-C
    /// came during the run. Any other signal ends the process here.
    pub fn end_run(&self) -> bool {
        let was_interrupted = self.signals.take_interrupt();
        self.signals.obey();
        self.unread.take();
        if was_interrupted {
            // Ctrl-C stops the rest of a paste too.
            self.queue(b"");
        }
        // The terminal has echoed `^C`, and what follows should not stand on that line.
        let is_open = !self.open_line.take().is_empty() || (was_interrupted && self.is_interactive());
        // An answer comes next, and meets the same failure if this fails.
        let _ = if is_open { io::stdout().write_all(b"\n") } else { io::stdout().flush() };
        was_interrupted
    }
}

/// A running program's input. It goes through the editor too, so that Ctrl-C can end the wait.
impl Read for &Terminal {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut unread = self.unread.borrow_mut();
        if unread.fill_buf()?.is_empty() {
            match self.program_line("")? {
                Line::Text(line) => *unread = io::Cursor::new(line),
                // The program pauses at the symbol that reads.
                Line::Interrupted => return Err(ErrorKind::WouldBlock.into()),
                Line::End => {}
            }
        }
        unread.read(buffer)
    }
}

impl Write for &Terminal {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.note_shown(bytes);
        self.screen.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.screen.borrow_mut().flush()
    }
}
