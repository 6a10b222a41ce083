//! The runtime of compiled Mouse programs: start-up, input, output, tracing and error reports.
//!
//! It has no dependencies and no heap. `rustc` builds it, as a single object file, in three forms
//! that `--cfg part="…"` chooses:
//!
//! | part         | stands on          | holds                                         |
//! | ------------ | ------------------ | --------------------------------------------- |
//! | `standalone` | Linux system calls | the machine and `_start`                      |
//! | `hosted`     | the C library      | the machine and the C interface for libraries |
//! | `decimal`    | `hosted` and libm  | Mouse-2002's numbers and functions            |
//!
//! The compiler includes the portable modules too, for its own tables and for the interpreter.

#![no_std]
#![deny(clippy::undocumented_unsafe_blocks)]
// Each part, and the compiler, uses its own share of the common modules.
#![allow(dead_code, unused_imports)]

mod abi;
#[cfg(part = "decimal")]
mod decimal;
#[cfg(part = "decimal")]
mod decimal_services;
mod digits;
#[cfg(part = "hosted")]
mod embedding;
mod error;
#[cfg(not(part = "decimal"))]
mod events;
mod machine;
#[cfg(not(part = "decimal"))]
mod services;
mod streams;
mod system;
mod trace;

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    let _ = system::write(system::Stream::Error, b"error: a bug in the Mouse runtime\n");
    system::exit(101)
}
