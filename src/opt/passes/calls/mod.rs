//! Passes that remove calls, or make those that stay cheaper.

pub mod caller_saves;
pub mod inline;
pub mod partial_inlining;
pub mod partition;
pub mod recursion;
pub mod stages;
pub mod tail_calls;
