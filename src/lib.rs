//! mousec compiles Mouse, Peter Grogono's reverse Polish language, to native code.
//!
//! Most people want the `mousec` command. This library offers a little of it to other programs:
//! checking a source, interpreting it, and compiling it to an object file.
//!
//! ```
//! use mousec::{Dialect, Ending, Limits, Program};
//!
//! let program = Program::parse("double.mou", b"? 2 * !", Dialect::Mouse83, Limits::default())?;
//! let run = program.interpret(b"21\n", 1000);
//! assert_eq!(run.output, b"42");
//! assert_eq!(run.ending, Ending::Finished);
//! # Ok::<(), mousec::Error>(())
//! ```
//!
//! To read the compiler itself, begin with `docs/architecture.md`.

#![deny(unsafe_code)]
#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]
// The web page uses only a part of each module.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
mod api;
#[cfg(any(test, feature = "checker"))]
#[doc(hidden)]
pub mod checker;
#[cfg(feature = "cli")]
mod cli;
mod codegen;
mod compile;
mod debugger;
mod diagnostic;
#[cfg(feature = "cli")]
mod driver;
mod front;
mod interpreter;
mod ir;
mod linker;
mod lsp;
mod opt;
#[cfg(feature = "playground")]
#[doc(hidden)]
pub mod playground;
mod rpn;
mod runtime;
mod source;
mod target;
mod warning;

#[cfg(feature = "cli")]
pub use self::api::{Ending, Error, Program, Run, to_infix, to_postfix};
#[cfg(feature = "cli")]
pub use self::cli::main;
pub use self::front::Dialect;
pub use self::ir::Limits;
pub use self::ir::arithmetic::CellBits;

/// Makes the example in that page a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingPage;
