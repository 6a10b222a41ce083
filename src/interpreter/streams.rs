//! Standard input and output, in the shape that the runtime's shared code wants.

use super::system::{Reading, System};
use crate::ir::arithmetic::double;
use crate::runtime::decimal::Host;
use crate::runtime::decimal::platform::Platform;
use crate::runtime::error::{Cause, Error};
use crate::runtime::streams::{Input, Output};

/// How [`Reading::NotYet`] travels through the code that reads a number. No system has this cause.
pub const NO_INPUT_YET: Error = Error::Read(Cause(i32::MIN));

/// What a machine remembers of its streams.
#[derive(Default)]
pub struct StreamState {
    /// Bytes that are to be read again, the first of them last.
    unread: Vec<u8>,
    /// Whether the last byte written, if any, was not a line break.
    pub within_line: bool,
    pub bytes_written: u64,
}

/// The streams for the length of one service.
pub struct Streams<'a> {
    system: &'a mut dyn System,
    state: &'a mut StreamState,
    stack: &'a [i64],
    /// What this service has read, apart from leading white space. If the input pauses in the middle of
    /// a number, the service starts again later, and needs these bytes once more.
    consumed: Vec<u8>,
}

impl<'a> Streams<'a> {
    pub fn new(system: &'a mut dyn System, state: &'a mut StreamState, stack: &'a [i64]) -> Self {
        Self { system, state, stack, consumed: Vec::new() }
    }

    pub fn is_within_line(&self) -> bool {
        self.state.within_line
    }

    pub fn trace(&mut self, line: &str) -> Result<(), Error> {
        self.system.flush().map_err(Error::Write)?;
        self.system.trace(line);
        Ok(())
    }

    fn next_byte(&mut self) -> Result<Reading, Error> {
        if let Some(byte) = self.state.unread.pop() {
            return Ok(Reading::Byte(byte));
        }
        self.system.flush().map_err(Error::Write)?;
        self.system.read().map_err(Error::Read)
    }
}

impl Input for Streams<'_> {
    fn read(&mut self) -> Result<Option<u8>, Error> {
        match self.next_byte()? {
            Reading::Byte(byte) => {
                if !self.consumed.is_empty() || !byte.is_ascii_whitespace() {
                    self.consumed.push(byte);
                }
                Ok(Some(byte))
            }
            Reading::End => Ok(None),
            Reading::NotYet => {
                self.state.unread.extend(self.consumed.drain(..).rev());
                Err(NO_INPUT_YET)
            }
        }
    }

    fn unread(&mut self, byte: u8) {
        self.consumed.pop();
        self.state.unread.push(byte);
    }
}

impl Output for Streams<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if let Some(&last) = bytes.last() {
            self.state.within_line = last != b'\n';
        }
        self.state.bytes_written += bytes.len() as u64;
        self.system.write(bytes).map_err(Error::Write)
    }
}

impl Host for Streams<'_> {
    fn stack_value(&mut self, index: usize) -> Option<f64> {
        self.stack.get(index).map(|&cell| double(cell))
    }

    fn platform(&mut self) -> &mut dyn Platform {
        self.system.platform()
    }
}
