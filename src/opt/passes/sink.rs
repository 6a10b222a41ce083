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

use cranelift_entity::SecondaryMap;

use crate::ir::BlockId;
use crate::ir::ssa::{Function, Instruction, Op, Operand, Value};
use crate::opt::analysis::control_flow::ControlFlow;

/// For each value, the blocks that use it, as far as they have been seen.
type Users = SecondaryMap<Value, Vec<BlockId>>;

pub fn run(function: &mut Function) -> bool {
    let flow = ControlFlow::new(function);
    let mut users = Users::new();
    // Backward, so that all uses of a value have been seen, and have moved, before its definition.
    for &id in flow.graph.order.iter().rev() {
        note_uses(&mut users, function.blocks[id].exit.operands(), id);
        for instruction in std::mem::take(&mut function.blocks[id].code).into_iter().rev() {
            if instruction.op.is_pure() {
                sink(function, &flow, &mut users, instruction, id);
            } else if !matches!(instruction.op, Op::Assume(_)) {
                note_uses(&mut users, instruction.inputs.iter().copied(), id);
                function.blocks[id].code.insert(0, instruction);
            }
        }
    }
    // Simplifying would only merge the copies that have been made for cold blocks.
    false
}

fn note_uses(users: &mut Users, operands: impl Iterator<Item = Operand>, block: BlockId) {
    for value in operands.filter_map(Operand::value) {
        if users[value].last() != Some(&block) {
            users[value].push(block);
        }
    }
}

/// With one value for its input, an operation takes no more registers in one place than in another.
fn has_one_value(instruction: &Instruction) -> bool {
    instruction.inputs.iter().filter(|input| input.value().is_some()).count() == 1
}

fn sink(function: &mut Function, flow: &ControlFlow, users: &mut Users, instruction: Instruction, home: BlockId) {
    let mut blocks = std::mem::take(&mut users[instruction.outputs[0]]);
    blocks.sort_unstable();
    blocks.dedup();
    let can_be_copied = has_one_value(&instruction) && !instruction.op.is_division() && !function.blocks[home].is_cold;
    let (cold, others): (Vec<BlockId>, Vec<BlockId>) =
        blocks.into_iter().partition(|&block| can_be_copied && function.blocks[block].is_cold);

    let wanted_at = others.into_iter().reduce(|one, other| flow.dominators.common(one, other));
    let place = wanted_at.map(|wanted_at| best_place(function, flow, &instruction, home, wanted_at));
    for block in cold {
        if !place.is_some_and(|place| flow.dominators.dominates(place, block)) {
            let copy = copy_for(function, &instruction, block);
            insert(function, users, copy, block);
        }
    }
    if let Some(place) = place {
        insert(function, users, instruction, place);
    }
}

/// A copy of an instruction, whose result a block uses from now on.
fn copy_for(function: &mut Function, instruction: &Instruction, block: BlockId) -> Instruction {
    let original = instruction.outputs[0];
    let output = function.types.push(function.types[original]);
    for operand in function.blocks[block].operands_mut().filter(|operand| **operand == original.into()) {
        *operand = output.into();
    }
    Instruction::new(instruction.op, &instruction.inputs, &[output], instruction.origin)
}

/// Puts an instruction ahead of all that the block has so far, or just ahead of its first use. Then
/// a counter's old value is dead when its new one is made, and the two can share a register.
fn insert(function: &mut Function, users: &mut Users, instruction: Instruction, block: BlockId) {
    note_uses(users, instruction.inputs.iter().copied(), block);
    let code = &mut function.blocks[block].code;
    let mut index = 0;
    if has_one_value(&instruction) {
        let output = instruction.outputs[0].into();
        index = code.iter().position(|other| other.inputs.contains(&output)).unwrap_or(code.len());
    }
    code.insert(index, instruction);
}

/// The lowest block on the way from `home` down to `wanted_at` that is in the same loop. Only an
/// operation on one value also leaves its loop, since two would then take a register where one did.
fn best_place(
    function: &Function,
    flow: &ControlFlow,
    instruction: &Instruction,
    home: BlockId,
    wanted_at: BlockId,
) -> BlockId {
    let around = |block| flow.loops.around(block).map(|around| around.id);
    let mut place = wanted_at;
    while place != home {
        let is_outside =
            flow.loops.around(place).map_or(!flow.loops.repeats(place), |outer| flow.loops.contains(outer, home));
        let is_beside = around(place) == around(home) && flow.loops.repeats(place) == flow.loops.repeats(home);
        if is_beside || (is_outside && (has_one_value(instruction) || function.blocks[place].is_cold)) {
            break;
        }
        place = flow.dominators.parent(place).unwrap_or(home);
    }
    place
}
