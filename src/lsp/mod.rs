//! `mousec lsp`: a language server, built on the compiler's own front end.
//!
//! It answers one message at a time. An edit parses the whole file again, and a request scans and
//! analyses it again: that is quick enough, and nothing can be out of date.

mod document;
mod features;
mod lines;
mod requests;
mod server;
mod settings;
mod transport;
mod uri;
mod view;

pub use self::server::serve;
