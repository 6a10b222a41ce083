//! Passes that remove calls, or make those that stay cheaper.

pub mod caller_saves;
pub mod inline;
pub mod merge_checks;
pub mod partition;
pub mod pure_calls;
pub mod recursion;
pub mod tail_calls;
