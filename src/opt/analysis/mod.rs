//! Questions about SSA code. Each has one answer here, which every pass uses. Nothing here changes
//! the code, and an answer holds only until a pass does.

pub mod constants;
pub mod control_flow;
pub mod dataflow;
pub mod definitions;
pub mod diamonds;
pub mod dominators;
pub mod effects;
pub mod frames;
pub mod induction;
pub mod liveness;
pub mod loops;
pub mod ranges;
pub mod summaries;
pub mod value_flow;
