//! Files and the clock, from the C library.

use core::ffi::{CStr, c_char, c_int, c_long, c_void};
use core::ptr;

use super::super::super::error::Cause;
use super::{LocalTime, Mode};

/// C's `FILE *`.
type File = *mut c_void;

unsafe extern "C" {
    fn fopen(name: *const c_char, mode: *const c_char) -> File;
    fn fclose(file: File) -> c_int;
    fn fflush(file: File) -> c_int;
    fn fgetc(file: File) -> c_int;
    fn ferror(file: File) -> c_int;
    fn fwrite(bytes: *const c_void, size: usize, count: usize, file: File) -> usize;
    fn rewind(file: File);

    // The interpreter runs wherever mousec does. `build.rs` refuses a system that is not named here.
    #[cfg_attr(any(target_os = "linux", target_os = "dragonfly"), link_name = "__errno_location")]
    #[cfg_attr(any(target_os = "macos", target_os = "freebsd"), link_name = "__error")]
    #[cfg_attr(any(target_os = "android", target_os = "netbsd", target_os = "openbsd"), link_name = "__errno")]
    #[cfg_attr(any(target_os = "illumos", target_os = "solaris"), link_name = "___errno")]
    #[cfg_attr(windows, link_name = "_errno")]
    safe fn errno() -> *mut c_int;
    #[cfg_attr(windows, link_name = "_time64")]
    #[cfg_attr(target_os = "netbsd", link_name = "__time50")]
    fn time(result: *mut i64) -> i64;
    safe fn clock() -> c_long;
    #[cfg(not(windows))]
    #[cfg_attr(target_os = "netbsd", link_name = "__localtime_r50")]
    fn localtime_r(time: *const i64, result: *mut LocalTime) -> *mut LocalTime;
    #[cfg(windows)]
    fn _localtime64_s(result: *mut LocalTime, time: *const i64) -> c_int;
}

/// Why the last call failed.
fn last_cause() -> Cause {
    // SAFETY: the C library keeps an `errno` for each thread.
    Cause(unsafe { *errno() })
}

fn check(succeeded: bool) -> Result<(), Cause> {
    if succeeded { Ok(()) } else { Err(last_cause()) }
}

/// An open file. It stays open until [`Stream::close`].
pub struct Stream(File);

impl Stream {
    pub fn open(name: &CStr, mode: Mode) -> Result<Self, Cause> {
        let mode = match (mode.writable, mode.binary) {
            (false, false) => c"r",
            (true, false) => c"w",
            (false, true) => c"rb",
            (true, true) => c"wb",
        };
        // SAFETY: both strings end in a NUL.
        let file = unsafe { fopen(name.as_ptr(), mode.as_ptr()) };
        check(!file.is_null())?;
        Ok(Self(file))
    }

    pub fn close(self) -> Result<(), Cause> {
        // SAFETY: the file is open, and is not used again.
        check(unsafe { fclose(self.0) } == 0)
    }

    pub fn flush(&mut self) -> Result<(), Cause> {
        // SAFETY: the file is open.
        check(unsafe { fflush(self.0) } == 0)
    }

    pub fn rewind(&mut self) {
        // SAFETY: the file is open.
        unsafe { rewind(self.0) };
    }

    pub fn read(&mut self) -> Result<Option<u8>, Cause> {
        // SAFETY: the file is open.
        let byte = u8::try_from(unsafe { fgetc(self.0) }).ok();
        // SAFETY: as above.
        check(byte.is_some() || unsafe { ferror(self.0) } == 0)?;
        Ok(byte)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        // SAFETY: the file is open, and the C library reads within the bytes.
        check(unsafe { fwrite(bytes.as_ptr().cast(), 1, bytes.len(), self.0) } == bytes.len())
    }
}

pub fn unix_seconds() -> i64 {
    // SAFETY: a null pointer asks only for the returned value.
    unsafe { time(ptr::null_mut()) }
}

pub fn local_time() -> LocalTime {
    let now = unix_seconds();
    let mut result = LocalTime::default();
    // SAFETY: both pointers are valid, and `LocalTime` is at least as large as `struct tm`.
    unsafe {
        #[cfg(not(windows))]
        localtime_r(&now, &mut result);
        #[cfg(windows)]
        _localtime64_s(&mut result, &now);
    }
    result
}

/// A seed that differs from run to run: the time, the processor time and a randomised address.
pub fn entropy() -> u64 {
    (unix_seconds() as u64).rotate_left(40) ^ (clock() as u64).rotate_left(20) ^ errno().addr() as u64
}
