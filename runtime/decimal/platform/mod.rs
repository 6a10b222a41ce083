//! What Mouse-2002 takes from the system: files and the clock.
//!
//! Each side offers `Stream`, `unix_seconds`, `local_time` and `entropy`. A Linux executable calls
//! the kernel itself. Everything else, the interpreter included, uses the C library.

#[cfg(not(all(part = "standalone", target_os = "linux")))]
mod c_library;
#[cfg(all(part = "standalone", target_os = "linux"))]
mod linux;
#[cfg(any(test, all(part = "standalone", target_os = "linux")))]
mod time_zone;

#[cfg(not(all(part = "standalone", target_os = "linux")))]
pub use self::c_library::*;
#[cfg(all(part = "standalone", target_os = "linux"))]
pub use self::linux::*;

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
    rest: [u64; 4],
}
