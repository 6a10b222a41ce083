//! From stack code as parsed to SSA code that is ready for Cranelift.
//!
//! No pass may change what a program prints, which error it meets, or where.
//!
//! | Folder | Holds |
//! | --- | --- |
//! | `stack` | The passes on stack code |
//! | `construct` | The step from stack code to SSA |
//! | `analysis` | Questions about SSA code |
//! | `edit` | The ways of changing it that passes share |
//! | `passes` | The passes on SSA: `calls`, `guards`, `memory`, `loops`, `branches` and `values` |
//! | `verify` | The rules that SSA code must keep to |
//!
//! `table.rs` lists the passes in their order, and `pipeline.rs` runs them.

pub mod analysis;
mod construct;
mod costs;
mod edit;
#[cfg(test)]
pub mod file_tests;
mod options;
mod passes;
mod pipeline;
mod stack;
mod table;
mod verify;

pub use self::costs::Costs;
pub use self::options::Options;
pub use self::pipeline::run;
pub use self::table::Pass;
#[cfg(any(test, feature = "checker"))]
pub use self::{pipeline::Code, verify::program as verify};
