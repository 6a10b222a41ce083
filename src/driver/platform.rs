//! This machine's files and clock, for an interpreted Mouse-2002 program.

use std::ffi::CStr;

use crate::runtime::decimal::platform::{LocalTime, Mode, OpenFile, Platform, Stream, c_library};
use crate::runtime::error::Cause;

/// It uses the C library, so that line endings and time zones are those of a compiled program.
pub struct NativePlatform;

impl Platform for NativePlatform {
    fn open(&mut self, name: &CStr, mode: Mode) -> Result<Stream, Cause> {
        Ok(Box::new(NativeFile(c_library::Stream::open(name, mode)?)))
    }

    fn unix_seconds(&mut self) -> i64 {
        c_library::unix_seconds()
    }

    fn local_time(&mut self) -> LocalTime {
        c_library::local_time()
    }

    fn entropy(&mut self) -> u64 {
        c_library::entropy()
    }
}

struct NativeFile(c_library::Stream);

impl OpenFile for NativeFile {
    fn read(&mut self) -> Result<Option<u8>, Cause> {
        self.0.read()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> Result<(), Cause> {
        self.0.flush()
    }

    fn rewind(&mut self) {
        self.0.rewind();
    }

    fn close(self: Box<Self>) -> Result<(), Cause> {
        self.0.close()
    }
}
