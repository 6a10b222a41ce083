//! Asks the C library what a signal would do. The compiler's driver includes this file too.

use core::ffi::c_int;
use core::ptr;

/// Room for the `struct sigaction` of any system.
type Action = [usize; 32];

/// The word that holds the handler. Some systems put the flags before it.
const HANDLER: usize =
    if cfg!(any(target_os = "android", target_os = "illumos", target_os = "solaris")) { 1 } else { 0 };

unsafe extern "C" {
    fn sigaction(signal: c_int, new: *const Action, old: *mut Action) -> c_int;
}

fn handler(signal: i32) -> usize {
    let mut current: Action = [0; _];
    // SAFETY: without a new action this only writes the current one, which fits.
    unsafe { sigaction(signal, ptr::null(), &mut current) };
    current[HANDLER]
}

/// Whether the signal is neither ignored nor handled.
pub fn has_default_action(signal: i32) -> bool {
    handler(signal) == 0
}

pub fn is_ignored(signal: i32) -> bool {
    handler(signal) == 1
}
