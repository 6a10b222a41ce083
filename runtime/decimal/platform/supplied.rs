//! Files and the clock for the interpreter, from whoever runs it. A browser can keep both in memory.

use core::ffi::CStr;

use super::super::super::error::Cause;
use super::super::Call;
use super::{LocalTime, Mode};

pub trait Platform {
    /// Opening a file for writing makes it, or empties it.
    fn open(&mut self, name: &CStr, mode: Mode) -> Result<Stream, Cause>;
    fn unix_seconds(&mut self) -> i64;
    fn local_time(&mut self) -> LocalTime;
    /// The seed of a program that does not choose one.
    fn entropy(&mut self) -> u64;
}

pub type Stream = Box<dyn OpenFile>;

pub trait OpenFile {
    /// The next byte, or `None` at the end.
    fn read(&mut self) -> Result<Option<u8>, Cause>;
    fn write(&mut self, bytes: &[u8]) -> Result<(), Cause>;
    fn flush(&mut self) -> Result<(), Cause>;
    fn rewind(&mut self);
    fn close(self: Box<Self>) -> Result<(), Cause>;
}

impl Call<'_> {
    pub(in super::super) fn open_stream(&mut self, name: &CStr, mode: Mode) -> Result<Stream, Cause> {
        self.host.platform().open(name, mode)
    }

    pub(in super::super) fn unix_seconds(&mut self) -> i64 {
        self.host.platform().unix_seconds()
    }

    pub(in super::super) fn local_time(&mut self) -> LocalTime {
        self.host.platform().local_time()
    }

    pub(in super::super) fn entropy(&mut self) -> u64 {
        self.host.platform().entropy()
    }
}
