//! Adds a checkpoint at the start of each block and after each side effect, so that a guard can
//! stand anywhere. Those that no guard comes to need cost nothing.

use crate::ir::BlockId;
use crate::ir::graph::Graph;
use crate::ir::ssa::{Function, Instruction, Op, Operand, Origin};
use crate::opt::analysis::liveness::{self, LiveSet, Liveness};

pub fn add(function: &mut Function, graph: &Graph<BlockId>) {
    let liveness = Liveness::new(function, graph);
    let mut count = 0;
    let mut checkpoint = |live: &LiveSet, origin: Origin| {
        let inputs: Vec<Operand> = live.iter().map(|&value| value.into()).collect();
        count += 1;
        Instruction::new(Op::Checkpoint(count), &inputs, &[], origin)
    };
    for &id in graph.order.iter().rev() {
        let block = &mut function.blocks[id];
        let mut live = liveness.before_exit(id, block);
        let mut reversed: Vec<Instruction> = Vec::with_capacity(2 * block.code.len());
        let mut origin = block.exit.origin;
        while let Some(instruction) = block.code.pop() {
            if instruction.op.has_side_effect() {
                reversed.push(checkpoint(&live, origin));
            }
            liveness::step_back(&mut live, &instruction);
            origin = instruction.origin;
            reversed.push(instruction);
        }
        reversed.push(checkpoint(&live, origin));
        reversed.reverse();
        block.code = reversed;
    }
}
