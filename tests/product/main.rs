//! The `mousec` command as a user meets it, on this machine. These tests need a C compiler, as
//! Rust itself does, and bash.

mod accuracy;
mod backtraces;
mod calculator;
mod command_line;
mod conditions;
mod debugger;
mod documents;
mod embedding;
mod expressions;
mod functions;
mod harness;
mod hints;
mod interruptions;
mod optimiser;
mod repl;
mod size;
#[path = "../support/mod.rs"]
mod support;
