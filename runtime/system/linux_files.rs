//! Linux without a C library: the system calls for Mouse-2002's files and clock.

use core::ffi::CStr;

use super::linux::{READ, WRITE, number, system_call};
use crate::error::Cause;

const CLOSE: usize = number(3, 6, 57);
const LSEEK: usize = number(8, 19, 62);
const CLOCK_GETTIME: usize = number(228, 260, 113);
const OPENAT: usize = number(257, 288, 56);

/// A file descriptor. It stays open until [`File::close`].
pub struct File(usize);

impl File {
    /// Opens a file to read, or else creates or empties it to write.
    pub fn open(name: &CStr, writable: bool) -> Result<Self, Cause> {
        const CURRENT_FOLDER: usize = -100_isize as usize;
        const WRITE_CREATE_TRUNCATE: usize = 0o1 | 0o100 | 0o1000;
        let flags = if writable { WRITE_CREATE_TRUNCATE } else { 0 };
        // SAFETY: the name ends in a NUL.
        unsafe { system_call(OPENAT, [CURRENT_FOLDER, name.as_ptr() as usize, flags, 0o666, 0, 0]) }.map(Self)
    }

    pub fn close(self) -> Result<(), Cause> {
        // SAFETY: this call takes no pointer.
        unsafe { system_call(CLOSE, [self.0, 0, 0, 0, 0, 0]) }.map(drop)
    }

    pub fn read(&self, buffer: &mut [u8]) -> Result<usize, Cause> {
        // SAFETY: the kernel writes within the buffer.
        unsafe { system_call(READ, [self.0, buffer.as_mut_ptr() as usize, buffer.len(), 0, 0, 0]) }
    }

    pub fn write(&self, bytes: &[u8]) -> Result<usize, Cause> {
        // SAFETY: the kernel reads within the bytes.
        unsafe { system_call(WRITE, [self.0, bytes.as_ptr() as usize, bytes.len(), 0, 0, 0]) }
    }

    /// Like C's `rewind`, this does nothing to a pipe.
    pub fn rewind(&self) {
        // SAFETY: this call takes no pointer.
        let _ = unsafe { system_call(LSEEK, [self.0, 0, 0, 0, 0, 0]) };
    }
}

/// `struct timespec`.
#[repr(C)]
pub struct Time {
    pub seconds: i64,
    pub nanoseconds: i64,
}

/// The time since the start of 1970.
pub fn clock() -> Time {
    const REAL_TIME: usize = 0;
    let mut now = Time { seconds: 0, nanoseconds: 0 };
    // SAFETY: the kernel writes one `struct timespec`.
    let _ = unsafe { system_call(CLOCK_GETTIME, [REAL_TIME, &raw mut now as usize, 0, 0, 0, 0]) };
    now
}
