//! Catching the signals that would end mousec, and obeying them later.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// From now on `signal` only stores its number in `pending`, unless `at_once` is set when it comes.
/// A signal that the parent process ignores stays ignored.
#[cfg(unix)]
pub fn catch_signal(signal: i32, pending: Arc<AtomicUsize>, at_once: Arc<AtomicBool>) {
    if !crate::runtime::disposition::is_ignored(signal) {
        // If a handler cannot be installed, its signal merely ends mousec at once.
        let _ = signal_hook::flag::register_conditional_default(signal, at_once);
        let _ = signal_hook::flag::register_usize(signal, pending, signal as usize);
    }
}

#[cfg(unix)]
pub fn end_by_signal(signal: i32) {
    let _ = signal_hook::low_level::emulate_default_handler(signal);
}

/// Windows has only Ctrl-C and Ctrl-Break, which count as `SIGINT`. They are taken from the console
/// itself: the C library's imitation of signals misses Ctrl-Break, and under Wine it crashes.
#[cfg(windows)]
pub fn catch_signal(signal: i32, pending: Arc<AtomicUsize>, at_once: Arc<AtomicBool>) {
    use std::sync::Mutex;
    use std::sync::atomic::Ordering::SeqCst;

    static LISTENERS: Mutex<Vec<(Arc<AtomicUsize>, Arc<AtomicBool>)>> = Mutex::new(Vec::new());
    if signal != signal_hook::consts::SIGINT {
        return;
    }
    LISTENERS.lock().expect("no holder panics").push((pending, at_once));
    // Only the first call installs the handler, and that one serves all listeners.
    let _ = ctrlc::set_handler(move || {
        for (pending, at_once) in LISTENERS.lock().expect("no holder panics").iter() {
            if at_once.load(SeqCst) {
                end_by_signal(signal);
            }
            pending.store(signal as usize, SeqCst);
        }
    });
}

/// Exits with the status that Windows gives a process which Ctrl-C ended.
#[cfg(windows)]
pub fn end_by_signal(_signal: i32) {
    std::process::exit(0xC000_013A_u32.cast_signed());
}
