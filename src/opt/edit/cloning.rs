//! Copies blocks, within a function or into another. Inlining, outlining, unrolling, rotation and
//! jump threading all copy through here.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::variables::Redefinition;
use crate::ir::BlockId;
use crate::ir::ssa::{Block, Function, Operand, Type, Value};

/// What each value and block of the original has become.
#[derive(Default)]
pub struct BlockCopy {
    pub values: FxHashMap<Value, Operand>,
    pub blocks: FxHashMap<BlockId, BlockId>,
    /// Each value that a copied block defines, with its copy.
    pub redefinitions: Vec<Redefinition>,
}

impl BlockCopy {
    /// Copies some blocks of a function within it. Edges among them lead to the copies, and all
    /// other edges and values stay as they are.
    pub fn within(function: &mut Function, ids: &[BlockId]) -> Self {
        let mut copy = Self::default();
        let originals = ids.iter().map(|&id| (id, function.blocks[id].clone())).collect();
        copy.add_blocks(function, originals, None);
        copy
    }

    /// Copies some blocks of `source` into another function. A value that is in `values` already
    /// keeps what it has there.
    pub fn import(&mut self, function: &mut Function, source: &Function, ids: &[BlockId]) {
        let originals = ids.iter().map(|&id| (id, source.blocks[id].clone())).collect();
        self.add_blocks(function, originals, Some(&source.types));
    }

    fn add_blocks(
        &mut self,
        function: &mut Function,
        mut blocks: Vec<(BlockId, Block)>,
        foreign_types: Option<&PrimaryMap<Value, Type>>,
    ) {
        for (id, block) in &mut blocks {
            let new_block = function.add_block();
            self.blocks.insert(*id, new_block);
            let outputs = block.code.iter_mut().flat_map(|instruction| &mut instruction.outputs);
            for defined in block.parameters.iter_mut().chain(outputs) {
                let kind = foreign_types.unwrap_or(&function.types)[*defined];
                let original = std::mem::replace(defined, function.types.push(kind));
                self.values.entry(original).or_insert((*defined).into());
                self.redefinitions.push(Redefinition { original, block: new_block, copy: (*defined).into() });
            }
        }
        for (id, mut block) in blocks {
            for operand in block.operands_mut() {
                *operand = self.operand(*operand);
            }
            for edge in &mut block.exit.edges {
                edge.target = self.blocks.get(&edge.target).copied().unwrap_or(edge.target);
            }
            function.blocks[self.blocks[&id]] = block;
        }
    }

    pub fn operand(&self, operand: Operand) -> Operand {
        operand.value().and_then(|value| self.values.get(&value)).copied().unwrap_or(operand)
    }
}

/// Gives some edges to a block a copy of that block to themselves. SSA form must then be repaired.
pub fn duplicate_for(function: &mut Function, block: BlockId, edges: &[(BlockId, usize)]) -> Vec<Redefinition> {
    let copy = BlockCopy::within(function, &[block]);
    for &(from, index) in edges {
        function.blocks[from].exit.edges[index].target = copy.blocks[&block];
    }
    copy.redefinitions
}
