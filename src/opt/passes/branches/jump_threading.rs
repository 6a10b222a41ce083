//! Jump threading: an edge that passes a constant to a block which only branches on it goes straight
//! to where that branch leads. Flags, and inlined macros that return 0 or 1, give such code.
//!
//! ```text
//! b1: jump b3(1)                            b1: jump b4
//! b2: jump b3(v2)                      →    b2: if v2 > 0 then b4 else b5
//! b3(v3): if v3 > 0 then b4 else b5
//! ```
//!
//! The same goes for a block that repeats the test which its two ways in came from. That is how
//! Mouse writes "else" without `|`, as in `c. [ … ] c. 0 = [ … ]`.
//!
//! It is safe because it only gives the edge a copy of the block. `simplify` or `ranges` then decides
//! the copy's branch. Headers are left alone, since a second way in would make their loops irreducible.

use crate::ir::BlockId;
use crate::ir::ssa::{Block, Branch, Edge, Function};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::edit::cloning::duplicate_for;
use crate::opt::edit::variables::repair;
use crate::opt::passes::environment::{Change, Environment};

/// A branch and what its test needs. A longer block would cost more in code than the branch does in time.
const LARGEST_BLOCK: usize = 4;

pub fn run(function: &mut Function, flow: &ControlFlow, _: Environment<'_>) -> Change {
    let is_candidate = |block: &Block| block.exit.as_branch().is_some() && block.size() <= LARGEST_BLOCK;
    let mut redefinitions = Vec::new();
    let mut change = Change::None;
    for &id in &flow.graph.order {
        let predecessors = &flow.graph.predecessors[id];
        if predecessors.len() < 2 || !is_candidate(&function.blocks[id]) || flow.loops.is_header(id) {
            continue;
        }
        let repeats_test = predecessors.len() == 2 && repeats_test(function, flow, id);
        for &from in predecessors {
            let is_decided =
                |edge: &Edge| passes_constant(&function.blocks[id], edge) || (repeats_test && from == predecessors[0]);
            let mut edges = function.blocks[from].exit.edges.iter();
            if let Some(index) = edges.position(|edge| edge.target == id && is_decided(edge)) {
                redefinitions.extend(duplicate_for(function, id, &[(from, index)]));
                change = Change::NeedsCleanUp;
            }
        }
    }
    if change != Change::None {
        repair(function, &redefinitions);
    }
    change
}

/// Whether an edge passes a constant to the parameter that its target compares with a constant.
fn passes_constant(target: &Block, edge: &Edge) -> bool {
    let Some(Branch { test, .. }) = target.exit.as_branch() else { return false };
    let position = target.parameters.iter().position(|&parameter| test.left == parameter.into());
    test.right.value().is_none() && position.is_some_and(|position| edge.arguments[position].value().is_none())
}

/// Whether a join branches on the same operands as the block at which its ways parted.
fn repeats_test(function: &Function, flow: &ControlFlow, join: BlockId) -> bool {
    let Some(parting) = flow.dominators.parent(join) else { return false };
    let sides = |block: BlockId| function.blocks[block].exit.as_branch().map(|branch| branch.test.sides());
    sides(parting) == sides(join)
}
