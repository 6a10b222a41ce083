//! How to read a program.

use super::dialect::Dialect;
use crate::ir::arithmetic::CellBits;
use crate::ir::{FRAME_CELLS, Limits};

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub dialect: Dialect,
    /// Nobody named the dialect, so a text that is plainly another one is read as that.
    pub detect_dialect: bool,
    pub limits: Limits,
    pub cell_bits: CellBits,
    /// Whether `?'` takes a key from a terminal without Enter. `None` leaves it to the dialect.
    pub single_keys: Option<bool>,
    pub tracing: Tracing,
    /// Give a host a way into every macro.
    pub library: bool,
    /// The stack may hold values at the start.
    pub stack_is_given: bool,
    /// Print the stack when the program ends.
    pub show_stack: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Tracing {
    /// From a `{` on.
    #[default]
    OnRequest,
    FromStart,
    Never,
}

impl Options {
    /// The limits, lowered so that every address and every letter of every frame fits in a cell.
    pub(super) fn limits_within_cells(&self) -> Limits {
        let highest = self.cell_bits.highest();
        let frames = (highest - self.dialect.first_frame() - (FRAME_CELLS - 1)) / FRAME_CELLS;
        Limits {
            memory: self.limits.memory.min(highest.cast_unsigned() + 1),
            calls: self.limits.calls.min(frames.cast_unsigned()),
            ..self.limits
        }
    }
}
