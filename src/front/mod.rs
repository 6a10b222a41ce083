//! The front end: from source text to stack code, with all errors and warnings.
//!
//! ```text
//! text → lexer → tokens → parser → stack code
//!                   └──→ analysis → mistakes
//! ```
//!
//! It is the only part that knows the dialects, and it opens no file.

pub mod analysis;
mod builder;
mod dialect;
mod draft;
mod fixes;
pub mod functions;
mod guess;
pub mod habits;
mod lexer;
mod mistakes;
mod options;
mod parser;
mod program;
mod tokens;
mod unit;

pub use self::dialect::Dialect;
pub use self::lexer::{Symbol, alphabet_index};
pub use self::options::{Options, Tracing};
pub use self::parser::NESTING_LIMIT;
pub use self::program::{Parsed, parse};
pub use self::tokens::Tokens;
