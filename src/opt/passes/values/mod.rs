//! Passes that improve single instructions.

pub mod divisibility;
pub mod division_pairs;
pub mod ranges;
pub mod simplify;
pub mod sink;
