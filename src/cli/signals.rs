//! Putting off Ctrl-C and the signals to terminate until an interpreted program's output is written.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::driver;

#[cfg(unix)]
const CAUGHT: [i32; 3] = [SIGINT, SIGTERM, signal_hook::consts::SIGHUP];
#[cfg(not(unix))]
const CAUGHT: [i32; 2] = [SIGINT, SIGTERM];

/// How long an interpreted program runs before anyone looks for a signal. It is too short to notice even
/// if each step writes to a terminal, and long enough that the looking costs nothing.
pub const STEPS_BETWEEN_LOOKS: u64 = 1000;

/// The handlers only note a signal. The interpreter asks for it between operations.
#[derive(Clone, Default)]
pub struct Signals {
    /// The number of the signal that came, or 0.
    pending: Arc<AtomicUsize>,
    terminates_at_once: Arc<AtomicBool>,
}

impl Signals {
    /// A signal that the parent process ignores stays ignored.
    pub fn catch() -> Self {
        let signals = Self::default();
        for signal in CAUGHT {
            // Ctrl-C never ends mousec at once: in the REPL it only breaks off the entry.
            let at_once = if signal == SIGINT { Arc::default() } else { signals.terminates_at_once.clone() };
            driver::catch_signal(signal, signals.pending.clone(), at_once);
        }
        signals
    }

    pub fn is_pending(&self) -> bool {
        self.pending.load(SeqCst) != 0
    }

    /// Notes a Ctrl-C that came as a key, and not as a signal.
    pub fn interrupt(&self) {
        self.pending.store(SIGINT as usize, SeqCst);
    }

    /// Forgets a pending Ctrl-C, and says whether there was one.
    pub fn take_interrupt(&self) -> bool {
        self.pending.compare_exchange(SIGINT as usize, 0, SeqCst, SeqCst).is_ok()
    }

    /// If a signal is pending, writes the output and ends the process by that signal.
    pub fn obey(&self) {
        if let signal @ 1.. = self.pending.load(SeqCst) {
            let _ = io::stdout().flush();
            driver::end_by_signal(signal as i32);
        }
    }

    /// Runs something that waits, and cannot be asked to stop. No output may be pending.
    pub fn terminable<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.terminates_at_once.store(true, SeqCst);
        self.take_interrupt();
        self.obey();
        let result = wait();
        self.terminates_at_once.store(false, SeqCst);
        result
    }
}
