//! The first instructions of a Linux program without a C library, and what the kernel hands it.

use core::arch::global_asm;
use core::ffi::{CStr, c_char};
use core::ptr;
use core::sync::atomic::AtomicPtr;
use core::sync::atomic::Ordering::Relaxed;

/// Pointers to strings of the form `NAME=value`, and then a null pointer.
static ENVIRONMENT: AtomicPtr<*const c_char> = AtomicPtr::new(ptr::null_mut());

/// The value of an environment variable. `prefix` is its name and the `=`.
pub fn variable(prefix: &str) -> Option<&'static [u8]> {
    let mut entry = ENVIRONMENT.load(Relaxed);
    // SAFETY: the kernel wrote the list and its strings, and nothing changes them.
    unsafe {
        while !(*entry).is_null() {
            if let Some(value) = CStr::from_ptr(*entry).to_bytes().strip_prefix(prefix.as_bytes()) {
                return Some(value);
            }
            entry = entry.add(1);
        }
    }
    None
}

/// `mousec run` starts a program as `/proc/self/fd/3`, and the kernel names the process `3`. This
/// gives such a process the name in its first argument.
///
/// # Safety
/// Both must be the lists that the kernel wrote.
unsafe fn take_own_name(arguments: *const *const c_char, environment: *const *const c_char) {
    const END: usize = 0;
    const EXECUTED_PATH: usize = 31;
    // SAFETY: pairs of a key and a value follow the environment, up to the key `END`.
    unsafe {
        let mut entry = environment;
        while !(*entry).is_null() {
            entry = entry.add(1);
        }
        let mut pair = entry.add(1).cast::<[usize; 2]>();
        while (*pair)[0] != END {
            let [key, value] = *pair;
            if key == EXECUTED_PATH && CStr::from_ptr(value as *const c_char).to_bytes().starts_with(b"/proc/self/fd/")
            {
                super::linux::name_process(*arguments);
            }
            pair = pair.add(1);
        }
    }
}

/// # Safety
/// `stack` must be the first stack pointer: it leads to the number of arguments, the arguments, a
/// null pointer and the environment.
unsafe extern "C" fn run_main(stack: *mut usize) -> ! {
    unsafe extern "C" {
        fn main() -> i32;
    }
    // SAFETY: the caller's promise. The compiler defines `main` in every program, with this signature.
    unsafe {
        let arguments = stack.add(1).cast::<*const c_char>();
        let environment = arguments.add(*stack + 1);
        ENVIRONMENT.store(environment, Relaxed);
        take_own_name(arguments, environment);
        super::exit(main())
    }
}

/// Defines `_start`, which gives the stack the shape that a C function expects, and enters Rust.
macro_rules! start {
    ($($instruction:literal),*) => {
        global_asm!(".text", ".globl _start", ".balign 4", "_start:", $($instruction,)* sym run_main);
    };
}

#[cfg(target_arch = "x86_64")]
start!("xor ebp, ebp", "mov rdi, rsp", "and rsp, -16", "call {}");
#[cfg(target_arch = "aarch64")]
start!("mov x29, xzr", "mov x0, sp", "bl {}");
// An outside linker may make code reach its variables through `gp`.
#[cfg(target_arch = "riscv64")]
start!(
    ".option push",
    ".option norelax",
    "lla gp, __global_pointer$",
    ".option pop",
    "li s0, 0",
    "mv a0, sp",
    "call {}"
);
#[cfg(target_arch = "s390x")]
start!("lgr %r2, %r15", "nill %r15, 0xfff0", "aghi %r15, -160", "brasl %r14, {}");
