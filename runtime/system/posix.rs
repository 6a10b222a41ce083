//! Linux and macOS, through the C library.

use core::ffi::{c_int, c_ulong, c_void};
use core::ptr::{self, NonNull};

use super::keyboard::Settings;
use super::{Action, GUARD_BYTES, Poll, Stream, Timer, period, retry};
use crate::error::Cause;

mod c {
    use super::{Poll, Settings, Signals, c_int, c_ulong, c_void};

    unsafe extern "C" {
        pub fn mmap(at: *mut u8, bytes: usize, access: c_int, flags: c_int, file: c_int, offset: i64) -> *mut u8;
        pub fn munmap(start: *mut u8, bytes: usize) -> c_int;
        pub fn mprotect(start: *mut u8, bytes: usize, access: c_int) -> c_int;
        pub fn read(file: c_int, buffer: *mut u8, capacity: usize) -> isize;
        pub fn write(file: c_int, bytes: *const u8, length: usize) -> isize;
        pub fn poll(entries: *mut Poll, count: c_ulong, timeout: c_int) -> c_int;
        pub fn fflush(file: *mut c_void) -> c_int;
        pub fn signal(signal: c_int, handler: usize) -> usize;
        // In a process with several threads, Linux changes only the caller's mask.
        pub fn sigprocmask(how: c_int, new: *const Signals, old: *mut Signals) -> c_int;
        pub fn setitimer(timer: c_int, new: *const [[u64; 2]; 2], old: *mut c_void) -> c_int;
        pub fn tcgetattr(file: c_int, settings: *mut Settings) -> c_int;
        pub fn tcsetattr(file: c_int, when: c_int, settings: *const Settings) -> c_int;
        pub safe fn tcdrain(file: c_int) -> c_int;
        pub safe fn raise(signal: c_int) -> c_int;
        pub safe fn isatty(file: c_int) -> c_int;
        pub safe fn _exit(status: c_int) -> !;
        #[cfg_attr(target_os = "linux", link_name = "__errno_location")]
        #[cfg_attr(target_os = "macos", link_name = "__error")]
        pub safe fn errno() -> *mut c_int;
        #[cfg_attr(target_os = "macos", link_name = "__stdoutp")]
        pub static stdout: *mut c_void;
    }
}

/// Room for a `sigset_t`, in which signal n is bit n − 1 of the first word.
type Signals = [u64; 16];

fn set_of(signal: c_int) -> Signals {
    let mut set = [0; _];
    set[0] = 1 << (signal - 1);
    set
}

fn count_or_cause(result: isize) -> Result<usize, Cause> {
    // SAFETY: the C library keeps an `errno` for each thread.
    usize::try_from(result).map_err(|_| Cause(unsafe { *c::errno() }))
}

/// Fresh zeroed pages, which cost nothing until they are touched.
pub fn map(bytes: usize) -> Option<NonNull<u8>> {
    const READ_WRITE: c_int = 3;
    const PRIVATE_ANONYMOUS_UNRESERVED: c_int =
        if cfg!(target_os = "macos") { 0x2 | 0x1000 | 0x40 } else { 0x2 | 0x20 | 0x4000 };
    // SAFETY: an anonymous mapping at an address that the system chooses disturbs nothing.
    let start = unsafe { c::mmap(ptr::null_mut(), bytes, READ_WRITE, PRIVATE_ANONYMOUS_UNRESERVED, -1, 0) };
    NonNull::new(start).filter(|start| start.addr().get() != usize::MAX)
}

/// # Safety
/// The pages must come from `map` and be out of use.
pub unsafe fn unmap(start: *mut u8, bytes: usize) {
    // SAFETY: the caller's promise.
    unsafe { c::munmap(start, bytes) };
}

/// # Safety
/// `start` must come from `map`, and its first `GUARD_BYTES` must be out of use.
pub unsafe fn guard(start: *mut u8) {
    // SAFETY: the caller's promise.
    unsafe { c::mprotect(start, GUARD_BYTES, 0) };
}

pub fn read(buffer: &mut [u8]) -> Result<usize, Cause> {
    let file = Stream::Input as c_int;
    // SAFETY: the system writes within the buffer.
    retry(Stream::Input, || count_or_cause(unsafe { c::read(file, buffer.as_mut_ptr(), buffer.len()) }))
}

