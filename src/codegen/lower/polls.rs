//! The polls of `--interruptible`, at which a library looks whether its host wants it to stop.
//!
//! A run can be long only by going round a loop or by calling. So there is a poll at the head of
//! each loop, and at the start of each function that calls or jumps to another.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I8;

use super::emitter::Emitter;
use super::memory::{MACHINE, TRUSTED};
use crate::codegen::symbols::Import;
use crate::ir::graph::Graph;
use crate::ir::ssa::{Block, ExitKind, Function, Op};
use crate::ir::{BlockId, START};
use crate::runtime::abi::INTERRUPT_OFFSET;

pub fn needs_poll(function: &Function, graph: &Graph<BlockId>, block: BlockId) -> bool {
    if block == START {
        return function.blocks.values().any(enters_function);
    }
    // Unlike the tree of natural loops, this also finds a loop that has two ways in.
    graph.predecessors[block].iter().any(|&from| graph.goes_back(from, block))
}

fn enters_function(block: &Block) -> bool {
    matches!(block.exit.kind, ExitKind::Continue(_) | ExitKind::Chain(_))
        || block.code.iter().any(|instruction| matches!(instruction.op, Op::Call(_)))
}

impl Emitter<'_> {
    /// Polls at the start of a block. A plain load will do, as Cranelift's optimiser is off and
    /// nothing else moves a load out of its loop.
    pub fn poll(&mut self, block: &Block) {
        self.go_to(block.code.first().map_or(block.exit.origin, |first| first.origin));
        let machine = self.load_fixed_field(MACHINE);
        let is_interrupted = self.builder.ins().load(I8, TRUSTED, machine, INTERRUPT_OFFSET as i32);
        let [stop, go_on] = [true, false].map(|is_cold| self.new_block(is_cold));
        self.builder.ins().brif(is_interrupted, stop, &[], go_on, &[]);
        self.builder.switch_to_block(stop);
        self.call_service(Import::INTERRUPTED, &[]);
        self.unreachable();
        self.builder.switch_to_block(go_on);
    }
}
