//! Windows has no signals. Ticks and Ctrl-C each come on a thread of their own, while the program
//! goes on running.

use core::ffi::c_void;
use core::ptr;

use super::{PATIENCE_MILLISECONDS, TICK_MILLISECONDS, machine};
use crate::system;

type ThreadStart = extern "system" fn(*mut c_void) -> u32;

unsafe extern "system" {
    fn CreateThread(
        security: *mut c_void,
        stack_bytes: usize,
        start: ThreadStart,
        argument: *mut c_void,
        flags: u32,
        id: *mut u32,
    ) -> *mut c_void;
    safe fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
}

/// The exit status of a process that Ctrl-C ended.
const INTERRUPTED: u32 = 0xC000_013A;

pub fn install(ticks: bool, _takes_keys: bool) {
    // If the parent had Ctrl-C ignored, Windows calls no handler for it.
    SetConsoleCtrlHandler(on_ending, 1);
    system::allow_escape_sequences();
    if ticks {
        spawn(tick);
    }
}

fn spawn(start: ThreadStart) {
    // SAFETY: the null pointers ask for the defaults, and no thread here reads its argument.
    unsafe { CreateThread(ptr::null_mut(), 0, start, ptr::null_mut(), 0, ptr::null_mut()) };
}

extern "system" fn tick(_: *mut c_void) -> u32 {
    loop {
        system::sleep(TICK_MILLISECONDS);
        machine().show_pending_output();
    }
}

extern "system" fn on_ending(_event: u32) -> i32 {
    spawn(lose_patience);
    machine().write_last_output();
    die()
}

extern "system" fn lose_patience(_: *mut c_void) -> u32 {
    system::sleep(PATIENCE_MILLISECONDS);
    die()
}

fn die() -> ! {
    super::finish();
    system::exit(INTERRUPTED.cast_signed())
}
