//! Passes that remove branches, or make them easier to predict.

pub mod conditions;
pub mod if_conversion;
pub mod jump_threading;
pub mod switches;
