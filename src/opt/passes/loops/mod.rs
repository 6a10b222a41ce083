//! Passes that take work out of loops, or give them a better shape.

pub mod hoist;
pub mod rotate;
pub mod strength_reduction;
pub mod unroll;
pub mod vectorise;
