//! The interpreter's streams.

use std::io::{self, ErrorKind, Read, Write};

use crate::runtime::decimal::Host;
use crate::runtime::error::{Cause, Error};
use crate::runtime::streams::{Input, Output};

pub struct Console<'a> {
    input: &'a mut dyn Read,
    output: &'a mut dyn Write,
    pub trace: &'a mut dyn Write,
    unread: Vec<u8>,
    /// Whether the last byte written, if any, was not a line break.
    pub within_line: bool,
}

fn cause(error: &io::Error) -> Cause {
    match error.kind() {
        ErrorKind::BrokenPipe => Cause::CLOSED_PIPE,
        _ => error.raw_os_error().map_or(Cause::DEVICE, Cause),
    }
}

impl<'a> Console<'a> {
    pub fn new(input: &'a mut dyn Read, output: &'a mut dyn Write, trace: &'a mut dyn Write) -> Self {
        Self { input, output, trace, unread: Vec::new(), within_line: false }
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.output.flush().map_err(|error| Error::Write(cause(&error)))
    }
}

/// The console beside the stack, as Mouse-2002's functions want them.
pub struct Streams<'a, 'b>(pub &'a mut Console<'b>, pub &'a [i64]);

impl Input for Streams<'_, '_> {
    fn read(&mut self) -> Result<Option<u8>, Error> {
        if let Some(byte) = self.0.unread.pop() {
            return Ok(Some(byte));
        }
        self.0.flush()?;
        let mut byte = [0];
        match self.0.input.read_exact(&mut byte) {
            Ok(()) => Ok(Some(byte[0])),
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(None),
            Err(error) => Err(Error::Read(cause(&error))),
        }
    }

    fn unread(&mut self, byte: u8) {
        self.0.unread.push(byte);
    }
}

impl Output for Streams<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.0.within_line = bytes.last().map_or(self.0.within_line, |&last| last != b'\n');
        self.0.output.write_all(bytes).map_err(|error| Error::Write(cause(&error)))
    }
}

impl Host for Streams<'_, '_> {
    fn stack_value(&mut self, index: usize) -> Option<f64> {
        self.1.get(index).map(|&cell| crate::ir::arithmetic::double(cell))
    }
}
