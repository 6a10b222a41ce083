//! Code sinking: a pure operation moves down to where its uses begin, so that the paths without a use
//! do not pay for it. A cold block that needs it sooner gets a copy of its own.
//!
//! ```text
//! v2 = to_double v1
//! if v1 < n then b1 else b2       →    if v1 < n then b1 else b2
//! b2: store letter[frame], v2          b2: v2 = to_double v1
//!                                          store letter[frame], v2
//! ```
//!
//! It is safe because the new place is dominated by the old one, and dominates every use. Nothing
//! moves into a loop, where it would run more often.

use std::collections::VecDeque;

use cranelift_entity::SecondaryMap;

use crate::ir::BlockId;
use crate::ir::ssa::{Function, Instruction, Op, Operand, Value};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::passes::environment::{Change, Environment};

struct Sinker<'a> {
    function: &'a mut Function,
    flow: &'a ControlFlow,
    /// For each value, the blocks that use it, as far as they have been seen.
    users: SecondaryMap<Value, Vec<BlockId>>,
    /// The new code of each block, which grows at its front.
    code: SecondaryMap<BlockId, VecDeque<Instruction>>,
    has_changed: bool,
}

pub fn run(function: &mut Function, flow: &ControlFlow, _: Environment<'_>) -> Change {
    let order = &flow.graph.order;
    let mut sinker =
        Sinker { function, flow, users: SecondaryMap::new(), code: SecondaryMap::new(), has_changed: false };
    // Backward, so that all uses of a value have been seen, and have moved, before its definition.
    for &id in order.iter().rev() {
        let operands = Vec::from_iter(sinker.function.blocks[id].exit.operands());
        sinker.note_uses(&operands, id);
        for instruction in std::mem::take(&mut sinker.function.blocks[id].code).into_iter().rev() {
            if instruction.op.is_pure() {
                sinker.sink(instruction, id);
            } else if matches!(instruction.op, Op::Assume(_)) {
                // It is dropped, since it would count as a use of its value.
                sinker.has_changed = true;
            } else {
                sinker.insert(instruction, id);
            }
        }
    }
    for &id in order {
        sinker.function.blocks[id].code = std::mem::take(&mut sinker.code[id]).into();
    }
    // Simplifying would only merge the copies that have been made for cold blocks.
    Change::Tidy.when(sinker.has_changed)
}

/// With one value for its input, an operation takes no more registers in one place than in another.
fn has_one_value(instruction: &Instruction) -> bool {
    instruction.inputs.iter().filter(|input| input.value().is_some()).count() == 1
}

impl Sinker<'_> {
    fn note_uses(&mut self, operands: &[Operand], block: BlockId) {
        for value in operands.iter().filter_map(|operand| operand.value()) {
            if self.users[value].last() != Some(&block) {
                self.users[value].push(block);
            }
        }
    }

    fn is_cold(&self, block: BlockId) -> bool {
        self.function.blocks[block].is_cold
    }

    fn sink(&mut self, instruction: Instruction, home: BlockId) {
        let mut blocks = std::mem::take(&mut self.users[instruction.output()]);
        blocks.sort_unstable();
        blocks.dedup();
        let can_be_copied = has_one_value(&instruction) && !instruction.op.is_division() && !self.is_cold(home);
        let (cold, others): (Vec<BlockId>, Vec<BlockId>) =
            blocks.into_iter().partition(|&block| can_be_copied && self.is_cold(block));

        let wanted_at = others.into_iter().reduce(|one, other| self.flow.dominators.common(one, other));
        let place = wanted_at.map(|wanted_at| self.best_place(&instruction, home, wanted_at));
        // At home it dominates all its uses, so that no copy is made either.
        self.has_changed |= place != Some(home);
        for block in cold {
            if !place.is_some_and(|place| self.flow.dominators.dominates(place, block)) {
                let copy = self.copy_for(&instruction, block);
                self.insert(copy, block);
            }
        }
        if let Some(place) = place {
            self.insert(instruction, place);
        }
    }

    /// A copy of an instruction, whose result a block uses from now on.
    fn copy_for(&mut self, instruction: &Instruction, block: BlockId) -> Instruction {
        let original = instruction.output();
        let output = self.function.types.push(self.function.types[original]);
        let inputs = self.code[block].iter_mut().flat_map(|user| &mut user.inputs);
        for operand in inputs.chain(self.function.blocks[block].exit.operands_mut()) {
            if *operand == original.into() {
                *operand = output.into();
            }
        }
        Instruction::new(instruction.op, &instruction.inputs, &[output], instruction.origin)
    }

    /// Puts an instruction ahead of all that the block has so far.
    fn insert(&mut self, instruction: Instruction, block: BlockId) {
        self.note_uses(&instruction.inputs, block);
        self.code[block].push_front(instruction);
    }

    /// The lowest block on the way from `home` down to `wanted_at` that is in the same loop. Only an
    /// operation on one value also leaves its loop, since two would then take a register where one did.
    fn best_place(&self, instruction: &Instruction, home: BlockId, wanted_at: BlockId) -> BlockId {
        let loops = &self.flow.loops;
        let loop_of = |block| loops.innermost_at(block).map(|natural_loop| natural_loop.id);
        let mut place = wanted_at;
        while place != home {
            let is_outside =
                loops.innermost_at(place).map_or(!loops.repeats(place), |outer| loops.contains(outer, home));
            let is_beside = loop_of(place) == loop_of(home) && loops.repeats(place) == loops.repeats(home);
            if is_beside || (is_outside && (has_one_value(instruction) || self.is_cold(place))) {
                break;
            }
            place = self.flow.dominators.parent(place).unwrap_or(home);
        }
        place
    }
}
