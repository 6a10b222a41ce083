//! The little that the runtime needs from an operating system.
//!
//! Each side offers `map`, `unmap`, `guard`, `read`, `write`, `is_terminal`, `exit`, a `Screen` and a
//! `Keyboard`. Reads and writes may be short, but are never interrupted. The two sides for Unix
//! also offer the calls that signal handlers and terminal settings take.

#[cfg(all(not(part = "standalone"), unix))]
mod disposition;
#[cfg(unix)]
mod keyboard;
#[cfg(all(part = "standalone", unix))]
mod linux;
#[cfg(all(part = "standalone", unix))]
mod linux_files;
#[cfg(part = "standalone")]
mod memory_functions;
#[cfg(all(not(part = "standalone"), unix))]
mod posix;
#[cfg(all(part = "standalone", unix))]
mod start;
#[cfg(all(part = "standalone", target_arch = "s390x"))]
mod wide_shifts;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use self::keyboard::Keyboard;
#[cfg(windows)]
pub use self::windows::*;
#[cfg(all(not(part = "standalone"), unix))]
pub use self::{disposition::has_default_action, posix::*};
#[cfg(all(part = "standalone", unix))]
pub use self::{
    linux::*,
    linux_files::{File, clock},
    start::variable,
};
use crate::error::Cause;

/// A standard stream, with its file descriptor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Input = 0,
    Output = 1,
    Error = 2,
}

/// The inaccessible bytes below a native stack. A multiple of every page size.
pub const GUARD_BYTES: usize = 1 << 16;

/// Writes text that may come in pieces which cut a character in two. Only Windows has to mind that.
#[cfg(unix)]
#[repr(C)]
pub struct Screen;

#[cfg(unix)]
impl Screen {
    pub const NEW: Self = Self;

    pub fn write(&mut self, stream: Stream, bytes: &[u8]) -> Result<usize, Cause> {
        write(stream, bytes)
    }
}

/// What a signal does.
#[cfg(unix)]
pub enum Action {
    Default,
    Ignore,
    /// Calls a handler. A read or write that it interrupts goes on afterwards.
    Call(extern "C" fn(i32)),
}

#[cfg(unix)]
impl Action {
    /// The value that stands for it in C.
    fn handler(self) -> usize {
        match self {
            Self::Default => 0,
            Self::Ignore => 1,
            Self::Call(handler) => handler as usize,
        }
    }
}

/// What a timer counts, with its number for `setitimer`.
#[cfg(unix)]
pub enum Timer {
    /// Real time. It raises `SIGALRM`.
    Clock = 0,
    /// The time in which the program computes. It raises `SIGVTALRM`.
    Processor = 1,
}

/// `struct itimerval`: seconds and microseconds between signals, and then until the first.
#[cfg(unix)]
fn period(milliseconds: u32) -> [[u64; 2]; 2] {
    [[u64::from(milliseconds / 1000), u64::from(milliseconds % 1000 * 1000)]; 2]
}

/// `struct pollfd`.
#[cfg(unix)]
#[repr(C)]
struct Poll {
    descriptor: i32,
    wanted: i16,
    found: i16,
}

#[cfg(unix)]
impl Poll {
    /// Asks whether the stream is ready for what it is used for.
    fn of(stream: Stream) -> Self {
        const READABLE: i16 = 1;
        const WRITABLE: i16 = 4;
        Self { descriptor: stream as i32, wanted: if stream == Stream::Input { READABLE } else { WRITABLE }, found: 0 }
    }
}

/// Repeats a read or write that a signal interrupted, or that a non-blocking stream put off.
#[cfg(unix)]
fn retry(stream: Stream, mut transfer: impl FnMut() -> Result<usize, Cause>) -> Result<usize, Cause> {
    const WOULD_BLOCK: Cause = Cause(if cfg!(target_os = "macos") { 35 } else { 11 });
    loop {
        match transfer() {
            Err(Cause::INTERRUPTED) => {}
            Err(WOULD_BLOCK) => wait(&mut Poll::of(stream)),
            result => return result,
        }
    }
}

/// Calls `write` until it has taken all the bytes.
pub fn write_all(mut bytes: &[u8], mut write: impl FnMut(&[u8]) -> Result<usize, Cause>) -> Result<(), Cause> {
    while !bytes.is_empty() {
        match write(bytes)? {
            0 => return Err(Cause::DEVICE),
            written => bytes = bytes.get(written..).unwrap_or_default(),
        }
    }
    Ok(())
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn report(text: &str) {
    let _ = write_all(text.as_bytes(), |bytes| write(Stream::Error, bytes));
}
