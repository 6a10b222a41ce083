//! Linux and macOS, through the C library.

use core::ffi::{c_int, c_ulong, c_void};
use core::ptr::{self, NonNull};

use super::{GUARD_BYTES, Poll, Stream, retry};
use crate::error::Cause;

mod c {
    use super::{Poll, c_int, c_ulong, c_void};

    unsafe extern "C" {
        pub fn mmap(at: *mut u8, bytes: usize, access: c_int, flags: c_int, file: c_int, offset: i64) -> *mut u8;
        pub fn munmap(start: *mut u8, bytes: usize) -> c_int;
        pub fn mprotect(start: *mut u8, bytes: usize, access: c_int) -> c_int;
        pub fn read(file: c_int, buffer: *mut u8, capacity: usize) -> isize;
        pub fn write(file: c_int, bytes: *const u8, length: usize) -> isize;
        pub fn poll(entries: *mut Poll, count: c_ulong, timeout: c_int) -> c_int;
        pub fn fflush(file: *mut c_void) -> c_int;
        pub fn signal(signal: c_int, handler: usize) -> usize;
        pub safe fn isatty(file: c_int) -> c_int;
        pub safe fn _exit(status: c_int) -> !;
        #[cfg_attr(target_os = "linux", link_name = "__errno_location")]
        #[cfg_attr(target_os = "macos", link_name = "__error")]
        pub safe fn errno() -> *mut c_int;
        #[cfg_attr(target_os = "macos", link_name = "__stdoutp")]
        pub static stdout: *mut c_void;
    }
}

const SIGPIPE: c_int = 13;
const SIGXFSZ: c_int = 25;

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
    type Signals = [u64; 16];
    const BLOCK: c_int = 0;
    const REPLACE: c_int = 2;
    unsafe extern "C" {
        // On Linux this changes the calling thread alone, and needs no thread library.
        fn sigprocmask(how: c_int, new: *const Signals, old: *mut Signals) -> c_int;
        fn sigtimedwait(set: *const Signals, info: *mut c_void, timeout: *const [i64; 2]) -> c_int;
    }
    let (mut pipe, mut before) = ([0; 16], [0; 16]);
    pipe[0] = 1 << (SIGPIPE - 1);
    // SAFETY: both sets have the size and layout of `sigset_t`.
    unsafe { sigprocmask(BLOCK, &pipe, &mut before) };
    let result = write();
    // SAFETY: as above. A timeout of zero takes a pending signal and never waits.
    unsafe {
        // A short write raises the signal too, when the reader leaves half-way.
        if before[0] & pipe[0] == 0 {
            sigtimedwait(&pipe, ptr::null_mut(), &[0, 0]);
        }
        sigprocmask(REPLACE, &before, ptr::null_mut());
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

pub fn is_terminal(stream: Stream) -> bool {
    c::isatty(stream as c_int) == 1
}

/// Makes a closed pipe or a file size limit an error of `write`, not a death.
pub fn ignore_signals() {
    const IGNORE: usize = 1;
    for signal in [SIGPIPE, SIGXFSZ] {
        // SAFETY: ignoring a signal runs no code of ours.
        unsafe { c::signal(signal, IGNORE) };
    }
}

pub fn exit(status: i32) -> ! {
    c::_exit(status)
}
