//! How the driver fails.

use crate::diagnostic::Diagnostic;

/// Something outside the program went wrong. The diagnostic says what to do about it.
pub type Result<T> = std::result::Result<T, Diagnostic>;
