//! Tools for learning and using reverse Polish notation, on the compiler's own tokens, parser and IR.

mod actions;
mod advice;
mod calculate;
mod conversion;
mod functions;
mod hints;
mod levels;
mod observer;
mod operators;
mod right_to_left;
mod shunting_yard;
mod steps;
mod table;
mod terms;
mod to_infix;
mod tokens;

pub use self::conversion::Conversion;
pub use self::hints::add_hints;
pub use self::right_to_left::evaluate as right_to_left;
pub use self::steps::{Mode, Surroundings, evaluate as left_to_right, reads_input};
pub use self::table::stack_text;
pub use self::to_infix::convert as infix_of;
use crate::diagnostic::Diagnostic;

/// What an evaluation has to show: its text, and then its warnings and perhaps an error.
pub struct Report {
    pub text: Vec<u8>,
    pub diagnostics: Vec<Diagnostic>,
}
