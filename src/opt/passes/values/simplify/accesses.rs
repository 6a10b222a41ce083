//! The simplest forms of loads, stores, calls, checks and guards. Constants move out of their
//! operands into their offsets and bounds, and an address that turns out to be a letter's becomes one.

use super::algebra::{self, Rewriter};
use crate::ir::arithmetic::Relation;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Access, Area, FRAME, Instruction, Op, Operand, Target, Test, Type};
use crate::ir::{Context, FRAME_CELLS};
use crate::opt::analysis::frames::{self, FARTHEST_LETTER};

/// The bytes of any offset fit the 32 bits that an instruction has for them.
const LARGEST_OFFSET: u64 = 1 << 27;

/// Simplifies an instruction that is not pure, and says whether it is still needed.
pub fn simplify(code: &mut impl Rewriter, instruction: &mut Instruction, context: &Context) -> bool {
    if let Some(mut target) = instruction.target() {
        access(code, &mut target, context);
        instruction.set_target(target);
        return true;
    }
    if let Some(mut check) = instruction.as_check() {
        check.test = algebra::simplest_test(code, check.test);
        *instruction = check.instruction(instruction.origin);
        return !always_holds(code, check.test, context);
    }
    match (&mut instruction.op, &mut instruction.inputs[..]) {
        (Op::Call(call), [frame, ..]) if let Some((lower, offset)) = code.definitions().as_offset(*frame) => {
            *frame = lower;
            call.offset += offset;
        }
        (Op::Guard(interval), [operand]) => return guard(code, interval, operand, context),
        (Op::Assume(_), [operand]) => return operand.value().is_some(),
        // The conversion is left to the way out, which hardly ever runs.
        (Op::Checkpoint(_), inputs) => {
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

fn access(code: &mut impl Rewriter, Target { access, index, pointer }: &mut Target, context: &Context) {
    match access.area {
        Area::Letter => letter(code, access, index),
        Area::Closure => {}
        _ => {
            let (rest, constant) = algebra::without_constant(code, *index);
            if constant.wrapping_add(access.offset).unsigned_abs() < LARGEST_OFFSET {
                *index = rest;
                access.offset = access.offset.wrapping_add(constant);
            }
            if pointer.is_none() {
                computed(code, access, index, context);
            }
        }
    }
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

fn always_holds(code: &impl Rewriter, test: Test, context: &Context) -> bool {
    match (test.relation, plain_range(code, test.left, context), test.right.integer()) {
        (Relation::LessOrEqual, Some(range), Some(highest)) => range.high <= highest,
        (Relation::Below, Some(range), Some(limit)) => range.low >= 0 && range.high < limit,
        _ => algebra::decide(test) == Some(true),
    }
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
