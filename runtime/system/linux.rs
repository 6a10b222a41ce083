//! Linux without a C library: raw system calls.

use core::arch::asm;
use core::ffi::c_char;
use core::ptr::NonNull;

use super::keyboard::Settings;
use super::{Action, GUARD_BYTES, Poll, Stream, Timer, period, retry};
use crate::error::Cause;

/// A system call's number on x86_64, on s390x, and in the table that later architectures share.
pub(super) const fn number(x86_64: usize, s390x: usize, generic: usize) -> usize {
    if cfg!(target_arch = "x86_64") {
        x86_64
    } else if cfg!(target_arch = "s390x") {
        s390x
    } else {
        generic
    }
}

pub(super) const READ: usize = number(0, 3, 63);
pub(super) const WRITE: usize = number(1, 4, 64);
const MMAP: usize = number(9, 90, 222);
const MADVISE: usize = number(28, 219, 233);
const MPROTECT: usize = number(10, 125, 226);
const MUNMAP: usize = number(11, 91, 215);
const SIGACTION: usize = number(13, 174, 134);
const SIGPROCMASK: usize = number(14, 175, 135);
const IOCTL: usize = number(16, 54, 29);
const SETITIMER: usize = number(38, 104, 103);
const GETPID: usize = number(39, 20, 172);
const KILL: usize = number(62, 37, 129);
const PRCTL: usize = number(157, 172, 167);
const EXIT_GROUP: usize = number(231, 248, 94);
const PPOLL: usize = number(271, 302, 73);

/// # Safety
/// The arguments must be what the kernel expects for that call.
pub(super) unsafe fn system_call(number: usize, [a, b, c, d, e, f]: [usize; 6]) -> Result<usize, Cause> {
    let result: isize;
    // SAFETY: these are the registers of each architecture's system call convention.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("syscall", inlateout("rax") number => result, in("rdi") a, in("rsi") b, in("rdx") c,
            in("r10") d, in("r8") e, in("r9") f, lateout("rcx") _, lateout("r11") _, options(nostack));
        #[cfg(target_arch = "aarch64")]
        asm!("svc 0", in("x8") number, inlateout("x0") a => result, in("x1") b, in("x2") c,
            in("x3") d, in("x4") e, in("x5") f, options(nostack));
        #[cfg(target_arch = "riscv64")]
        asm!("ecall", in("a7") number, inlateout("a0") a => result, in("a1") b, in("a2") c,
            in("a3") d, in("a4") e, in("a5") f, options(nostack));
        #[cfg(target_arch = "s390x")]
        asm!("svc 0", in("r1") number, inlateout("r2") a => result, in("r3") b, in("r4") c,
            in("r5") d, in("r6") e, in("r7") f, options(nostack));
    }
    match result {
        -4095..=-1 => Err(Cause(-result as i32)),
        _ => Ok(result as usize),
    }
}

/// Fresh zeroed pages, which cost nothing until they are touched.
pub fn map(bytes: usize) -> Option<NonNull<u8>> {
    const READ_WRITE: usize = 3;
    const PRIVATE_ANONYMOUS_UNRESERVED: usize = 0x2 | 0x20 | 0x4000;
    let block = [0, bytes, READ_WRITE, PRIVATE_ANONYMOUS_UNRESERVED, usize::MAX, 0];
    // s390x takes the arguments of this one call in memory.
    let in_memory = [block.as_ptr() as usize, 0, 0, 0, 0, 0];
    let arguments = if cfg!(target_arch = "s390x") { in_memory } else { block };
    // SAFETY: an anonymous mapping at an address that the kernel chooses disturbs nothing.
    let start = unsafe { system_call(MMAP, arguments) }.ok()?;
    ask_for_huge_pages(start, bytes);
    NonNull::new(start as *mut u8)
}

/// A large array then takes far fewer page faults, and far fewer entries of the processor's address
/// cache. Both ends keep their small pages, since a small program touches nothing else.
fn ask_for_huge_pages(start: usize, bytes: usize) {
    const HUGE_PAGES: usize = 14;
    const END_BYTES: usize = 1 << 20;
    if bytes > 4 * END_BYTES {
        // SAFETY: this advice changes no contents, and a kernel that does not know it refuses it.
        let _ = unsafe { system_call(MADVISE, [start + END_BYTES, bytes - 2 * END_BYTES, HUGE_PAGES, 0, 0, 0]) };
    }
}

/// # Safety
/// The pages must come from `map` and be out of use.
pub unsafe fn unmap(start: *mut u8, bytes: usize) {
    // SAFETY: the caller's promise.
    let _ = unsafe { system_call(MUNMAP, [start as usize, bytes, 0, 0, 0, 0]) };
}

/// # Safety
/// `start` must come from `map`, and its first `GUARD_BYTES` must be out of use.
pub unsafe fn guard(start: *mut u8) {
    // SAFETY: the caller's promise.
    let _ = unsafe { system_call(MPROTECT, [start as usize, GUARD_BYTES, 0, 0, 0, 0]) };
}

