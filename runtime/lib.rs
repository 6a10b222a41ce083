//! The runtime of compiled Mouse programs: start-up, input, output, tracing and error reports.
//!
//! It has no heap, and no dependency but `libm`. `rustc` builds it, as a single object file, in four
//! forms that `--cfg part="…"` chooses:
//!
//! | part                       | stands on     | holds                                         |
//! | -------------------------- | ------------- | --------------------------------------------- |
//! | `standalone`               | the kernel    | the machine and `_start`                      |
//! | `standalone` and `decimal` | the kernel    | the same, and Mouse-2002                      |
//! | `hosted`                   | the C library | the machine and the C interface for libraries |
//! | `decimal`                  | `hosted`      | Mouse-2002's numbers and functions            |
//!
//! The compiler includes the portable modules too, for its own tables and for the interpreter.

#![no_std]
#![deny(clippy::undocumented_unsafe_blocks)]
// Each part, and the compiler, uses its own share of the common modules.
#![allow(dead_code, unused_imports)]

mod abi;
#[cfg(any(part = "standalone", part = "hosted"))]
mod backtrace;
#[cfg(part = "decimal")]
mod decimal;
#[cfg(part = "decimal")]
mod decimal_services;
mod digits;
#[cfg(part = "hosted")]
mod embedding;
mod error;
#[cfg(any(part = "standalone", part = "hosted"))]
mod events;
mod machine;
mod notes;
mod program;
#[cfg(any(part = "standalone", part = "hosted"))]
mod services;
mod streams;
mod system;
mod trace;

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    let _ = system::write(system::Stream::Error, b"error: a bug in the Mouse runtime\n");
    system::exit(101)
}
