//! Programs and the system around them: signals, terminals, and the files that a build writes.

mod debugger;
mod depfile;
mod files;
mod game;
mod keys;
mod signals;
#[path = "../support/mod.rs"]
mod support;
