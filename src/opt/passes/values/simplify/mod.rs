//! Global value numbering, constant folding, dead code elimination and tidying of the graph.
//!
//! ```text
//! v2 = add v1, 1
//! v3 = add v2, 2
//! v4 = compare v3 < 10       →    v3 = add v1, 3
//! if v4 > 0 then b1 else b2       if v3 < 10 then b1 else b2
//! ```
//!
//! It runs after every pass that changed something, so that no other pass has to clean up. It is
//! safe because it reuses or drops only pure operations, and checks that an equal one dominates.

mod accesses;
mod algebra;
mod dead_code;
mod graph;
mod numbering;
mod parameters;

pub use self::algebra::{is_truth, unwrapped, whole_constant};
pub use self::parameters::remove_trivial as remove_trivial_parameters;
use crate::ir::Context;
use crate::ir::ssa::Function;
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::edit::blocks::remove_unreachable_blocks;
use crate::opt::passes::environment::{Change, Environment};

/// Each step can make work for the others. What is left after this many rounds stays, and is
/// seldom anything.
const MOST_ROUNDS: usize = 4;

/// Its own place in the schedule serves the programs that no earlier pass has cleaned up.
pub fn run_as_pass(function: &mut Function, _: &ControlFlow, environment: Environment<'_>) -> Change {
    let before = function.fingerprint();
    run(function, environment.context);
    Change::Tidy.when(function.fingerprint() != before)
}

pub fn run(function: &mut Function, context: &Context) {
    remove_unreachable_blocks(function);
    parameters::remove_trivial(function);
    for _ in 0..MOST_ROUNDS {
        let mut changed = numbering::run(function, context);
        if changed {
            remove_unreachable_blocks(function);
        }
        changed |= parameters::remove_trivial(function);
        dead_code::remove(function);
        changed |= graph::tidy(function);
        if !changed {
            break;
        }
    }
}
