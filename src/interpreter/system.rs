//! All that an interpreted program can reach outside its machine.

use std::ffi::CStr;

use crate::runtime::decimal::platform::{LocalTime, Mode, Platform, Stream};
use crate::runtime::error::Cause;

/// Whoever runs the interpreter supplies this. The interpreter itself touches no stream, file or clock.
pub trait System {
    /// The next byte of standard input.
    fn read(&mut self) -> Result<Reading, Cause>;
    /// Writes to standard output.
    fn write(&mut self, bytes: &[u8]) -> Result<(), Cause>;
    /// Called before each read and each line of a trace, and at the end of a run.
    fn flush(&mut self) -> Result<(), Cause>;
    /// Takes one line of a trace, with its line break.
    fn trace(&mut self, line: &str);
    /// The files and the clock of Mouse-2002.
    fn platform(&mut self) -> &mut dyn Platform;
}

#[derive(Clone, Copy)]
pub enum Reading {
    Byte(u8),
    End,
    /// More input may come, but the system cannot wait for it. The run pauses before the symbol that reads.
    NotYet,
}

/// A platform on which every run is the same: no file can be opened, and the clock stands at the start of 1970.
pub struct Sealed;

impl Platform for Sealed {
    fn open(&mut self, _: &CStr, _: Mode) -> Result<Stream, Cause> {
        const PERMISSION_DENIED: Cause = Cause(13);
        Err(PERMISSION_DENIED)
    }

    fn unix_seconds(&mut self) -> i64 {
        0
    }

    fn local_time(&mut self) -> LocalTime {
        LocalTime { years_since_1900: 70, day_of_month: 1, days_since_sunday: 4, ..LocalTime::default() }
    }

    fn entropy(&mut self) -> u64 {
        0
    }
}