pub fn write(stream: Stream, bytes: &[u8]) -> Result<usize, Cause> {
    without_sigpipe(|| {
        // What a C host printed before it called us must come out first.
        // SAFETY: `stdout` is a valid stream.
        unsafe { c::fflush(c::stdout) };
        // SAFETY: the system reads within the bytes.
        retry(stream, || count_or_cause(unsafe { c::write(stream as c_int, bytes.as_ptr(), bytes.len()) }))
    })
}

/// Keeps a closed pipe from killing a host, and leaves the host's own handling as it was.
#[cfg(target_os = "linux")]
fn without_sigpipe(write: impl FnOnce() -> Result<usize, Cause>) -> Result<usize, Cause> {
    const SIGPIPE: c_int = 13;
    const BLOCK: c_int = 0;
    const REPLACE: c_int = 2;
    unsafe extern "C" {
        fn sigtimedwait(set: *const Signals, info: *mut c_void, timeout: *const [i64; 2]) -> c_int;
    }
    let pipe = set_of(SIGPIPE);
    let mut before = [0; _];
    // SAFETY: both sets have the size and layout of `sigset_t`.
    unsafe { c::sigprocmask(BLOCK, &pipe, &mut before) };
    let result = write();
    // SAFETY: as above. A timeout of zero takes a pending signal and never waits.
    unsafe {
        // A short write raises the signal too, when the reader leaves half-way.
        if before[0] & pipe[0] == 0 {
            sigtimedwait(&pipe, ptr::null_mut(), &[0, 0]);
        }
        c::sigprocmask(REPLACE, &before, ptr::null_mut());
    }
    result
}

/// macOS has no `sigtimedwait`: there a host decides for itself what a closed pipe does.
#[cfg(not(target_os = "linux"))]
fn without_sigpipe(write: impl FnOnce() -> Result<usize, Cause>) -> Result<usize, Cause> {
    write()
}

pub(super) fn wait(poll: &mut Poll) {
    // SAFETY: one valid entry.
    unsafe { c::poll(poll, 1, -1) };
}

/// Waits for standard input, and tells whether a read would now return, if only with an error.
pub fn may_read_within(milliseconds: i32) -> bool {
    let mut poll = Poll::of(Stream::Input);
    // SAFETY: one valid entry.
    let ready = count_or_cause(unsafe { c::poll(&mut poll, 1, milliseconds) } as isize);
    !matches!(ready, Ok(0) | Err(Cause::INTERRUPTED))
}

pub fn is_terminal(stream: Stream) -> bool {
    c::isatty(stream as c_int) == 1
}

pub(super) fn read_settings(settings: &mut Settings) -> bool {
    // SAFETY: a `termios` fits.
    unsafe { c::tcgetattr(Stream::Input as c_int, settings) == 0 }
}

pub(super) fn write_settings(settings: &Settings) {
    const AT_ONCE: c_int = 0;
    // SAFETY: the C library reads one `termios`.
    unsafe { c::tcsetattr(Stream::Input as c_int, AT_ONCE, settings) };
}

pub(super) fn drain_terminal() {
    c::tcdrain(Stream::Input as c_int);
}

pub fn set_action(signal: i32, action: Action) {
    // SAFETY: the value is one of the two constants, or a function that takes the signal.
    unsafe { c::signal(signal, action.handler()) };
}

pub fn unblock(signal: i32) {
    const UNBLOCK: c_int = if cfg!(target_os = "macos") { 2 } else { 1 };
    // SAFETY: the set has the layout of `sigset_t`.
    unsafe { c::sigprocmask(UNBLOCK, &set_of(signal), ptr::null_mut()) };
}

pub fn raise(signal: i32) {
    c::raise(signal);
}

pub fn repeat_timer(timer: Timer, milliseconds: u32) {
    // SAFETY: the C library reads one `struct itimerval`.
    unsafe { c::setitimer(timer as c_int, &period(milliseconds), ptr::null_mut()) };
}

/// For a handler, which may have interrupted code that is about to read `errno`.
pub fn keeping_errno(action: impl FnOnce()) {
    // SAFETY: the C library keeps an `errno` for each thread.
    unsafe {
        let before = *c::errno();
        action();
        *c::errno() = before;
    }
}

pub fn exit(status: i32) -> ! {
    c::_exit(status)
}
