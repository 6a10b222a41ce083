//! The passes on SSA code. Each file opens with what its pass does, an example, and why it is safe.

pub mod branches;
pub mod calls;
pub mod environment;
pub mod guards;
pub mod loops;
pub mod memory;
pub mod values;
