//! The answers to an editor's requests. Each is a function of a `View`, and changes nothing.

pub mod colours;
pub mod completion;
pub mod diagnostics;
pub mod hints;
pub mod hover;
mod macros;
mod names;
pub mod navigation;
pub mod outline;
pub mod rename;
pub mod signature;
mod snippets;
#[cfg(test)]
mod tests;
