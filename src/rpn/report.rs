//! The result of an evaluation, in either direction.

use super::table::Table;
use crate::diagnostic::Diagnostic;

/// What an evaluation has to show: its text, and then its warnings and perhaps an error.
#[derive(Default)]
pub struct Report {
    pub text: Vec<u8>,
    pub diagnostics: Vec<Diagnostic>,
    /// The steps from left to right, which the text has too.
    #[cfg_attr(not(feature = "playground"), expect(dead_code, reason = "only the web page lays them out itself"))]
    pub table: Option<Table>,
}
