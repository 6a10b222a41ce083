//! How the handlers of `events` reach a machine's output while its program runs.
//!
//! Writing costs the program nothing extra. It stores bytes first and moves its cursor afterwards,
//! so all that lies before the cursor is complete at every instant. A handler sends those bytes
//! and notes how far it came, and never moves the cursor. Only sending needs a lock.

use core::marker::PhantomPinned;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use core::sync::atomic::{AtomicBool, compiler_fence};

use super::Machine;

/// All zero bytes are a free lock.
#[repr(C)]
pub struct BufferLock {
    is_held: AtomicBool,
    /// What a handler that found the lock held wants done as soon as it is free.
    deferred: Option<fn() -> !>,
    /// Keeps the optimiser from assuming that nobody else looks behind a `&mut Machine`.
    _shared: PhantomPinned,
}

impl BufferLock {
    fn try_take(&self) -> bool {
        if cfg!(windows) {
            return !self.is_held.swap(true, Acquire);
        }
        // A signal handler runs to its end before the code that it interrupted goes on. So it
        // leaves the lock as it found it, and the test and the store need not be one step.
        let was_free = !self.is_held.load(Relaxed);
        self.is_held.store(true, Relaxed);
        compiler_fence(SeqCst);
        was_free
    }

    fn take(&self) {
        // Only on Windows can the holder be another thread.
        while !self.try_take() {
            #[cfg(windows)]
            crate::system::sleep(1);
        }
    }

    fn release(&self) {
        self.is_held.store(false, Release);
        compiler_fence(SeqCst);
        // SAFETY: the field is ours. The read is volatile because a handler may have written it.
        if let Some(deferred) = unsafe { (&raw const self.deferred).read_volatile() } {
            deferred();
        }
    }
}

impl Machine {
    /// Keeps handlers away from the output and the files during `action`, which must not flush.
    pub fn with_buffers_locked<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        self.buffer_lock.take();
        let result = action(self);
        self.buffer_lock.release();
        result
    }

    /// Calls `action` now, or else as soon as the interrupted code lets go of the lock.
    pub fn when_buffers_are_free(&mut self, action: fn() -> !) {
        if !self.buffer_lock.is_held.load(Relaxed) {
            action();
        }
        self.buffer_lock.deferred = Some(action);
    }

    /// Sends what has not been sent yet, unless that is being done already.
    pub fn show_pending_output(&mut self) {
        if self.buffer_lock.try_take() {
            // The program meets the same error at its next flush, and reports it with a place.
            let _ = self.send_output();
            self.buffer_lock.release();
        }
    }

    /// Empties all buffers for a process that is about to end, and keeps the lock.
    pub fn write_last_output(&mut self) {
        self.buffer_lock.take();
        let _ = self.flush_files();
        let _ = self.send_output();
    }
}
