//! On every way to a `restore`, its slot has been saved.

use std::collections::BTreeSet;

use crate::ir::BlockId;
use crate::ir::graph::Graph;
use crate::ir::ssa::{Function, Op};
use crate::opt::analysis::dataflow::{self, Problem};

type Slots = BTreeSet<u32>;

pub fn precede_restores(function: &Function, graph: &Graph<BlockId>) -> Result<(), String> {
    if !function.instructions().any(|instruction| matches!(instruction.op, Op::Restore(_))) {
        return Ok(());
    }
    let mut problem = Saved { function, unsaved: None };
    dataflow::forward(graph, &mut problem, Slots::new());
    match problem.unsaved {
        Some(slot) => Err(format!("slot {slot} may be restored before it is saved")),
        None => Ok(()),
    }
}

struct Saved<'a> {
    function: &'a Function,
    /// A slot that is restored although some way has not saved it.
    unsaved: Option<u32>,
}

impl Problem<BlockId> for Saved<'_> {
    type Fact = Slots;

    fn transfer(&mut self, block: BlockId, mut saved: Slots) -> Option<Slots> {
        for instruction in &self.function.blocks[block].code {
            match instruction.op {
                Op::Save(slot) => drop(saved.insert(slot)),
                Op::Restore(slot) if !saved.contains(&slot) => self.unsaved = Some(slot),
                _ => {}
            }
        }
        Some(saved)
    }

    fn join(&self, known: &mut Slots, arriving: &Slots, _: (BlockId, BlockId)) -> bool {
        let before = known.len();
        known.retain(|slot| arriving.contains(slot));
        known.len() < before
    }
}
