//! Moving to the machine's own native stack, and leaving it from any depth.
//!
//! A million nested calls do not fit on the stack of a thread, so compiled code runs on its own.
//! Leaving that stack is the one way out, for `$` and for errors alike: it abandons every frame
//! there, and nothing on them has a destructor.

use core::arch::asm;
use core::ops::Range;

use crate::abi::{Entry, State};

/// Where [`leave`] goes back to.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Resume {
    stack_pointer: usize,
    instruction: usize,
}

/// Runs `entry` on `stack`, and returns when that code calls [`leave`].
///
/// The assembly declares every register that it can as clobbered, and saves the few that Rust
/// reserves by hand. An entry never returns, so its return address is 0.
///
/// # Safety
/// `stack` must be writable, aligned to 16 bytes and large enough. `entry` must suit `state`, and
/// `resume` must stay valid until `leave`.
#[inline(never)]
pub unsafe fn enter(resume: *mut Resume, stack: Range<*mut u8>, entry: Entry, state: *mut State) {
    // SAFETY: the caller's promise. `leave` restores the stack pointer and jumps to the label.
    unsafe {
        // Windows checks the stack pointer against the bounds in the thread's information block:
        // `StackBase` at 8, `StackLimit` at 16, and `DeallocationStack` at 0x1478.
        #[cfg(all(target_arch = "x86_64", windows))]
        asm!(
            "push rbx", "push rbp", "push qword ptr gs:[8]", "push qword ptr gs:[16]", "push qword ptr gs:[0x1478]",
            "mov gs:[8], rsi", "mov gs:[16], r8", "mov gs:[0x1478], r8",
            "lea rbx, [rip + 2f]", "mov [rdx], rsp", "mov [rdx + 8], rbx",
            "lea rsp, [rsi - 32]", "xor ebp, ebp", "push rbp", "jmp rax",
            "2:", "pop qword ptr gs:[0x1478]", "pop qword ptr gs:[16]", "pop qword ptr gs:[8]", "pop rbp", "pop rbx",
            in("rcx") state, in("rsi") stack.end, in("r8") stack.start, in("rdx") resume, in("rax") entry,
            out("r12") _, out("r13") _, out("r14") _, out("r15") _, clobber_abi("sysv64"),
        );
        #[cfg(all(target_arch = "x86_64", not(windows)))]
        asm!(
            "push rbx", "push rbp",
            "lea rbx, [rip + 2f]", "mov [rdx], rsp", "mov [rdx + 8], rbx",
            "mov rsp, rsi", "xor ebp, ebp", "push rbp", "jmp rax",
            "2:", "pop rbp", "pop rbx",
            in("rdi") state, in("rsi") stack.end, in("rdx") resume, in("rax") entry,
            out("r12") _, out("r13") _, out("r14") _, out("r15") _, clobber_abi("C"),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "stp x19, x29, [sp, #-16]!",
            "mov x4, sp", "adr x5, 2f", "stp x4, x5, [x2]",
            "mov sp, x1", "mov x29, xzr", "mov x30, xzr", "br x16",
            "2:", "ldp x19, x29, [sp], #16",
            in("x0") state, in("x1") stack.end, in("x2") resume, in("x16") entry,
            out("x20") _, out("x21") _, out("x22") _, out("x23") _, out("x24") _, out("x25") _,
            out("x26") _, out("x27") _, out("x28") _, clobber_abi("C"),
        );
        #[cfg(target_arch = "riscv64")]
        asm!(
            "addi sp, sp, -16", "sd s0, 0(sp)", "sd s1, 8(sp)",
            "lla a4, 2f", "sd sp, 0(a2)", "sd a4, 8(a2)",
            "mv sp, a1", "li s0, 0", "li ra, 0", "jr a3",
            "2:", "ld s0, 0(sp)", "ld s1, 8(sp)", "addi sp, sp, 16",
            in("a0") state, in("a1") stack.end, in("a2") resume, in("a3") entry,
            out("s2") _, out("s3") _, out("s4") _, out("s5") _, out("s6") _, out("s7") _,
            out("s8") _, out("s9") _, out("s10") _, out("s11") _,
            out("fs0") _, out("fs1") _, out("fs2") _, out("fs3") _, out("fs4") _, out("fs5") _,
            out("fs6") _, out("fs7") _, out("fs8") _, out("fs9") _, out("fs10") _, out("fs11") _,
            clobber_abi("C"),
        );
        // Here a caller sets aside 160 bytes in which its callee saves registers.
        #[cfg(target_arch = "s390x")]
        asm!(
            "aghi %r15, -16", "stg %r11, 0(%r15)",
            "larl %r1, 2f", "stg %r15, 0(%r4)", "stg %r1, 8(%r4)",
            "lay %r15, -160(%r3)", "lghi %r14, 0", "br %r5",
            "2:", "lg %r11, 0(%r15)", "aghi %r15, 16",
            in("r2") state, in("r3") stack.end, in("r4") resume, in("r5") entry,
            out("r6") _, out("r7") _, out("r8") _, out("r9") _, out("r10") _, out("r12") _, out("r13") _,
            out("f8") _, out("f9") _, out("f10") _, out("f11") _, out("f12") _, out("f13") _,
            out("f14") _, out("f15") _, clobber_abi("C"),
        );
    }
}

/// Makes the [`enter`] that filled in `resume` return.
///
/// # Safety
/// That call must still be in progress on this thread.
pub unsafe fn leave(Resume { stack_pointer, instruction }: Resume) -> ! {
    // SAFETY: the caller's promise.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("mov rsp, {}", "jmp {}", in(reg) stack_pointer, in(reg) instruction, options(noreturn));
        #[cfg(target_arch = "aarch64")]
        asm!("mov sp, {}", "br {}", in(reg) stack_pointer, in(reg) instruction, options(noreturn));
        #[cfg(target_arch = "riscv64")]
        asm!("mv sp, {}", "jr {}", in(reg) stack_pointer, in(reg) instruction, options(noreturn));
        #[cfg(target_arch = "s390x")]
        asm!("lgr %r15, {}", "br {}", in(reg) stack_pointer, in(reg_addr) instruction, options(noreturn));
    }
}
