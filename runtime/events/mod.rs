//! What an executable does when something happens outside it. A library takes no part in this:
//! signals and the terminal belong to its host.
//!
//! | Event                        | Answer                                                         |
//! | ---------------------------- | -------------------------------------------------------------- |
//! | A tick, only on a terminal   | Show the line that the program has not finished                |
//! | Ctrl-C, or a request to stop | Write the pending output, restore the terminal, and end by it  |
//! | Ctrl-Z                       | Restore the terminal for as long as the program is stopped     |
//!
//! `watch` starts all this. `finish` leaves the terminal as it was found.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use core::ptr;
use core::sync::atomic::{AtomicPtr, Ordering};

#[cfg(unix)]
use self::unix as handlers;
#[cfg(windows)]
use self::windows as handlers;
use crate::machine::Machine;

/// The time between ticks. It is short enough for an animation to look smooth.
const TICK_MILLISECONDS: u32 = 10;

/// How long a program that must end waits for a reader that does not take its output.
const PATIENCE_MILLISECONDS: u32 = 1000;

static MACHINE: AtomicPtr<Machine> = AtomicPtr::new(ptr::null_mut());

/// # Safety
/// The machine must live as long as the process, and its memory must not grow from now on.
pub unsafe fn watch(machine: *mut Machine, single_keys: bool) {
    MACHINE.store(machine, Ordering::Release);
    let takes_keys = single_keys && self::machine().take_single_keys();
    handlers::install(self::machine().rely_on_ticks(), takes_keys);
}

pub fn finish() {
    machine().keyboard().take_lines();
    #[cfg(windows)]
    crate::system::restore_screen();
}

fn machine() -> &'static mut Machine {
    // SAFETY: `watch` stores the pointer before any handler can run. A handler touches only what
    // `machine/sharing.rs` sets aside for it.
    unsafe { &mut *MACHINE.load(Ordering::Acquire) }
}
