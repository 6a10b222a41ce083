//! The result of an evaluation, in either direction.

use crate::diagnostic::Diagnostic;

/// What an evaluation has to show: its text, and then its warnings and perhaps an error.
pub struct Report {
    pub text: Vec<u8>,
    pub diagnostics: Vec<Diagnostic>,
}
