//! Two symbols that compiled Rust expects from a Windows toolchain. The runtime brings its own, so
//! that it links with any toolchain or none, whichever one compiled it.

use core::arch::global_asm;

// A thread's stack grows by one page at a time, so a function whose frame is larger first has
// each page touched in order. `rax` holds the size, and every register must be kept. The labels,
// MSVC's and MinGW's, are local to this object and so clash with neither toolchain's own.
global_asm!(
    ".text",
    "__chkstk:",
    "___chkstk_ms:",
    "push rax",
    "push rcx",
    "lea rcx, [rsp + 24]",
    "2:",
    "cmp rax, 4096",
    "jb 3f",
    "sub rcx, 4096",
    "test [rcx], al",
    "sub rax, 4096",
    "jmp 2b",
    "3:",
    "sub rcx, rax",
    "test [rcx], al",
    "pop rcx",
    "pop rax",
    "ret",
);

// Code for MSVC that uses floating point refers to this symbol, and never reads it. A linker keeps
// one of several copies of a section that is marked `discard`.
#[cfg(target_env = "msvc")]
global_asm!(".section .rdata$_fltused,\"dr\",discard,_fltused", ".globl _fltused", "_fltused:", ".long 0", ".text");
