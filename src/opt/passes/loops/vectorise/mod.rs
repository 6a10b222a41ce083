//! Loop vectorisation: a simple loop that goes up through arrays gets a copy in front that does two
//! iterations at once.
//!
//! ```text
//! b1(v1):                                     b3(v5):
//!   v2 = load fenced[v1 + 1000]                 v6: doubles = load fenced[v5 + 1000], v4
//!   store fenced[v1 + 9000], v2          →      store fenced[v5 + 9000], v6, v4
//!   v3 = add v1, 1                              …
//!   if v3 < n then b1(v3) else b2             b1(v1): as before, for what is left
//! ```
//!
//! It is safe because:
//! - each lane does what one iteration did. Only sums of integers change their order.
//! - within a vector, one iteration's access runs before the previous iteration's later ones. That
//!   matters only if the two are exactly one cell apart, which is tested before the loop.
//! - the original loop always runs the last iteration. So it leaves the letters and the values that
//!   follow it as they would have been, and the copy need not store any letter.

mod legality;
mod widening;

use self::legality::Candidate;
use crate::ir::ssa::Function;
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::induction::Induction;
use crate::opt::passes::environment::{Change, Environment};

pub fn run(function: &mut Function, flow: &ControlFlow, environment: Environment<'_>) -> Change {
    let Some(costs) = environment.options.costs.vectors else { return Change::None };
    if !function.blocks.iter().any(|(id, block)| block.exit.targets().any(|target| target == id)) {
        return Change::None;
    }
    let definitions = Definitions::new(function);
    let effects = environment.effects(function);
    let mut change = Change::None;
    for natural_loop in flow.loops.innermost().filter(|natural_loop| natural_loop.blocks.len() == 1) {
        if flow.is_hot(function, natural_loop.header)
            && let Some(induction) = Induction::new(function, flow, &definitions, natural_loop)
            && let Some(candidate) = Candidate::new(function, &induction, &definitions, effects, costs)
        {
            let length = function.blocks[induction.preheader].code.len();
            if widening::widen(function, &induction, &candidate, effects) {
                change = Change::NeedsCleanUp;
            } else {
                function.blocks[induction.preheader].code.truncate(length);
            }
        }
    }
    change
}
