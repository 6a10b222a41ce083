//! Passes that keep cells in registers, and drop or delay the stores that nothing needs yet.

pub mod carry_loads;
pub mod cold_stores;
pub mod dead_stores;
pub mod pack;
pub mod promote;
pub mod sink_stores;
