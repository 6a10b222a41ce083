//! What the command line can ask of the optimiser.

use super::costs::Costs;
use super::table::Pass;

/// The size of the pieces that a very long function is cut into. Below it, the analyses that take more
/// than linear time are still fast, and few loops that matter are longer.
const PIECE_SIZE: usize = 600;

#[derive(Clone)]
pub struct Options {
    /// Without this, only what code generation needs is done.
    pub optimise: bool,
    pub disabled: Vec<Pass>,
    /// These run twice in a row. Only tests want that.
    pub repeated: Vec<Pass>,
    pub piece_size: usize,
    pub costs: Costs,
    /// Whether to run the verifier after each pass.
    pub verify: bool,
}

impl Options {
    pub fn new(optimise: bool, costs: Costs) -> Self {
        let (disabled, repeated) = (Vec::new(), Vec::new());
        Self { optimise, disabled, repeated, piece_size: PIECE_SIZE, costs, verify: cfg!(debug_assertions) }
    }

    /// Whether a pass is to run, wherever it is called from.
    pub fn runs(&self, pass: Pass) -> bool {
        let is_left_out = self.disabled.contains(&pass) || pass.needs().iter().any(|one| self.disabled.contains(one));
        (self.optimise || pass == Pass::Partition) && !is_left_out
    }
}
