//! `mousec lsp`: a language server, built on the compiler's own front end.
//!
//! It answers one message at a time. An edit parses the whole file again, and a request scans and
//! analyses it again: that is quick enough, and nothing can be out of date.
//!
//! Only `server` does any input or output, or knows how messages travel. The rest turns text into the
//! protocol's types, so another host can call it too.

mod client;
mod document;
mod features;
mod lines;
mod markup;
mod server;
mod settings;
mod uri;
mod view;
mod workspace;

pub use self::server::serve;
