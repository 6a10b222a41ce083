//! Code sinking: a pure operation moves down to the block where its uses begin, so that the paths
//! without a use do not pay for it.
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

pub fn run(function: &mut Function) -> bool {
    let flow = ControlFlow::new(function);
    // For each value, the nearest block that dominates the uses seen so far.
    let mut first_uses: SecondaryMap<Value, Option<BlockId>> = SecondaryMap::new();
    let note_use = |first_uses: &mut SecondaryMap<Value, Option<BlockId>>, operand: Operand, block: BlockId| {
        if let Operand::Value(value) = operand {
            first_uses[value] = Some(first_uses[value].map_or(block, |known| flow.dominators.common(known, block)));
        }
    };
    // Backward, so that all uses of a value have been seen, and have moved, before its definition.
    for &id in flow.graph.order.iter().rev() {
        for operand in function.blocks[id].exit.operands() {
            note_use(&mut first_uses, operand, id);
        }
        let mut kept = Vec::new();
        while let Some(instruction) = function.blocks[id].code.pop() {
            if matches!(instruction.op, Op::Assume(_)) {
                continue;
            }
            let wanted_at = if instruction.op.is_pure() { first_uses[instruction.outputs[0]] } else { None };
            let place = wanted_at.map_or(id, |wanted_at| best_place(function, &flow, &instruction, id, wanted_at));
            for &input in &instruction.inputs {
                note_use(&mut first_uses, input, place);
            }
            if place == id {
                kept.push(instruction);
            } else {
                function.blocks[place].code.insert(0, instruction);
            }
        }
        kept.reverse();
        function.blocks[id].code = kept;
    }
    // Simplifying would only merge the copies that other passes have made for cold blocks.
    false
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
    let may_leave = instruction.inputs.iter().filter(|input| input.value().is_some()).count() == 1;
    let mut place = wanted_at;
    while place != home {
        let is_outside =
            flow.loops.around(place).map_or(!flow.loops.repeats(place), |outer| flow.loops.contains(outer, home));
        let is_beside = around(place) == around(home) && flow.loops.repeats(place) == flow.loops.repeats(home);
        if is_beside || (is_outside && (may_leave || function.blocks[place].is_cold)) {
            break;
        }
        place = flow.dominators.parent(place).unwrap_or(home);
    }
    place
}
