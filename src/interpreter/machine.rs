//! The stack, the memory and the settings of Mouse-2002.

use std::collections::HashMap;

use crate::ir::Type;
use crate::ir::arithmetic::double;
use crate::runtime::decimal::{Calculator, Format};

/// What outlasts a run.
#[derive(Default)]
pub struct Machine {
    pub stack: Vec<i64>,
    pub(super) memory: HashMap<i64, i64>,
    pub(super) array: HashMap<i64, i64>,
    pub(super) tracing: bool,
    pub(super) calculator: Calculator,
}

impl Machine {
    /// What the memory holds at this address.
    pub fn cell(&self, address: i64) -> i64 {
        self.memory.get(&address).copied().unwrap_or(0)
    }

    /// A cell as `!` would print it.
    pub fn show(&self, cell: Type, value: i64) -> String {
        show(cell, self.calculator.format, value)
    }
}

pub fn show(cell: Type, format: Format, value: i64) -> String {
    match cell {
        Type::Integer => value.to_string(),
        Type::Double => format.show(double(value)).to_string(),
    }
}
