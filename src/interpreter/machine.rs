//! The whole state of an interpreted program.

use super::activation::{Activation, Position};
use super::memory::Memory;
use super::streams::StreamState;
use super::system::System;
use crate::ir::arithmetic::double;
use crate::ir::stack::{Program, Store};
use crate::ir::{SiteId, Type};
use crate::runtime::decimal::{Calculator, Format};
use crate::runtime::error::Error;

/// It borrows nothing, and a new one allocates nothing. The stack, the memory and the settings outlast a run.
#[derive(Default)]
pub struct Machine {
    pub stack: Vec<i64>,
    /// The main program comes first, and the running routine last. They stay as they are when a run ends.
    pub activations: Vec<Activation>,
    pub(super) memory: Memory,
    pub(super) array: Memory,
    pub tracing: bool,
    pub(super) calculator: Calculator,
    pub streams: StreamState,
}

impl Machine {
    /// Puts the machine before the first step of a program.
    pub fn start(&mut self, program: &Program) {
        self.tracing |= program.context.starts_tracing;
        self.streams = StreamState::default();
        self.enter(program, 0);
    }

    pub(super) fn enter(&mut self, program: &Program, entry: usize) {
        self.activations.clear();
        self.activations.push(Activation::new(program.entries[entry].routine, 0, 0));
    }

    /// The routine that runs.
    pub fn innermost(&self) -> Activation {
        *self.activations.last().expect("a main program never returns")
    }

    pub fn position_mut(&mut self) -> &mut Position {
        &mut self.activations.last_mut().expect("a main program never returns").position
    }

    /// The calls and the `%`s that have not returned, innermost first.
    pub(super) fn callers(&self, program: &Program) -> Vec<SiteId> {
        self.activations.iter().rev().skip(1).map(|waiting| waiting.awaited(program).site).collect()
    }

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
