//! Linux without a C library: raw system calls, and the first instructions of a program.

use core::arch::{asm, global_asm};
use core::ptr::NonNull;

use super::{GUARD_BYTES, Poll, Stream, retry};
use crate::error::Cause;

/// A system call's number on x86_64, on s390x, and in the table that later architectures share.
const fn number(x86_64: usize, s390x: usize, generic: usize) -> usize {
    if cfg!(target_arch = "x86_64") {
        x86_64
    } else if cfg!(target_arch = "s390x") {
        s390x
    } else {
        generic
    }
}

const READ: usize = number(0, 3, 63);
const WRITE: usize = number(1, 4, 64);
const MMAP: usize = number(9, 90, 222);
const MPROTECT: usize = number(10, 125, 226);
const MUNMAP: usize = number(11, 91, 215);
const SIGPROCMASK: usize = number(14, 175, 135);
const IOCTL: usize = number(16, 54, 29);
const EXIT_GROUP: usize = number(231, 248, 94);
const PPOLL: usize = number(271, 302, 73);

/// # Safety
/// The arguments must be what the kernel expects for that call.
unsafe fn system_call(number: usize, [a, b, c, d, e, f]: [usize; 6]) -> Result<usize, Cause> {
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
    NonNull::new(unsafe { system_call(MMAP, arguments) }.ok()? as *mut u8)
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
    const TCGETS: usize = 0x5401;
    let mut settings = [0_u32; 16];
    // SAFETY: the kernel's `termios` has 36 bytes, and so fits.
    unsafe { system_call(IOCTL, [stream as usize, TCGETS, &raw mut settings as usize, 0, 0, 0]) }.is_ok()
}

/// Makes a closed pipe or a file size limit an error of `write`, not a death.
pub fn ignore_signals() {
    const BLOCK: usize = 0;
    const SIGPIPE: u32 = 13;
    const SIGXFSZ: u32 = 25;
    let signals: u64 = 1 << (SIGPIPE - 1) | 1 << (SIGXFSZ - 1);
    // SAFETY: the kernel reads the eight bytes of the set.
    let _ = unsafe { system_call(SIGPROCMASK, [BLOCK, &raw const signals as usize, 0, 8, 0, 0]) };
}

pub fn exit(status: i32) -> ! {
    loop {
        // SAFETY: this call takes no pointer.
        let _ = unsafe { system_call(EXIT_GROUP, [status as usize, 0, 0, 0, 0, 0]) };
    }
}

extern "C" fn run_main() -> ! {
    unsafe extern "C" {
        fn main() -> i32;
    }
    // SAFETY: the compiler defines `main` in every program, with this signature.
    exit(unsafe { main() })
}

/// Defines `_start`, which gives the stack the shape that a C function expects, and enters Rust.
macro_rules! start {
    ($($instruction:literal),*) => {
        global_asm!(".text", ".globl _start", ".balign 4", "_start:", $($instruction,)* sym run_main);
    };
}

#[cfg(target_arch = "x86_64")]
start!("xor ebp, ebp", "and rsp, -16", "call {}");
#[cfg(target_arch = "aarch64")]
start!("mov x29, xzr", "bl {}");
#[cfg(target_arch = "riscv64")]
start!(".option push", ".option norelax", "lla gp, __global_pointer$", ".option pop", "call {}");
#[cfg(target_arch = "s390x")]
start!("nill %r15, 0xfff0", "aghi %r15, -160", "brasl %r14, {}");
