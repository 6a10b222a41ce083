//! What Mouse-2002 takes from the system: files and the clock.
//!
//! A Linux executable calls the kernel itself, and other compiled code uses the C library. Each of
//! those sides offers `Stream`, `unix_seconds`, `local_time` and `entropy`. The interpreter uses
//! neither: it asks a `Platform` that its caller supplies.

#[cfg(not(any(all(part = "standalone", target_os = "linux"), target_family = "wasm")))]
pub mod c_library;
#[cfg(all(part = "standalone", target_os = "linux"))]
mod linux;
#[cfg(not(part = "decimal"))]
mod supplied;
#[cfg(any(test, all(part = "standalone", target_os = "linux")))]
mod time_zone;

#[cfg(all(part = "decimal", not(all(part = "standalone", target_os = "linux"))))]
pub use self::c_library::*;
#[cfg(all(part = "standalone", target_os = "linux"))]
pub use self::linux::*;
#[cfg(not(part = "decimal"))]
pub use self::supplied::{OpenFile, Platform, Stream};

#[cfg(part = "decimal")]
impl super::Call<'_> {
    pub(super) fn open_stream(&mut self, name: &core::ffi::CStr, mode: Mode) -> Result<Stream, crate::error::Cause> {
        Stream::open(name, mode)
    }

    pub(super) fn unix_seconds(&mut self) -> i64 {
        unix_seconds()
    }

    pub(super) fn local_time(&mut self) -> LocalTime {
        local_time()
    }

    pub(super) fn entropy(&mut self) -> u64 {
        entropy()
    }
}

/// How a file is opened. Only Windows tells text from binary: it ends lines of text in CRLF.
#[derive(Clone, Copy)]
pub struct Mode {
    pub writable: bool,
    pub binary: bool,
}

/// C's `struct tm`, with room for the fields that some systems add.
#[derive(Default)]
#[repr(C)]
pub struct LocalTime {
    pub second: i32,
    pub minute: i32,
    pub hour: i32,
    pub day_of_month: i32,
    pub months_since_january: i32,
    pub years_since_1900: i32,
    pub days_since_sunday: i32,
    pub days_since_new_year: i32,
    pub rest: [u64; 4],
}
