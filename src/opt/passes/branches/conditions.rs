//! Short-circuit evaluation. Mouse writes "or" as a sum of comparisons, and "and" as their product.
//! This gives each comparison a branch of its own, so that the first can settle the matter.
//!
//! ```text
//! v5 = multiply v3, v4                 if v3 > 0 then b3 else b2
//! if v5 > 0 then b1 else b2    →     b3:
//!                                      if v4 > 0 then b1 else b2
//! ```
//!
//! It is safe because both comparisons have been made already, with whatever checks their operands
//! need, and a few sums and products of 0 and 1 cannot wrap.

use crate::ir::BlockId;
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Branch, Edge, Exit, Function, Op, Operand, Test};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::passes::environment::{Change, Environment};
use crate::opt::passes::values::simplify::is_truth;

/// How deeply sums and products may nest. That allows 16 comparisons, and a result far from wrapping.
const DEEPEST: usize = 4;

pub fn run(function: &mut Function, _: &ControlFlow, _: Environment<'_>) -> Change {
    let definitions = Definitions::new(function);
    let mut change = Change::None;
    for id in function.blocks.keys() {
        let Some(Branch { test, then, otherwise }) = function.blocks[id].exit.as_branch() else { continue };
        if test.right != Operand::Integer(0) || !is_truth(&definitions, test.left, DEEPEST) {
            continue;
        }
        let edges = match test.relation {
            Relation::Greater | Relation::NotEqual => [then.clone(), otherwise.clone()],
            Relation::Equal => [otherwise.clone(), then.clone()],
            _ => continue,
        };
        function.blocks[id].exit = branch_on(function, &definitions, id, test.left, edges);
        change = Change::NeedsCleanUp;
    }
    change
}

/// The first of the branches that take the place of the exit of `head`.
fn branch_on(
    function: &mut Function,
    definitions: &Definitions,
    head: BlockId,
    truth: Operand,
    edges: [Edge; 2],
) -> Exit {
    let Some((op @ (Op::ADD | Op::MULTIPLY), &[first, second])) = definitions.operation(truth) else {
        return Exit::branch(Test::new(truth, Relation::Greater, 0), edges, function.blocks[head].exit.origin);
    };
    let undecided = function.add_block();
    function.blocks[undecided].is_cold = function.blocks[head].is_cold;
    function.blocks[undecided].exit = branch_on(function, definitions, head, second, edges.clone());
    let [then, otherwise] = edges;
    let edges = if op == Op::ADD { [then, undecided.into()] } else { [undecided.into(), otherwise] };
    branch_on(function, definitions, head, first, edges)
}
