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
use crate::ir::ssa::{Area, ExitKind, Function, Instruction, Op, Operand, Value};
use crate::opt::analysis::control_flow::ControlFlow;

const LONGEST_ARM: usize = 12;
/// A guard that lets all of this pass is not about an address or a sign.
const ORDINARY: Interval = Interval::within(1 << 40);

pub fn run(function: &mut Function) -> bool {
    if function.general.is_none() {
        return false;
    }
    let flow = ControlFlow::new(function);
    let mut changed = false;
    for &head in &flow.graph.order {
        if let Some(arms) = short_arms(function, &flow, head)
            && flow.is_hot(function, head)
            && function.blocks[head].can_end_in_guard()
            && arms.iter().any(|&arm| guards(function, arm).next().is_some())
            && arms.iter().all(|&arm| guards(function, arm).all(|guard| is_harmless(function, &arms, guard)))
        {
            for arm in arms {
                move_guards(function, arm, head);
            }
            changed = true;
        }
    }
    changed
}

/// The one or two blocks between a branch and the place where its ways meet again.
fn short_arms(function: &Function, flow: &ControlFlow, head: BlockId) -> Option<Vec<BlockId>> {
    let exit = &function.blocks[head].exit;
    let ExitKind::Branch(_) = exit.kind else { return None };
    let can_move = |instruction: &Instruction| match instruction.op {
        Op::Store(_) | Op::Guard(_) => true,
        Op::Load(access) => access.area == Area::Letter,
        op => op.is_note() || instruction.can_run_anywhere(),
    };
    let mut arms = Vec::new();
    let mut joins = Vec::new();
    for target in exit.targets() {
        let block = &function.blocks[target];
        let is_arm = flow.graph.predecessors[target].len() == 1 && block.exit.kind == ExitKind::Jump;
        if is_arm && block.parameters.is_empty() && block.size() <= LONGEST_ARM && block.code.iter().all(can_move) {
            arms.push(target);
            joins.push(block.exit.edges[0].target);
        } else {
            joins.push(target);
        }
    }
    if joins[0] == joins[1] { Some(arms) } else { None }
}

fn guards(function: &Function, block: BlockId) -> impl Iterator<Item = &Instruction> {
    function.blocks[block].code.iter().filter(|instruction| matches!(instruction.op, Op::Guard(_)))
}

fn is_harmless(function: &Function, arms: &[BlockId], guard: &Instruction) -> bool {
    let has_it =
        |&arm: &BlockId| guards(function, arm).any(|other| other.op == guard.op && other.inputs == guard.inputs);
    matches!(guard.op, Op::Guard(interval) if interval.includes(ORDINARY))
        || (arms.len() == 2 && arms.iter().all(has_it))
}

/// Moves the guards and the pure operations of an arm, but for those that need what it loads.
fn move_guards(function: &mut Function, arm: BlockId, head: BlockId) {
    let mut staying: Vec<Value> = Vec::new();
    for instruction in std::mem::take(&mut function.blocks[arm].code) {
        let is_ready = !staying.iter().any(|&value| instruction.inputs.contains(&Operand::Value(value)));
        if is_ready && (instruction.op.is_pure() || matches!(instruction.op, Op::Guard(_))) {
            function.blocks[head].code.push(instruction);
        } else {
            staying.extend(&instruction.outputs);
            function.blocks[arm].code.push(instruction);
        }
    }
}
