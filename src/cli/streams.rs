//! The standard streams, as an interpreted program needs them.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::signals::Signals;

/// How long a signal may go unnoticed while the program waits for input.
const POLL: Duration = Duration::from_millis(20);

/// Standard output. On a terminal even an unfinished line appears at once.
pub struct Screen {
    is_terminal: bool,
}

impl Screen {
    pub fn new() -> Self {
        Self { is_terminal: io::stdout().is_terminal() }
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write_all(bytes)?;
        if self.is_terminal {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Standard input or a file, where a signal ends the wait with an error. Wrap it in a `BufReader`.
///
/// The system resumes a read after a handler has run, so another thread does the reading. A read that
/// was given up is not lost: the next one takes its result.
pub struct InterruptibleInput {
    file: Option<Arc<File>>,
    signals: Signals,
    reading: Option<mpsc::Receiver<io::Result<Vec<u8>>>>,
}

impl InterruptibleInput {
    pub fn new(signals: &Signals) -> Self {
        Self { file: None, signals: signals.clone(), reading: None }
    }

    /// The file may be a pipe or another terminal.
    pub fn of_file(file: File, signals: &Signals) -> Self {
        Self { file: Some(Arc::new(file)), ..Self::new(signals) }
    }

    /// Goes back to the start of a file. A pipe cannot, and goes on from where it is.
    pub fn rewind(&mut self) {
        let Some(file) = &mut self.file else { return };
        if file.stream_position().is_ok() {
            // A read that was given up must not move the file afterwards.
            drop(self.reading.take().map(|reading| reading.recv()));
            let _ = file.rewind();
        }
    }
}

impl Read for InterruptibleInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let reading = self.reading.take().unwrap_or_else(|| start_reading(self.file.clone(), buffer.len()));
        while !self.signals.is_pending() {
            match reading.recv_timeout(POLL) {
                Ok(bytes) => return bytes?.as_slice().read(buffer),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.reading = Some(reading);
        // Readers try again after `ErrorKind::Interrupted`.
        Err(io::Error::other("interrupted"))
    }
}

fn start_reading(file: Option<Arc<File>>, capacity: usize) -> mpsc::Receiver<io::Result<Vec<u8>>> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = vec![0; capacity];
        let length = match file {
            Some(mut file) => file.read(&mut bytes),
            None => io::stdin().read(&mut bytes),
        };
        let _ = sender.send(length.map(|length| bytes[..length].to_vec()));
    });
    receiver
}
