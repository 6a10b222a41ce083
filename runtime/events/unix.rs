//! Signal handlers. Each runs on the program's own thread, between any two of its instructions.

use core::sync::atomic::AtomicI32;
use core::sync::atomic::Ordering::Relaxed;

use super::{PATIENCE_MILLISECONDS, TICK_MILLISECONDS, machine};
use crate::system::{self, Action, Timer};

const SIGHUP: i32 = 1;
const SIGINT: i32 = 2;
const SIGQUIT: i32 = 3;
const SIGPIPE: i32 = 13;
const SIGALRM: i32 = 14;
const SIGTERM: i32 = 15;
const SIGTSTP: i32 = if cfg!(target_os = "macos") { 18 } else { 20 };
const SIGXCPU: i32 = 24;
const SIGXFSZ: i32 = 25;
const SIGVTALRM: i32 = 26;

/// The signal by which the program is about to end, or 0.
static ENDING: AtomicI32 = AtomicI32::new(0);

pub fn install(ticks: bool, takes_keys: bool) {
    // A closed pipe or a file size limit becomes an error of `write`, not a death.
    system::set_action(SIGPIPE, Action::Ignore);
    system::set_action(SIGXFSZ, Action::Ignore);
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGALRM, SIGTERM, SIGXCPU] {
        // A signal that the parent ignores, as `nohup` does, stays ignored.
        if system::has_default_action(signal) {
            system::set_action(signal, Action::Call(on_ending));
        }
    }
    if takes_keys && system::has_default_action(SIGTSTP) {
        system::set_action(SIGTSTP, Action::Call(on_suspension));
    }
    if ticks {
        // This timer counts processor time, so it never wakes a program that waits for input.
        system::set_action(SIGVTALRM, Action::Call(on_tick));
        system::unblock(SIGVTALRM);
        system::repeat_timer(Timer::Processor, TICK_MILLISECONDS);
    }
}

extern "C" fn on_tick(_: i32) {
    system::keeping_errno(|| machine().show_pending_output());
}

extern "C" fn on_ending(signal: i32) {
    if ENDING.load(Relaxed) != 0 {
        if signal == SIGALRM {
            die();
        }
        // Signals often come twice: `timeout` sends one to the process and one to its group.
        return;
    }
    ENDING.store(signal, Relaxed);
    system::set_action(SIGALRM, Action::Call(on_ending));
    system::unblock(SIGALRM);
    system::repeat_timer(Timer::Clock, PATIENCE_MILLISECONDS);
    machine().when_buffers_are_free(save_and_die);
}

fn save_and_die() -> ! {
    machine().write_last_output();
    die()
}

fn die() -> ! {
    super::finish();
    let signal = ENDING.load(Relaxed);
    take_default_action(signal);
    // Only the first process of a container survives that. This is how a shell reports the signal.
    system::exit(128 + signal)
}

extern "C" fn on_suspension(_: i32) {
    system::keeping_errno(|| {
        machine().keyboard().take_lines();
        take_default_action(SIGTSTP);
        // The program has been stopped, and goes on here after `fg` or `bg`.
        system::set_action(SIGTSTP, Action::Call(on_suspension));
        machine().keyboard().resume();
    });
}

fn take_default_action(signal: i32) {
    system::set_action(signal, Action::Default);
    system::unblock(signal);
    system::raise(signal);
}
