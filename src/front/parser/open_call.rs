//! What the parser keeps of a call while it reads its parameters.

use crate::front::draft::Draft;
use crate::ir::{RoutineId, SiteId};

/// A call whose `;` has not come yet.
pub struct OpenCall {
    pub letter: Option<char>,
    pub site: SiteId,
    pub parameters: Vec<RoutineId>,
    /// The routine that holds the call.
    pub caller: Draft,
    /// No `,` has come yet, so the text that is being parsed never runs.
    pub ignoring: bool,
}
