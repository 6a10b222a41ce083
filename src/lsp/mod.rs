//! `mousec lsp`: a language server, built on the compiler's own front end.
//!
//! It answers one message at a time. An edit parses the whole file again, and a request scans and
//! analyses it again: that is quick enough, and nothing can be out of date.
//!
//! Only `server` does any input or output, or knows how messages travel. The rest turns text into the
//! protocol's types, so `page` can offer the same features to the web page.

mod client;
mod document;
mod features;
mod lines;
mod markup;
#[cfg(feature = "playground")]
pub mod page;
#[cfg(feature = "cli")]
mod server;
mod settings;
mod uri;
mod view;
mod workspace;

#[cfg(feature = "cli")]
pub use self::server::serve;
