//! Speculation, the central idea: hot code assumes what is nearly always true, and guards that.
//!
//! `speculate` begins the guarded phase. It gives a function a general copy, which assumes nothing, and
//! turns checks into guards that leave for that copy. A guard may always fail, so the passes here are
//! free to add guards, to make them stricter and to move them earlier. `expand_guards` ends the phase.

pub mod expand_guards;
pub mod hoist_guards;
pub mod predicate_loops;
pub mod speculate;
pub mod whole_numbers;
pub mod widen_guards;
