//! Cheaper forms of multiplication by a constant, and of some operations on doubles.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::{Tuner, reciprocals};
use crate::codegen::lower::doubles::ALMOST_HALF;
use crate::codegen::lower::emitter::Emitter;
use crate::ir::arithmetic::{Binary, double};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Op, Operand};

/// From this size on, no double fits an `i64`.
const TOO_LARGE: f64 = (1_u64 << 63) as f64;
/// The bits of a double that are all 0 in a power of two.
const FRACTION: i64 = (1 << (f64::MANTISSA_DIGITS - 1)) - 1;

/// A shift, or a shift and an addition, which x86_64 and AArch64 do at once, beat a multiplication.
pub fn multiply_by(emitter: &mut Emitter<'_>, value: Value, factor: i64) -> Value {
    let builder = &mut emitter.builder;
    match factor {
        2 => builder.ins().iadd(value, value),
        3 | 5 | 9 => {
            let shifted = builder.ins().ishl_imm_u(value, i64::from(factor.ilog2()));
            builder.ins().iadd(value, shifted)
        }
        4.. if factor.count_ones() == 1 => builder.ins().ishl_imm_u(value, i64::from(factor.ilog2())),
        7..i64::MAX if (factor + 1).count_ones() == 1 => {
            let shifted = builder.ins().ishl_imm_u(value, i64::from(factor.ilog2() + 1));
            builder.ins().isub(shifted, value)
        }
        _ => builder.ins().imul_imm_s(value, factor),
    }
}

impl Tuner<'_> {
    /// Multiplies both lanes by one power of two.
    pub(super) fn shift_vector(&self, emitter: &mut Emitter<'_>, vector: Operand, factors: Operand) -> Option<Value> {
        let (Op::Pair, &[Operand::Integer(factor), other]) = self.definitions.operation(factors)? else { return None };
        if other != factor.into() || factor.count_ones() != 1 {
            return None;
        }
        let vector = emitter.value(vector);
        Some(emitter.builder.ins().ishl_imm_u(vector, i64::from(factor.trailing_zeros())))
    }
}

/// Halving and the like are exact as multiplications, which are faster.
pub fn divide_exactly(emitter: &mut Emitter<'_>, dividend: Operand, divisor_bits: i64) -> Option<Value> {
    let divisor = double(divisor_bits);
    if divisor_bits & FRACTION != 0 || !divisor.is_normal() || !divisor.recip().is_normal() {
        return None;
    }
    let (y, reciprocal) = (emitter.value(dividend), emitter.double(divisor.recip()));
    Some(emitter.builder.ins().fmul(y, reciprocal))
}

/// Mouse-2002's remainder is that of the whole parts, so doubles that fit integers need no call.
pub fn double_remainder(emitter: &mut Emitter<'_>, dividend: Operand, divisor: Operand) -> Option<Value> {
    let constant = match divisor {
        Operand::Double(bits) if (1.0..TOO_LARGE).contains(&double(bits).abs()) => Some(double(bits) as i64),
        Operand::Double(_) => return None,
        _ => None,
    };
    let (y, x) = (emitter.value(dividend), emitter.value(divisor));
    let mut fit = emitter.is_smaller(y, TOO_LARGE);
    if constant.is_none() {
        let divisor_fits = emitter.is_smaller(x, TOO_LARGE);
        fit = emitter.builder.ins().band(fit, divisor_fits);
    }
    let as_integers = |emitter: &mut Emitter<'_>| {
        let y = emitter.builder.ins().fcvt_to_sint_sat(I64, y);
        let remainder = match constant {
            Some(constant) => reciprocals::divide_signed(emitter, Binary::Remainder, y, constant),
            None => {
                let x = emitter.builder.ins().fcvt_to_sint_sat(I64, x);
                emitter.builder.ins().srem(y, x)
            }
        };
        emitter.builder.ins().fcvt_from_sint(F64, remainder)
    };
    Some(emitter.choose(fit, as_integers, |emitter| emitter.double_remainder(y, x)))
}

/// What is rounded is mostly an address, so it is seldom negative or NaN.
pub fn rounded(emitter: &mut Emitter<'_>, operand: Operand) -> Value {
    let (x, zero) = (emitter.value(operand), emitter.double(0.0));
    let is_natural = emitter.builder.ins().fcmp(FloatCC::GreaterThanOrEqual, x, zero);
    let upward = |emitter: &mut Emitter<'_>| {
        let almost_half = emitter.double(ALMOST_HALF);
        let nudged = emitter.builder.ins().fadd(x, almost_half);
        emitter.builder.ins().fcvt_to_sint_sat(I64, nudged)
    };
    emitter.choose(is_natural, upward, |emitter| emitter.rounded(x))
}

/// What is packed is mostly a small whole number, which needs no call.
pub fn pack(emitter: &mut Emitter<'_>, operand: Operand) -> Value {
    let x = emitter.value(operand);
    let whole = emitter.whole(x);
    let back = emitter.builder.ins().fcvt_from_sint(F64, whole);
    let [found, wanted] = [back, x].map(|side| emitter.builder.ins().bitcast(I64, MemFlagsData::new(), side));
    let is_whole = emitter.builder.ins().icmp(IntCC::Equal, found, wanted);
    emitter.choose(is_whole, |_| whole, |emitter| emitter.pack(x))
}

/// The same for what is unpacked.
pub fn unpack(emitter: &mut Emitter<'_>, operand: Operand) -> Value {
    let (packed, largest) = (emitter.value(operand), Interval::EXACT.high);
    let from_lowest = emitter.builder.ins().iadd_imm_s(packed, largest);
    let is_whole = emitter.builder.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, from_lowest, 2 * largest);
    emitter.choose(
        is_whole,
        |emitter| emitter.builder.ins().fcvt_from_sint(F64, packed),
        |emitter| emitter.unpack(packed),
    )
}
