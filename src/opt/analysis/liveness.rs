//! Liveness: the values that some path from a place will still use.
//!
//! Every use counts, even one whose own result is unused, because that instruction may still run.
//! The frame is always at hand, so it is left out.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;

use super::dataflow::{self, Problem};
use crate::ir::BlockId;
use crate::ir::graph::Graph;
use crate::ir::ssa::{Block, FRAME, Function, Instruction, Operand, Value};

pub type LiveSet = BTreeSet<Value>;

pub struct Liveness {
    /// What is live in the successors, without their parameters.
    after_exit: SecondaryMap<BlockId, Option<LiveSet>>,
}

impl Liveness {
    pub fn new(function: &Function, graph: &Graph<BlockId>) -> Self {
        Self { after_exit: dataflow::backward(graph, &mut Uses(function), LiveSet::new()) }
    }

    /// What is live after a block's last instruction.
    pub fn before_exit(&self, id: BlockId, block: &Block) -> LiveSet {
        let mut live = self.after_exit[id].clone().unwrap_or_default();
        add_uses(&mut live, block.exit.operands());
        live
    }

    /// What is live at the start of a block, apart from its parameters.
    pub fn at_start(&self, id: BlockId, block: &Block) -> LiveSet {
        through_block(self.after_exit[id].clone().unwrap_or_default(), block)
    }
}

/// Turns what is live after an instruction into what is live before it.
pub fn step_back(live: &mut LiveSet, instruction: &Instruction) {
    for output in &instruction.outputs {
        live.remove(output);
    }
    add_uses(live, instruction.inputs.iter().copied());
}

fn add_uses(live: &mut LiveSet, operands: impl Iterator<Item = Operand>) {
    live.extend(operands.filter_map(Operand::value).filter(|&value| value != FRAME));
}

fn through_block(mut live: LiveSet, block: &Block) -> LiveSet {
    add_uses(&mut live, block.exit.operands());
    for instruction in block.code.iter().rev() {
        step_back(&mut live, instruction);
    }
    for parameter in &block.parameters {
        live.remove(parameter);
    }
    live
}

struct Uses<'a>(&'a Function);

impl Problem<BlockId> for Uses<'_> {
    type Fact = LiveSet;

    fn transfer(&mut self, block: BlockId, live: LiveSet) -> Option<LiveSet> {
        Some(through_block(live, &self.0.blocks[block]))
    }

    fn join(&self, known: &mut LiveSet, arriving: &LiveSet, _: (BlockId, BlockId)) -> bool {
        let before = known.len();
        known.extend(arriving);
        known.len() > before
    }
}
