//! The whole state of an interpreted program.

use super::activation::Activation;
use super::memory::Memory;
use super::streams::StreamState;
use super::system::System;
use crate::ir::Type;
use crate::ir::arithmetic::double;
use crate::ir::stack::Store;
use crate::runtime::decimal::{Calculator, Format};
use crate::runtime::error::Error;

/// It borrows nothing, and a new one allocates nothing. The stack, the memory and the settings outlast a run.
#[derive(Default)]
pub struct Machine {
    pub stack: Vec<i64>,
    /// The main program comes first, and the running routine last. They stay as they are when a run ends.
    pub activations: Vec<Activation>,
    memory: Memory,
    array: Memory,
    pub tracing: bool,
    pub(super) calculator: Calculator,
    pub(super) streams: StreamState,
}

impl Machine {
    pub fn cells(&self, store: Store) -> &Memory {
        match store {
            Store::Memory => &self.memory,
            Store::Array => &self.array,
        }
    }

    pub fn cells_mut(&mut self, store: Store) -> &mut Memory {
        match store {
            Store::Memory => &mut self.memory,
            Store::Array => &mut self.array,
        }
    }

    /// A cell as `!` would print it.
    pub fn show(&self, cell: Type, value: i64) -> String {
        show(cell, self.calculator.format, value)
    }

    /// Whether the output of this run has left a line open.
    pub fn is_within_line(&self) -> bool {
        self.streams.within_line
    }

    /// Writes all that is pending, to standard output and to files.
    pub fn flush(&mut self, system: &mut dyn System) -> Result<(), Error> {
        system.flush().map_err(Error::Write).and(self.calculator.flush_files())
    }
}

pub fn show(cell: Type, format: Format, value: i64) -> String {
    match cell {
        Type::Integer => value.to_string(),
        Type::Double => format.show(double(value)).to_string(),
    }
}
