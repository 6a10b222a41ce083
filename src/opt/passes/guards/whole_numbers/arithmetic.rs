//! Arithmetic on the integers that stand for doubles, with the guards that keep it exact.

use crate::ir::arithmetic::{Bitwise, Relation, bits};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Conversion, Op, Operand, Test};
use crate::opt::edit::builder::Builder;
use crate::opt::passes::values::simplify::whole_constant;

/// The product of two such numbers fits 64 bits.
const FACTORS: Interval = Interval::within(3_000_000_000);

/// The integer that stands for a double which is known to be whole.
pub fn integer(builder: &mut Builder<'_>, double: Operand) -> Operand {
    match double {
        Operand::Double(bits) if let Some(constant) = whole_constant(bits) => constant.into(),
        _ => builder.convert(Conversion::Truncated, double),
    }
}

/// The integer of any double, or else a failed guard. Comparing bits rules out −0 and NaN too.
pub fn convert(builder: &mut Builder<'_>, double: Operand) -> Operand {
    let whole = builder.convert(Conversion::Whole, double);
    let back = builder.convert(Conversion::ToDouble, whole);
    let [found, wanted] = [back, double].map(|side| builder.convert(Conversion::Bits, side));
    builder.guard_that(Test::new(found, Relation::Equal, wanted));
    whole
}

/// The integer that a packed form is, or else a failed guard.
pub fn of_packed(builder: &mut Builder<'_>, packed: Operand, expected: Interval) -> Operand {
    builder.guard(packed, expected);
    packed
}

/// `&int` of any double. A result of 0 must come from a number from +0 up to 1: not from a negative
/// one, which gives −0, and not from a NaN.
pub fn truncate(builder: &mut Builder<'_>, double: Operand) -> Operand {
    let whole = builder.convert(Conversion::Truncated, double);
    builder.guard(whole, Interval::EXACT);
    let pattern = builder.convert(Conversion::Bits, double);
    let pattern_if_zero = builder.select(Test::new(whole, Relation::Equal, 0), pattern, 0);
    builder.guard(pattern_if_zero, Interval::new(0, bits(1.0)));
    whole
}

pub fn absolute(builder: &mut Builder<'_>, x: Operand) -> Operand {
    let negated = builder.subtract(0, x);
    builder.guard(negated, Interval::EXACT);
    builder.select(Test::new(x, Relation::Less, 0), negated, x)
}

/// The result of an operation on two integers. Its divisor, if it has one, has been checked.
///
/// Truncating the quotient of two doubles gives that of the integers. A quotient that is not whole
/// is at least 1/x from the next whole number, and rounding moves it by less, as y is at most 2^53.
pub fn compute(builder: &mut Builder<'_>, op: Op, y: Operand, x: Operand, sign_of_zero_matters: bool) -> Operand {
    if op == Op::MULTIPLY {
        match (y, x) {
            (Operand::Integer(factor), other) | (other, Operand::Integer(factor)) => {
                builder.guard(other, Interval::within(Interval::EXACT.high / factor.abs().max(1)));
            }
            _ => {
                builder.guard(y, FACTORS);
                builder.guard(x, FACTORS);
            }
        }
    }
    let result = builder.compute(op, &[y, x]);
    if op != Op::REMAINDER {
        builder.guard(result, Interval::EXACT);
    }
    let is_scaled_up = op == Op::MULTIPLY && [y, x].iter().any(|side| matches!(side, Operand::Integer(1..)));
    if matches!(op, Op::MULTIPLY | Op::DIVIDE) && sign_of_zero_matters && !is_scaled_up {
        rule_out_negative_zero(builder, result, y, x);
    }
    result
}

/// The result of one of the functions on bits. The runtime also shifts in 64 bits, so both lose the same.
pub fn bitwise(builder: &mut Builder<'_>, bitwise: Bitwise, y: Operand, x: Operand) -> Operand {
    match (bitwise, x) {
        (Bitwise::ShiftLeft, Operand::Integer(count @ 0..=53)) => {
            return compute(builder, Op::MULTIPLY, y, (1 << count).into(), false);
        }
        _ if bitwise.is_shift() => builder.guard(x, Interval::new(0, 63)),
        _ => {}
    }
    let result = builder.compute(Op::Bitwise(bitwise), &[y, x]);
    builder.guard(result, Interval::EXACT);
    result
}

pub fn exact_quotient(builder: &mut Builder<'_>, y: Operand, x: Operand) -> Operand {
    let remainder = builder.compute(Op::REMAINDER, &[y, x]);
    builder.guard(remainder, Interval::exactly(0));
    compute(builder, Op::DIVIDE, y, x, true)
}

/// A product or quotient of 0 is −0 only if an operand is negative.
fn rule_out_negative_zero(builder: &mut Builder<'_>, result: Operand, y: Operand, x: Operand) {
    let lower = match x {
        Operand::Integer(0..) => y,
        _ => builder.select(Test::new(y, Relation::Less, x), y, x),
    };
    let lower_if_zero = builder.select(Test::new(result, Relation::Equal, 0), lower, 0);
    builder.guard(lower_if_zero, Interval::new(0, i64::MAX));
}
