//! Moves the guards of two short arms up before their branch, so that if-conversion can take them.
//!
//! ```text
//!                                         v3 = add v1, 1
//! if v2 > 0 then b1 else b2(v1)           guard v3 in ..9007199254740992
//! b1: v3 = add v1, 1                 →    if v2 > 0 then b1 else b2(v1)
//!     guard v3 in ..9007199254740992      b1: jump b2(v3)
//!     jump b2(v3)
//! ```
//!
//! It is safe because a guard may always fail early, and what moves with it is pure and cannot trap.
//! A needless failure would cost speed, so a guard moves only if both arms have it, or if it is about
//! the limits of whole numbers, which hardly any program comes near.

use crate::ir::BlockId;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Function, Instruction, Op, Operand, Value};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::diamonds::Diamond;
use crate::opt::passes::environment::{Change, Environment};

/// If-conversion takes no longer arm, even once its guards are gone.
const LONGEST_ARM: usize = 12;
/// A guard that lets all of this pass is not about an address or a sign.
const ORDINARY: Interval = Interval::within(1 << 40);

pub fn run(function: &mut Function, flow: &ControlFlow, _: Environment<'_>) -> Change {
    let mut change = Change::None;
    for &head in &flow.graph.order {
        if flow.is_hot(function, head)
            && function.blocks[head].can_end_in_guard()
            && let Some(diamond) = Diamond::at(function, flow, head)
            && has_guards_to_move(function, &diamond)
        {
            for arm in diamond.arms.into_iter().flatten() {
                move_guards(function, arm, head);
            }
            change = Change::NeedsCleanUp;
        }
    }
    change
}

fn has_guards_to_move(function: &Function, diamond: &Diamond) -> bool {
    let can_be_converted = |instruction: &Instruction| match instruction.op {
        Op::Store(_) | Op::Guard(_) => true,
        Op::Load(access) => access.area == Area::Letter,
        op => op.is_note() || instruction.can_run_anywhere(),
    };
    let guards = Vec::from_iter(diamond.code(function).filter_map(|(side, one)| Some((side, one.as_guard()?))));
    !guards.is_empty()
        && guards.iter().all(|&(side, guard)| guard.interval.includes(ORDINARY) || guards.contains(&(1 - side, guard)))
        && diamond.arms.iter().flatten().all(|&arm| function.blocks[arm].size() <= LONGEST_ARM)
        && diamond.code(function).all(|(_, instruction)| can_be_converted(instruction))
}

/// Moves the guards and the pure operations of an arm, but for those that need what it loads.
fn move_guards(function: &mut Function, arm: BlockId, head: BlockId) {
    let mut staying: Vec<Value> = Vec::new();
    for instruction in std::mem::take(&mut function.blocks[arm].code) {
        let is_ready = !staying.iter().any(|&value| instruction.inputs.contains(&Operand::Value(value)));
        if is_ready && (instruction.op.is_pure() || instruction.as_guard().is_some()) {
            function.blocks[head].code.push(instruction);
        } else {
            staying.extend(&instruction.outputs);
            function.blocks[arm].code.push(instruction);
        }
    }
}
