//! The portable modules of `runtime/`, compiled into mousec itself. They give the compiler its
//! half of the agreement with compiled code, and the interpreter its numbers and messages.

// The compiler needs only its own share of each module.
#![allow(dead_code)]

#[path = "../runtime/abi.rs"]
pub mod abi;
#[allow(unsafe_code, reason = "it calls the C library")]
#[path = "../runtime/decimal/mod.rs"]
pub mod decimal;
#[path = "../runtime/digits.rs"]
mod digits;
#[cfg(all(unix, feature = "cli"))]
#[allow(unsafe_code, reason = "it calls the C library")]
#[path = "../runtime/system/disposition.rs"]
pub mod disposition;
#[path = "../runtime/error.rs"]
pub mod error;
#[path = "../runtime/notes.rs"]
pub mod notes;
#[path = "../runtime/recipe.rs"]
pub mod recipe;
#[path = "../runtime/streams.rs"]
pub mod streams;
#[path = "../runtime/trace.rs"]
pub mod trace;
