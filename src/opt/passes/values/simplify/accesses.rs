//! The simplest forms of loads, stores, calls, checks and guards. Constants move out of their
//! operands into their offsets and bounds, and an address that turns out to be a letter's becomes one.

use super::algebra::{self, Rewriter};
use crate::ir::arithmetic::Relation;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Access, Area, FRAME, Instruction, Op, Operand, Type};
use crate::ir::{Context, FRAME_CELLS};
use crate::opt::analysis::frames::{self, FARTHEST_LETTER};

/// The bytes of any offset fit the 32 bits that an instruction has for them.
const LARGEST_OFFSET: u64 = 1 << 27;

/// Simplifies an instruction that is not pure, and says whether it is still needed.
pub fn simplify(code: &mut impl Rewriter, instruction: &mut Instruction, context: &Context) -> bool {
    let has_pointer = instruction.inputs.len() + instruction.outputs.len() > 2;
    let inputs = &mut instruction.inputs;
    match &mut instruction.op {
        Op::Load(access) | Op::Store(access) if access.area == Area::Letter => letter(code, access, &mut inputs[0]),
        Op::Load(access) | Op::Store(access) if access.area != Area::Closure => {
            let (index, constant) = algebra::without_constant(code, inputs[0]);
            if constant.wrapping_add(access.offset).unsigned_abs() < LARGEST_OFFSET {
                inputs[0] = index;
                access.offset = access.offset.wrapping_add(constant);
            }
            if !has_pointer {
                computed(code, access, &mut inputs[0], context);
            }
        }
        Op::Call(call) if let Some((frame, offset)) = code.definitions().as_offset(inputs[0]) => {
            inputs[0] = frame;
            call.offset += offset;
        }
        Op::Check(relation, _) => return check(code, relation, inputs, context),
        Op::Guard(interval) => return guard(code, interval, &mut inputs[0], context),
        Op::Assume(_) => return inputs[0].value().is_some(),
        // The conversion is left to the way out, which hardly ever runs.
        Op::Checkpoint(_) => {
            for input in inputs {
                if let Some((Op::TO_DOUBLE, &[integer])) = code.definitions().operation(*input) {
                    *input = integer;
                }
            }
        }
        _ => {}
    }
    true
}

fn letter(code: &impl Rewriter, access: &mut Access, frame: &mut Operand) {
    if let Some((lower, offset)) = code.definitions().as_offset(*frame) {
        *frame = lower;
        access.offset += offset;
    }
    if code.function().frames.constant().map(Operand::Address) == Some(*frame) {
        *frame = FRAME.into();
    }
}

fn computed(code: &impl Rewriter, access: &mut Access, index: &mut Operand, context: &Context) {
    let function = code.function();
    let mut as_letter = None;
    if let Operand::Integer(constant) = *index {
        let cell = constant.wrapping_add(access.offset);
        *index = Operand::Integer(cell);
        access.offset = 0;
        access.cells = access.cells.meet(Interval::exactly(cell)).unwrap_or(access.cells);
        if let Some(own) = function.frames.constant()
            && (own..own + function.fence.max(FRAME_CELLS)).contains(&cell)
        {
            as_letter = Some((FRAME.into(), cell - own));
        } else if (context.first_frame..context.first_frame + FRAME_CELLS).contains(&cell) {
            as_letter = Some((Operand::Address(context.first_frame), cell - context.first_frame));
        }
    } else if let Some((Op::TO_INTEGER, &[frame])) = code.definitions().operation(*index) {
        let end = if frame == FRAME.into() { FARTHEST_LETTER } else { FRAME_CELLS };
        if (0..end).contains(&access.offset) {
            as_letter = Some((frame, access.offset));
        }
    }
    if let Some((frame, offset)) = as_letter
        && access.area.is_memory()
    {
        *access = Access::new(Area::Letter, offset);
        *index = frame;
        letter(code, access, index);
    }
}

/// What is plain of a constant, a frame, or the address of a letter.
fn plain_range(code: &impl Rewriter, operand: Operand, context: &Context) -> Option<Interval> {
    let (mut base, offset) = code.definitions().as_offset(operand).unwrap_or((operand, 0));
    if let Some((Op::TO_INTEGER, &[frame])) = code.definitions().operation(base) {
        base = frame;
    }
    let range = match base {
        Operand::Value(FRAME) => code.function().frames,
        Operand::Value(value) if code.function().types[value] == Type::Address => frames::all(context),
        _ => Interval::exactly(base.integer()?),
    };
    range.shifted(offset)
}

fn check(code: &impl Rewriter, relation: &mut Relation, inputs: &mut [Operand], context: &Context) -> bool {
    let test = algebra::simplest_test(code, (*relation, inputs[0], inputs[1]));
    (*relation, inputs[0], inputs[1]) = test;
    let passes = match (*relation, plain_range(code, inputs[0], context), inputs[1].integer()) {
        (Relation::LessOrEqual, Some(range), Some(highest)) => range.high <= highest,
        (Relation::Below, Some(range), Some(limit)) => range.low >= 0 && range.high < limit,
        _ => algebra::decide(test) == Some(true),
    };
    !passes
}

/// Where a bound would wrap, it stays at the end of the integers. That can only make the guard stricter.
fn guard(code: &mut impl Rewriter, interval: &mut Interval, operand: &mut Operand, context: &Context) -> bool {
    let (base, constant) = algebra::without_constant(code, *operand);
    let moved = Interval::new(interval.low.saturating_sub(constant), interval.high.saturating_sub(constant));
    if moved.shifted(constant).is_some_and(|back| interval.includes(back)) {
        *interval = moved;
        *operand = base;
    }
    !plain_range(code, *operand, context).is_some_and(|range| interval.includes(range))
}