pub fn read(buffer: &mut [u8]) -> Result<usize, Cause> {
    let arguments = [Stream::Input as usize, buffer.as_mut_ptr() as usize, buffer.len(), 0, 0, 0];
    // SAFETY: the kernel writes within the buffer.
    retry(Stream::Input, || unsafe { system_call(READ, arguments) })
}

pub fn write(stream: Stream, bytes: &[u8]) -> Result<usize, Cause> {
    let arguments = [stream as usize, bytes.as_ptr() as usize, bytes.len(), 0, 0, 0];
    // SAFETY: the kernel reads within the bytes.
    retry(stream, || unsafe { system_call(WRITE, arguments) })
}

pub(super) fn wait(poll: &mut Poll) {
    // SAFETY: one valid entry, no timeout and no signal mask.
    let _ = unsafe { system_call(PPOLL, [&raw mut *poll as usize, 1, 0, 0, 0, 0]) };
}

pub fn is_terminal(stream: Stream) -> bool {
    settings_of(stream, &mut { Settings::EMPTY })
}

fn settings_of(stream: Stream, settings: &mut Settings) -> bool {
    const TCGETS: usize = 0x5401;
    // SAFETY: the kernel's `termios` fits.
    unsafe { system_call(IOCTL, [stream as usize, TCGETS, &raw mut *settings as usize, 0, 0, 0]) }.is_ok()
}

pub(super) fn read_settings(settings: &mut Settings) -> bool {
    settings_of(Stream::Input, settings)
}

pub(super) fn write_settings(settings: &Settings) {
    const TCSETS: usize = 0x5402;
    // SAFETY: the kernel reads one `termios`.
    let _ = unsafe { system_call(IOCTL, [Stream::Input as usize, TCSETS, &raw const *settings as usize, 0, 0, 0]) };
}

/// C's `tcdrain`.
pub(super) fn drain_terminal() {
    const TCSBRK: usize = 0x5409;
    // SAFETY: this call takes no pointer.
    let _ = unsafe { system_call(IOCTL, [Stream::Input as usize, TCSBRK, 1, 0, 0, 0]) };
}

/// The size of the kernel's set of signals.
const SET_BYTES: usize = 8;

/// Whether the signal is neither ignored nor handled.
pub fn has_default_action(signal: i32) -> bool {
    let mut current = [0_usize; 4];
    // SAFETY: the kernel writes one `struct sigaction`, which fits.
    let _ = unsafe { system_call(SIGACTION, [signal as usize, 0, &raw mut current as usize, SET_BYTES, 0, 0]) };
    current[0] == Action::Default.handler()
}

pub fn set_action(signal: i32, action: Action) {
    const RESTART: usize = 0x1000_0000;
    // The handler, the flags, and on some processors a way back from it. Then no signals to block.
    #[cfg(not(target_arch = "x86_64"))]
    let action = [action.handler(), RESTART, 0, 0];
    #[cfg(target_arch = "x86_64")]
    let action = {
        const HAS_WAY_BACK: usize = 0x0400_0000;
        /// Calls `rt_sigreturn`. On the other processors the kernel supplies this code.
        #[unsafe(naked)]
        extern "C" fn leave_handler() {
            core::arch::naked_asm!("mov rax, 15", "syscall");
        }
        [action.handler(), RESTART | HAS_WAY_BACK, leave_handler as extern "C" fn() as usize, 0]
    };
    // SAFETY: the kernel reads one `struct sigaction`.
    let _ = unsafe { system_call(SIGACTION, [signal as usize, &raw const action as usize, 0, SET_BYTES, 0, 0]) };
}

pub fn unblock(signal: i32) {
    const UNBLOCK: usize = 1;
    let set: u64 = 1 << (signal - 1);
    // SAFETY: the kernel reads the set.
    let _ = unsafe { system_call(SIGPROCMASK, [UNBLOCK, &raw const set as usize, 0, SET_BYTES, 0, 0]) };
}

pub fn raise(signal: i32) {
    // SAFETY: neither call takes a pointer.
    unsafe {
        if let Ok(process) = system_call(GETPID, [0; 6]) {
            let _ = system_call(KILL, [process, signal as usize, 0, 0, 0, 0]);
        }
    }
}

pub fn repeat_timer(timer: Timer, milliseconds: u32) {
    let period = period(milliseconds);
    // SAFETY: the kernel reads one `struct itimerval`.
    let _ = unsafe { system_call(SETITIMER, [timer as usize, &raw const period as usize, 0, 0, 0, 0]) };
}

/// Without a C library there is no `errno` for a handler to disturb.
pub fn keeping_errno(action: impl FnOnce()) {
    action();
}

/// # Safety
/// `name` must end in a NUL.
pub(super) unsafe fn name_process(name: *const c_char) {
    const SET_NAME: usize = 15;
    // SAFETY: the caller's promise.
    let _ = unsafe { system_call(PRCTL, [SET_NAME, name as usize, 0, 0, 0, 0]) };
}

pub fn exit(status: i32) -> ! {
    loop {
        // SAFETY: this call takes no pointer.
        let _ = unsafe { system_call(EXIT_GROUP, [status as usize, 0, 0, 0, 0, 0]) };
    }
}
