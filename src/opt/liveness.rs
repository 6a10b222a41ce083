//! Which registers hold a value that may still matter.
//!
//! The inputs of a removable instruction count only if its output does, so a value that feeds
//! nothing but itself round a loop is dead too.

use cranelift_entity::{SecondaryMap, SparseSet};

use crate::ir::BlockId;
use crate::ir::arithmetic::Binary;
use crate::ir::graph::{Graph, Worklist};
use crate::ir::register::{Block, Function, Op, Register};

pub struct Liveness {
    /// Sorted.
    live_in: SecondaryMap<BlockId, Vec<Register>>,
    scratch: SparseSet<Register>,
}

impl Liveness {
    pub fn new(function: &Function, graph: &Graph<BlockId>) -> Self {
        let mut liveness = Self { live_in: SecondaryMap::new(), scratch: SparseSet::new() };
        let mut waiting = Worklist::new(graph, graph.order.iter().copied());
        while let Some(id) = waiting.latest() {
            liveness.walk(&function.blocks[id], |_, _| {});
            // The sets only ever grow.
            if liveness.scratch.len() != liveness.live_in[id].len() {
                liveness.live_in[id] = liveness.scratch.values().copied().collect();
                liveness.live_in[id].sort_unstable();
                waiting.extend(graph.predecessors[id].iter().copied());
            }
        }
        liveness
    }

    pub fn at_start(&self, block: BlockId) -> &[Register] {
        &self.live_in[block]
    }

    /// Goes backward through a block. `visit` gets each instruction's index and the registers that
    /// are live across it, or `None` if the instruction is not needed.
    pub fn walk(&mut self, block: &Block, mut visit: impl FnMut(usize, Option<&[Register]>)) {
        let live = &mut self.scratch;
        live.clear();
        let after = block.exit.targets.iter().flat_map(|&target| self.live_in[target].iter().copied());
        after
            .chain(block.exit.inputs.iter().filter_map(|input| input.register()))
            .for_each(|register| _ = live.insert(register));
        for (index, instruction) in block.code.iter().enumerate().rev() {
            let used = instruction.outputs.iter().filter(|&&output| live.remove(output).is_some()).count();
            // An unused division can still run, and must then see the divisor that was checked.
            let divides = matches!(instruction.op, Op::Binary(Binary::Divide | Binary::Remainder));
            if used == 0 && instruction.op.is_removable() && !divides {
                visit(index, None);
            } else {
                visit(index, Some(live.as_slice()));
                instruction
                    .inputs
                    .iter()
                    .filter_map(|input| input.register())
                    .for_each(|register| _ = live.insert(register));
            }
        }
    }
}
