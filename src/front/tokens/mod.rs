//! A file as a lossless list of tokens: their texts, put together, are the file.
//!
//! Any text has such a list, however wrong or unfinished it is. The parser, the warnings and the
//! language server all read it, so they cannot disagree on what is code or which brackets pair.

mod list;
mod queries;
mod scan;
mod stack_comment;
#[cfg(test)]
mod tests;

pub use self::list::Tokens;
