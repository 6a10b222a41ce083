//! Advice for numbers that are written as on a calculator. Files and the calculator's own hints share it.

use super::dialect::Dialect;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::warning::Warning;

/// For a `-` and the `digits` that touch it.
pub fn negative_number(span: Span, digits: &str, dialect: Dialect) -> Diagnostic {
    let mouse = if dialect == Dialect::Mouse2002 { format!("{digits}_") } else { format!("0 {digits} -") };
    let title = "Mouse has no negative numbers to write: this subtracts, and then pushes";
    Warning::CalculatorHabit.at(span, title).fix(format!("write `{mouse}`"), [(span, mouse)])
}

/// For `1.5` in a dialect of whole numbers.
pub fn decimal(name: Warning, span: Span) -> Diagnostic {
    let title = "this is no decimal: the `.` fetches from the address before it";
    name.at(span, title).help("only Mouse-2002 has decimals: add `--dialect 2002`")
}
