//! The options that set a program's limits.

use std::num::IntErrorKind;

use clap::Args;

use crate::ir::Limits;

#[derive(Args)]
pub struct LimitArguments {
    /// The cells of memory; any limit may be written like 64K, 2M or 1_000_000
    #[arg(long, value_name = "CELLS", default_value_t = Limits::default().memory, value_parser = limit)]
    max_memory: u64,
    /// The most values on the stack
    #[arg(long, value_name = "VALUES", default_value_t = Limits::default().stack, value_parser = limit)]
    max_stack: u64,
    /// The most nested calls
    #[arg(long, value_name = "CALLS", default_value_t = Limits::default().calls, value_parser = limit)]
    max_calls: u64,
}

impl LimitArguments {
    pub fn limits(&self) -> Limits {
        Limits { memory: self.max_memory, stack: self.max_stack, calls: self.max_calls }
    }
}

/// limit = digits, perhaps with `_` among them, and then perhaps K, M or G for a power of 1024
fn limit(text: &str) -> Result<u64, String> {
    let text = text.replace('_', "").to_ascii_uppercase();
    let units = [('K', 1 << 10), ('M', 1 << 20), ('G', 1 << 30)];
    let with_unit = units.into_iter().find_map(|(letter, unit)| Some((text.strip_suffix(letter)?, unit)));
    let (digits, unit) = with_unit.unwrap_or((&text, 1));
    let count = match digits.parse::<u64>() {
        Ok(count) => count,
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => u64::MAX,
        Err(_) => return Err("write a whole number, such as 65536, 64K or 1_000_000".into()),
    };
    match count.saturating_mul(unit) {
        limit @ 1..=Limits::HIGHEST => Ok(limit),
        _ => Err(format!("a limit must be from 1 to {}G", Limits::HIGHEST >> 30)),
    }
}
