//! The REPL's lines: from a line editor on a terminal, or plainly from a pipe.

use std::cell::RefCell;
use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::source::SIZE_LIMIT;

pub enum Line {
    /// With its line break, if it had one.
    Text(Vec<u8>),
    Interrupted,
    End,
}

pub struct Terminal {
    editor: Option<RefCell<DefaultEditor>>,
    /// What a program has printed since its last line break, and what it has not yet read of a line.
    open_line: RefCell<Vec<u8>>,
    unread: RefCell<io::Cursor<Vec<u8>>>,
    interrupted: Arc<AtomicBool>,
}

fn history_file() -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".mousec_history"))
}

impl Terminal {
    pub fn open() -> Self {
        let is_interactive = io::stdin().is_terminal();
        let mut editor = is_interactive.then(DefaultEditor::new).and_then(Result::ok);
        if let (Some(editor), Some(file)) = (&mut editor, history_file()) {
            // There is none the first time.
            let _ = editor.load_history(&file);
        }
        let interrupted = Arc::default();
        // Without the handler, Ctrl-C merely ends the REPL.
        let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&interrupted));
        Self {
            editor: editor.map(RefCell::new),
            open_line: RefCell::default(),
            unread: RefCell::default(),
            interrupted,
        }
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    /// Whether Ctrl-C was pressed since this was last asked.
    pub fn take_interrupt(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed) && self.interrupted.swap(false, Ordering::Relaxed)
    }

    pub fn line(&self, prompt: &str) -> Line {
        let Some(editor) = &self.editor else {
            let mut line = Vec::new();
            let length = io::stdin().lock().take(SIZE_LIMIT as u64 + 1).read_until(b'\n', &mut line);
            return if length.unwrap_or(0) == 0 || self.take_interrupt() { Line::End } else { Line::Text(line) };
        };
        match editor.borrow_mut().readline(prompt) {
            Ok(line) => Line::Text((line + "\n").into_bytes()),
            Err(ReadlineError::Interrupted) => Line::Interrupted,
            Err(_) => Line::End,
        }
    }

    pub fn remember(&self, entry: &str) {
        if let (Some(editor), Some(file)) = (&self.editor, history_file()) {
            // History is a convenience, and a read-only home must not stop the REPL.
            let mut editor = editor.borrow_mut();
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
            match self.line(&String::from_utf8_lossy(&prompt)) {
                Line::Text(line) => *unread = io::Cursor::new(line),
                Line::Interrupted => self.interrupted.store(true, Ordering::Relaxed),
                Line::End => {}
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
        io::stdout().write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
