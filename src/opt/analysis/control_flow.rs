//! A function's graph of blocks, with its dominator tree and its loop tree.

use super::dominators::Dominators;
use super::loops::{Loop, Loops};
use crate::ir::graph::Graph;
use crate::ir::ssa::{Function, Instruction, Purpose};
use crate::ir::{BlockId, Kind};

#[derive(Clone)]
pub struct ControlFlow {
    pub graph: Graph<BlockId>,
    pub dominators: Dominators,
    pub loops: Loops,
}

impl ControlFlow {
    pub fn new(function: &Function) -> Self {
        let graph = function.graph();
        let dominators = Dominators::new(&graph);
        let loops = Loops::new(&graph, &dominators);
        Self { graph, dominators, loops }
    }

    /// Whether a block may run often enough to deserve larger or faster code.
    pub fn is_hot(&self, function: &Function, block: BlockId) -> bool {
        function.purpose == Purpose::Usual && self.may_repeat(function, block)
    }

    /// A main program runs once, so only its loops repeat.
    pub fn may_repeat(&self, function: &Function, block: BlockId) -> bool {
        (function.heading.kind != Kind::Entry || self.loops.repeats(block)) && !function.blocks[block].is_cold
    }

    /// The block that leads into a loop and nowhere else, if it is the only way in.
    pub fn preheader(&self, natural_loop: &Loop) -> Option<BlockId> {
        let parent = self.dominators.parent(natural_loop.header)?;
        let is_only_way_in = self.graph.predecessors[natural_loop.header].len() == natural_loop.latches.len() + 1;
        if is_only_way_in && self.graph.successors[parent][..] == [natural_loop.header] { Some(parent) } else { None }
    }

    /// Whether a block of a loop runs in every iteration that goes on to another.
    pub fn runs_every_iteration(&self, natural_loop: &Loop, block: BlockId) -> bool {
        natural_loop.latches.iter().all(|&latch| self.dominators.dominates(block, latch))
    }

    /// The edges that leave a loop, each as its block and its index there.
    pub fn exits(&self, natural_loop: &Loop) -> Vec<(BlockId, usize)> {
        let mut exits = Vec::new();
        for &block in &natural_loop.blocks {
            for (index, &target) in self.graph.successors[block].iter().enumerate() {
                if !self.loops.contains(natural_loop, target) {
                    exits.push((block, index));
                }
            }
        }
        exits
    }
}

impl Loop {
    pub fn instructions<'a>(&self, function: &'a Function) -> impl Iterator<Item = &'a Instruction> {
        self.blocks.iter().flat_map(|&block| &function.blocks[block].code)
    }

    pub fn size(&self, function: &Function) -> usize {
        self.blocks.iter().map(|&block| function.blocks[block].size()).sum()
    }

    pub fn has_calls(&self, function: &Function) -> bool {
        self.blocks.iter().any(|&block| function.blocks[block].has_calls())
    }
}
