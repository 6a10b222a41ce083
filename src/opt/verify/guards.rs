//! The rules on which speculation rests.

use rustc_hash::FxHashMap;

use crate::ir::BlockId;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Block, Bound, ExitKind, Field, Function, Instruction, Op, Operand, Program, Type};

/// A checkpoint comes before each guard, with no side effect between them.
pub fn follow_checkpoints(function: &Function, block: &Block) -> Result<(), String> {
    let mut can_go_back = false;
    for instruction in &block.code {
        match instruction.op {
            Op::Checkpoint(_) => can_go_back = true,
            Op::Guard(_) if !can_go_back || function.general.is_none() => {
                return Err("a guard has no checkpoint to go back to".into());
            }
            op if op.has_side_effect() => can_go_back = false,
            _ => {}
        }
    }
    Ok(())
}

/// The general copy has each checkpoint once, with values of the same types. Only a double may come
/// as the integer that it equals.
pub fn checkpoints_match(function: &Function, general: &Function) -> Result<(), String> {
    let mut wanted: FxHashMap<u32, &[Operand]> = FxHashMap::default();
    for instruction in general.instructions() {
        if let Op::Checkpoint(number) = instruction.op
            && (wanted.insert(number, &instruction.inputs).is_some()
                || instruction.inputs.iter().any(|input| input.value().is_none()))
        {
            return Err(format!("checkpoint {number} of the general copy has been changed or copied"));
        }
    }
    let fits = |(&given, &wanted): (&Operand, &Operand)| match (function.type_of(given), general.type_of(wanted)) {
        (Type::Integer, Type::Double) => true,
        (given, wanted) => given == wanted,
    };
    for instruction in function.instructions() {
        let Op::Checkpoint(number) = instruction.op else { continue };
        let given = &instruction.inputs;
        if !wanted.get(&number).is_some_and(|wanted| wanted.len() == given.len() && given.iter().zip(*wanted).all(fits))
        {
            return Err(format!("checkpoint {number} does not match the general copy's"));
        }
    }
    Ok(())
}

/// The cells of a fenced access lie above the fence of the function's lowest frame. For a higher
/// frame that takes a guard, which only a run can test.
pub fn fences_hold(function: &Function, block: &Block) -> Result<(), String> {
    let mut accesses = block.code.iter().filter_map(|instruction| instruction.op.access());
    match accesses.find(|access| access.area == Area::Fenced && access.cells.low < function.frames.low + function.fence)
    {
        Some(access) => Err(format!("the fenced cells {} begin below the fence", access.cells)),
        None => Ok(()),
    }
}

/// After a guarded call, the flag is tested before memory is touched or anything else is done. Only
/// the general copy, which assumes nothing, may go on without that.
pub fn follow_guarded_calls(program: &Program, function: &Function, id: BlockId) -> Result<(), String> {
    for (index, instruction) in function.blocks[id].code.iter().enumerate() {
        if instruction.as_call().is_some_and(|site| site.call.is_guarded)
            && !tests_flag(program, function, id, index + 1)
        {
            return Err("no guard on the flag follows a guarded call".into());
        }
    }
    Ok(())
}

/// Follows the way on which other guards pass, whether they have become branches or not.
fn tests_flag(program: &Program, function: &Function, mut id: BlockId, mut first: usize) -> bool {
    let is_harmless = |one: &Instruction| {
        let enters_general_copy = one.op.callee().is_some_and(|callee| program.functions[callee].entrances().is_some());
        enters_general_copy
            || one.op.is_pure()
            || one.op.is_note()
            || matches!(one.op, Op::Guard(_) | Op::Save(_) | Op::Restore(_))
    };
    let mut flag = None;
    for _ in 0..function.blocks.len() {
        let block = &function.blocks[id];
        for instruction in &block.code[first..] {
            if instruction.op == Op::Read(Field::Strayed) {
                flag = Some(Operand::from(instruction.output()));
            } else if flag.is_some_and(|operand| instruction.as_guard() == Some(Bound { operand, interval: CLEAR })) {
                return true;
            } else if !is_harmless(instruction) {
                return false;
            }
        }
        let next = match block.exit.as_branch() {
            Some(branch) if Some(branch.test.left) == flag => return true,
            Some(branch) if block.exit.is_guard => branch.then,
            // A guard that is certain to fail leaves without a test.
            _ if matches!(block.exit.kind, ExitKind::Continue(_) | ExitKind::Return) => return true,
            _ => match block.exit.as_jump() {
                Some(edge) => edge,
                None => return false,
            },
        };
        (id, first) = (next.target, 0);
    }
    false
}

const CLEAR: Interval = Interval::exactly(0);
