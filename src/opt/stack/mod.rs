//! The passes on stack code. They deal with parameters by name, which SSA code no longer has.

pub mod bind;
pub mod heads;
mod usage;
