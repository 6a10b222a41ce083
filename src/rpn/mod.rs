//! Tools for learning and using reverse Polish notation, on the compiler's own parser and IR.

mod actions;
mod habits;
mod levels;
mod operators;
mod right_to_left;
mod shunting_yard;
mod steps;
mod table;
mod terms;
mod to_infix;
mod tokens;

pub use self::habits::warnings as habit_warnings;
pub use self::right_to_left::evaluate as right_to_left;
pub use self::shunting_yard::Conversion;
pub use self::steps::evaluate as left_to_right;
pub use self::table::stack_text;
pub use self::to_infix::convert as to_infix;
use crate::diagnostic::Diagnostic;

/// What an evaluation has to show: its text, and then its warnings and perhaps an error.
pub struct Report {
    pub text: Vec<u8>,
    pub diagnostics: Vec<Diagnostic>,
}
