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
mod report;
mod right_to_left;
mod shunting_yard;
mod steps;
mod table;
mod terms;
mod to_infix;
mod tokens;

pub use self::conversion::Conversion;
pub use self::hints::add_hints;
pub use self::report::Report;
pub use self::right_to_left::evaluate as right_to_left;
pub use self::steps::{Mode, Surroundings, evaluate as left_to_right, reads_input};
pub use self::table::{last_of, stack_text};
pub use self::to_infix::convert as infix_of;
