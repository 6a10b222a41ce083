//! Putting off Ctrl-C until temporary files are gone.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::signals::{catch_signal, end_by_signal};

struct Handler {
    holds: AtomicUsize,
    is_free: Arc<AtomicBool>,
    /// The signal that came during a hold, or 0.
    received: Arc<AtomicUsize>,
}

static HANDLER: LazyLock<Handler> = LazyLock::new(|| {
    let handler = Handler { holds: AtomicUsize::new(0), is_free: Arc::new(true.into()), received: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        catch_signal(signal, handler.received.clone(), handler.is_free.clone());
    }
    handler
});

/// While one of these exists an interrupt is only noted. It takes effect when the last is dropped.
pub struct Hold(());

impl Hold {
    pub fn new() -> Self {
        HANDLER.holds.fetch_add(1, SeqCst);
        HANDLER.is_free.store(false, SeqCst);
        Self(())
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        if HANDLER.holds.fetch_sub(1, SeqCst) == 1 {
            HANDLER.is_free.store(true, SeqCst);
            if let signal @ 1.. = HANDLER.received.load(SeqCst) {
                end_by_signal(signal as i32);
            }
        }
    }
}
