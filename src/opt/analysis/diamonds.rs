//! Diamonds: branches whose two ways meet again at once. Either way may lead straight to the join.
//!
//! ```text
//!     head            head
//!    ╱    ╲          ╱   │
//!  arm    arm      arm   │
//!    ╲    ╱          ╲   │
//!     join            join
//! ```

use super::control_flow::ControlFlow;
use crate::ir::BlockId;
use crate::ir::ssa::{Edge, Function, Instruction, Test};

#[derive(Clone)]
pub struct Diamond {
    pub head: BlockId,
    pub test: Test,
    /// The block on the way where the test holds, and that on the other way.
    pub arms: [Option<BlockId>; 2],
    /// How each way arrives at the join.
    pub edges: [Edge; 2],
}

impl Diamond {
    pub fn at(function: &Function, flow: &ControlFlow, head: BlockId) -> Option<Self> {
        let branch = function.blocks[head].exit.as_branch()?;
        let [(then_arm, then), (other_arm, otherwise)] = [branch.then, branch.otherwise].map(|edge| {
            let block = &function.blocks[edge.target];
            let is_private = flow.graph.predecessors[edge.target].len() == 1 && block.parameters.is_empty();
            match block.exit.as_jump() {
                Some(onward) if is_private && !block.is_cold => (Some(edge.target), onward),
                _ => (None, edge),
            }
        });
        if then.target != otherwise.target {
            return None;
        }
        Some(Self { head, test: branch.test, arms: [then_arm, other_arm], edges: [then.clone(), otherwise.clone()] })
    }

    /// The instructions of both arms, each with the index of its arm.
    pub fn code<'f>(&self, function: &'f Function) -> impl Iterator<Item = (usize, &'f Instruction)> + use<'f> {
        let arms = self.arms.into_iter().enumerate().filter_map(|(side, arm)| Some((side, &function.blocks[arm?])));
        arms.flat_map(|(side, block)| block.code.iter().map(move |instruction| (side, instruction)))
    }
}
