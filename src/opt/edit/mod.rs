//! The editor: the ways of changing SSA code that passes share. Each leaves valid SSA behind.

pub mod blocks;
pub mod builder;
pub mod cloning;
pub mod evolution;
pub mod inlining;
pub mod loops;
pub mod outlining;
pub mod substitution;
pub mod variables;
