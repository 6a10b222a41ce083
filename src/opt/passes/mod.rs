//! The passes on SSA code. Each file opens with what its pass does, an example, and why it is safe.

pub mod conditions;
pub mod dead_stores;
pub mod environment;
pub mod expand_guards;
pub mod hoist;
pub mod if_conversion;
pub mod inline;
pub mod jump_threading;
pub mod merge_checks;
pub mod partition;
pub mod predicate_loops;
pub mod promote;
pub mod pure_calls;
pub mod ranges;
pub mod recursion;
pub mod rotate;
pub mod simplify;
pub mod sink_stores;
pub mod speculate;
pub mod strength_reduction;
pub mod switches;
pub mod tail_calls;
pub mod unroll;
pub mod vectorise;
pub mod whole_numbers;
pub mod widen_guards;
