//! The options that set a program's limits.

use clap::builder::TypedValueParser;
use clap::{Args, value_parser};

use crate::ir::Limits;

#[derive(Args)]
pub struct LimitArguments {
    /// The cells of memory
    #[arg(long, value_name = "CELLS", default_value_t = Limits::default().memory, value_parser = limit())]
    max_memory: u64,
    /// The most values on the stack
    #[arg(long, value_name = "VALUES", default_value_t = Limits::default().stack, value_parser = limit())]
    max_stack: u64,
    /// The most nested calls
    #[arg(long, value_name = "CALLS", default_value_t = Limits::default().calls, value_parser = limit())]
    max_calls: u64,
}

impl LimitArguments {
    pub fn limits(&self) -> Limits {
        Limits { memory: self.max_memory, stack: self.max_stack, calls: self.max_calls }
    }
}

fn limit() -> impl TypedValueParser<Value = u64> {
    value_parser!(u64).range(1..=Limits::HIGHEST)
}
