//! What Mouse-2002 takes from the C library: libm, files and the clock.

use core::ffi::{c_char, c_int, c_long, c_void};

use super::super::error::Cause;

/// Declares functions of libm, none of which can do harm whatever it is given.
macro_rules! libm {
    ($($name:ident($($argument:ident),*))*) => {
        unsafe extern "C" { $(pub safe fn $name($($argument: f64),*) -> f64;)* }
    };
}

libm! {
    trunc(x) round(x) fmod(y, x) cbrt(x) pow(y, x) exp(x) log(x) log2(x) log10(x) hypot(y, x)
    sin(x) cos(x) tan(x) asin(x) acos(x) atan(x) atan2(y, x)
    sinh(x) cosh(x) tanh(x) asinh(x) acosh(x) atanh(x)
}

/// C's `FILE *`.
pub type Stream = *mut c_void;

unsafe extern "C" {
    pub fn fopen(name: *const c_char, mode: *const c_char) -> Stream;
    pub fn fclose(stream: Stream) -> c_int;
    pub fn fflush(stream: Stream) -> c_int;
    pub fn fgetc(stream: Stream) -> c_int;
    pub fn ferror(stream: Stream) -> c_int;
    pub fn fwrite(bytes: *const c_void, size: usize, count: usize, stream: Stream) -> usize;
    pub fn rewind(stream: Stream);

    #[cfg_attr(target_os = "linux", link_name = "__errno_location")]
    #[cfg_attr(target_os = "macos", link_name = "__error")]
    #[cfg_attr(windows, link_name = "_errno")]
    safe fn errno() -> *mut c_int;
    #[cfg_attr(windows, link_name = "_time64")]
    fn time(result: *mut i64) -> i64;
    safe fn clock() -> c_long;
    #[cfg(not(windows))]
    fn localtime_r(time: *const i64, result: *mut LocalTime) -> *mut LocalTime;
    #[cfg(windows)]
    fn _localtime64_s(result: *mut LocalTime, time: *const i64) -> c_int;
}

/// Why the last call failed.
pub fn last_cause() -> Cause {
    // SAFETY: the C library keeps an `errno` for each thread.
    Cause(unsafe { *errno() })
}

/// C's `struct tm`, with room for the fields that some systems add.
#[derive(Default)]
#[repr(C)]
pub struct LocalTime {
    pub second: c_int,
    pub minute: c_int,
    pub hour: c_int,
    pub day_of_month: c_int,
    pub months_since_january: c_int,
    pub years_since_1900: c_int,
    pub days_since_sunday: c_int,
    pub days_since_new_year: c_int,
    rest: [u64; 4],
}

pub fn unix_seconds() -> i64 {
    // SAFETY: a null pointer asks only for the returned value.
    unsafe { time(core::ptr::null_mut()) }
}

pub fn local_time() -> LocalTime {
    let (now, mut result) = (unix_seconds(), LocalTime::default());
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
