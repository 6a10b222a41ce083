//! A [`System`] made of the caller's readers and writers.

use std::io::{self, ErrorKind, Read, Write};

use super::system::Sealed;
use super::{Reading, System};
use crate::runtime::decimal::platform::Platform;
use crate::runtime::error::Cause;

pub struct Console<'a, P = Sealed> {
    input: &'a mut dyn Read,
    output: &'a mut dyn Write,
    trace: &'a mut dyn Write,
    platform: P,
}

impl<'a> Console<'a> {
    /// An `input` that has nothing yet, and cannot wait, says so with [`ErrorKind::WouldBlock`].
    pub fn new(input: &'a mut dyn Read, output: &'a mut dyn Write, trace: &'a mut dyn Write) -> Self {
        Self { input, output, trace, platform: Sealed }
    }

    /// The same streams, with files and a clock.
    pub fn on<P: Platform>(self, platform: P) -> Console<'a, P> {
        Console { input: self.input, output: self.output, trace: self.trace, platform }
    }
}

impl<P: Platform> System for Console<'_, P> {
    fn read(&mut self) -> Result<Reading, Cause> {
        let mut byte = [0];
        match self.input.read_exact(&mut byte) {
            Ok(()) => Ok(Reading::Byte(byte[0])),
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(Reading::End),
            // With a number it comes from the operating system, and is an error as in compiled code.
            Err(error) if error.kind() == ErrorKind::WouldBlock && error.raw_os_error().is_none() => {
                Ok(Reading::NotYet)
            }
            Err(error) => Err(cause(&error)),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        self.output.write_all(bytes).map_err(|error| cause(&error))
    }

    fn flush(&mut self) -> Result<(), Cause> {
        self.output.flush().map_err(|error| cause(&error))
    }

    fn trace(&mut self, line: &str) {
        // If the trace cannot be written, there is nowhere left to say so.
        let _ = self.trace.write_all(line.as_bytes());
    }

    fn platform(&mut self) -> &mut dyn Platform {
        &mut self.platform
    }
}

fn cause(error: &io::Error) -> Cause {
    match error.kind() {
        ErrorKind::BrokenPipe => Cause::CLOSED_PIPE,
        _ => error.raw_os_error().map_or(Cause::DEVICE, Cause),
    }
}
