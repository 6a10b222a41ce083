//! Windows, through kernel32. Unlike the C library's streams, its handles leave line breaks alone.

mod console;
mod screen;
mod stack_probe;

use core::ffi::c_void;
use core::ptr::{self, NonNull};

pub use self::console::Keyboard;
pub use self::screen::{Screen, allow_escape_sequences, restore_screen};
use super::{GUARD_BYTES, Stream};
use crate::error::Cause;

type Handle = *mut c_void;

unsafe extern "system" {
    fn VirtualAlloc(at: *mut u8, bytes: usize, how: u32, access: u32) -> *mut u8;
    fn VirtualFree(start: *mut u8, bytes: usize, how: u32) -> i32;
    fn ReadFile(file: Handle, buffer: *mut u8, capacity: u32, done: *mut u32, overlapped: *mut c_void) -> i32;
    fn WriteFile(file: Handle, bytes: *const u8, length: u32, done: *mut u32, overlapped: *mut c_void) -> i32;
    fn GetConsoleMode(console: Handle, mode: *mut u32) -> i32;
    fn SetConsoleMode(console: Handle, mode: u32) -> i32;
    safe fn GetStdHandle(which: i32) -> Handle;
    safe fn GetLastError() -> u32;
    safe fn Sleep(milliseconds: u32);
    safe fn ExitProcess(status: u32) -> !;
}

fn handle(stream: Stream) -> Handle {
    GetStdHandle(-10 - stream as i32)
}

fn last_cause() -> Cause {
    const BROKEN_PIPE: u32 = 109;
    const PIPE_CLOSING: u32 = 232;
    const PIPE_NOT_CONNECTED: u32 = 233;
    const DISK_FULL: u32 = 112;
    match GetLastError() {
        BROKEN_PIPE | PIPE_CLOSING | PIPE_NOT_CONNECTED => Cause::CLOSED_PIPE,
        DISK_FULL => Cause::DISK_FULL,
        _ => Cause::DEVICE,
    }
}

/// Fresh zeroed pages, which take no physical memory until they are touched.
pub fn map(bytes: usize) -> Option<NonNull<u8>> {
    const RESERVE_AND_COMMIT: u32 = 0x3000;
    const READ_WRITE: u32 = 4;
    // SAFETY: pages at an address that the system chooses disturb nothing.
    NonNull::new(unsafe { VirtualAlloc(ptr::null_mut(), bytes, RESERVE_AND_COMMIT, READ_WRITE) })
}

/// # Safety
/// The pages must come from `map` and be out of use.
pub unsafe fn unmap(start: *mut u8, _bytes: usize) {
    const RELEASE: u32 = 0x8000;
    // SAFETY: the caller's promise.
    unsafe { VirtualFree(start, 0, RELEASE) };
}

/// # Safety
/// `start` must come from `map`, and its first `GUARD_BYTES` must be out of use.
pub unsafe fn guard(start: *mut u8) {
    const DECOMMIT: u32 = 0x4000;
    // SAFETY: the caller's promise.
    unsafe { VirtualFree(start, GUARD_BYTES, DECOMMIT) };
}

pub fn read(buffer: &mut [u8]) -> Result<usize, Cause> {
    if is_terminal(Stream::Input) {
        return console::read_line(buffer);
    }
    let (capacity, mut done) = (u32::try_from(buffer.len()).unwrap_or(u32::MAX), 0);
    // SAFETY: the system writes within the buffer.
    if unsafe { ReadFile(handle(Stream::Input), buffer.as_mut_ptr(), capacity, &mut done, ptr::null_mut()) } != 0 {
        return Ok(done as usize);
    }
    match last_cause() {
        // This is how a pipe's input ends.
        Cause::CLOSED_PIPE => Ok(0),
        cause => Err(cause),
    }
}

/// Windows has no wait that suits consoles, pipes and files alike, so the read itself has to wait.
pub fn may_read_within(_milliseconds: i32) -> bool {
    true
}

/// What a C host printed before it called us must come out first.
#[cfg(not(part = "standalone"))]
fn flush_host_output() {
    unsafe extern "C" {
        safe fn __acrt_iob_func(index: u32) -> *mut c_void;
        fn fflush(file: *mut c_void) -> i32;
    }
    // SAFETY: this is C's `stdout`, a valid stream.
    unsafe { fflush(__acrt_iob_func(1)) };
}

/// For text that ends with a whole character.
pub fn write(stream: Stream, bytes: &[u8]) -> Result<usize, Cause> {
    let mut screen = Screen::NEW;
    screen.write(stream, bytes)
}

fn write_file(stream: Stream, bytes: &[u8]) -> Result<usize, Cause> {
    let (length, mut done) = (u32::try_from(bytes.len()).unwrap_or(u32::MAX), 0);
    // SAFETY: the system reads within the bytes.
    match unsafe { WriteFile(handle(stream), bytes.as_ptr(), length, &mut done, ptr::null_mut()) } {
        0 => Err(last_cause()),
        _ => Ok(done as usize),
    }
}

pub fn is_terminal(stream: Stream) -> bool {
    // SAFETY: the system writes one `u32`.
    unsafe { GetConsoleMode(handle(stream), &mut 0) != 0 }
}

pub fn sleep(milliseconds: u32) {
    Sleep(milliseconds);
}

pub fn exit(status: i32) -> ! {
    ExitProcess(status as u32)
}

/// Where a program without a C library begins.
#[cfg(part = "standalone")]
#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    unsafe extern "C" {
        fn main() -> i32;
    }
    // SAFETY: the compiler defines `main` in every program, with this signature.
    exit(unsafe { main() })
}
