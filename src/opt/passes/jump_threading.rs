//! Jump threading: an edge that passes a constant to a block which only branches on it goes straight
//! to where that branch leads. Flags, and inlined macros that return 0 or 1, give such code.
//!
//! ```text
//! b1: jump b3(1)                            b1: jump b4
//! b2: jump b3(v2)                      →    b2: if v2 > 0 then b4 else b5
//! b3(v3): if v3 > 0 then b4 else b5
//! ```
//!
//! It is safe because it only gives the edge a copy of the block. `simplify` then decides the copy's
//! branch. Headers are left alone, since a second way in would make their loops irreducible.

use crate::ir::ssa::{ExitKind, Function, Operand};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::edit::cloning::duplicate_for;
use crate::opt::edit::variables::repair;

const LARGEST_BLOCK: usize = 3;

pub fn run(function: &mut Function) -> bool {
    let mut candidates = Vec::new();
    for (id, block) in &function.blocks {
        if let (ExitKind::Branch(_), &[Operand::Value(tested), constant]) = (&block.exit.kind, &block.exit.inputs[..])
            && let Some(position) = block.parameters.iter().position(|&parameter| parameter == tested)
            && constant.value().is_none()
            && block.size() <= LARGEST_BLOCK
        {
            candidates.push((id, position));
        }
    }
    if candidates.is_empty() {
        return false;
    }

    let flow = ControlFlow::new(function);
    let mut redefinitions = Vec::new();
    for (id, position) in candidates.into_iter().filter(|&(id, _)| !flow.loops.is_header(id)) {
        for &from in &flow.graph.predecessors[id] {
            let mut edges = function.blocks[from].exit.edges.iter();
            if let Some(index) = edges.position(|edge| edge.target == id && edge.arguments[position].value().is_none())
            {
                redefinitions.extend(duplicate_for(function, id, &[(from, index)]));
            }
        }
    }
    if redefinitions.is_empty() {
        return false;
    }
    repair(function, &redefinitions);
    true
}
