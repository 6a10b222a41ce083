//! Division of integers. The instruction is slow, so a constant divisor becomes a multiplication by
//! its reciprocal (Granlund and Montgomery), and others use 32 bits where both operands fit.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::Emitter;
use crate::ir::arithmetic::Binary;
use crate::ir::ssa::{Op, Operand};

/// `x / divisor` is `x × multiplier / 2^shift`, rounded down, for each `x` from 0 up to some bound.
#[derive(Debug, PartialEq)]
struct Reciprocal {
    multiplier: u64,
    shift: u32,
}

/// The reciprocal with the least shift from `least_shift` on, for dividends up to 2^`bits`.
///
/// The multiplier is 2^shift / divisor, rounded up. Its error, times the dividend, must stay below
/// 2^shift, so that it never carries the product up to the next quotient.
fn reciprocal(divisor: u64, bits: u32, least_shift: u32) -> Reciprocal {
    let divisor = u128::from(divisor);
    let mut shift = least_shift;
    loop {
        let multiplier = (1 << shift) / divisor + 1;
        let error = multiplier * divisor - (1 << shift);
        if error << bits <= 1 << shift {
            return Reciprocal { multiplier: multiplier as u64, shift };
        }
        shift += 1;
    }
}

impl Emitter<'_> {
    /// `is_carried` if the result goes round a loop, so that its next iteration may have to wait for it.
    pub fn signed_division(&mut self, binary: Binary, dividend: Operand, divisor: Operand, is_carried: bool) -> Value {
        let y = self.value(dividend);
        let Operand::Integer(constant) = divisor else {
            let x = self.value(divisor);
            if self.is_hot && binary == Binary::Remainder && self.factors(dividend).is_some() {
                return self.modular_product(y, x);
            }
            return self.narrow_if_possible(binary, dividend, y, x, |this| this.divide_signed(binary, y, x));
        };
        // A square is negative only if it wrapped, and a running sum keeps its sign for long. So a
        // branch on the sign is predictable, and saves the steps that round toward 0.
        let is_square = self.factors(dividend).is_some_and(|[a, b]| a == b);
        if self.is_hot && constant > 1 && (is_square || (is_carried && self.is_running_sum(dividend, 8))) {
            let is_natural = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, y, 0);
            let unsigned = |this: &mut Self| this.unsigned_by_constant(binary, 63, y, constant);
            return self.choose(is_natural, unsigned, |this| this.signed_by_constant(binary, y, constant));
        }
        self.signed_by_constant(binary, y, constant)
    }

    /// Modular arithmetic seldom has signs, and without them the back end has no special case to test for.
    fn modular_product(&mut self, y: Value, x: Value) -> Value {
        let both = self.builder.ins().bor(y, x);
        let are_natural = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, both, 0);
        self.choose(are_natural, |this| this.builder.ins().urem(y, x), |this| this.builder.ins().srem(y, x))
    }

    /// The divisor is not 0.
    pub fn divide_signed(&mut self, binary: Binary, y: Value, x: Value) -> Value {
        if binary == Binary::Remainder {
            return self.builder.ins().srem(y, x);
        }
        // The instruction traps on −2^63 ÷ −1, which must wrap.
        let is_ordinary = self.builder.ins().icmp_imm_s(IntCC::NotEqual, x, -1);
        self.choose(is_ordinary, |this| this.builder.ins().sdiv(y, x), |this| this.builder.ins().ineg(y))
    }

    pub fn signed_by_constant(&mut self, binary: Binary, y: Value, divisor: i64) -> Value {
        // A divisor of 0 has failed its check, so this code never runs.
        if matches!(divisor, 0 | i64::MIN) {
            let x = self.integer(divisor);
            return self.divide_signed(binary, y, x);
        }
        let size = divisor.abs();
        let quotient = if size == 1 {
            y
        } else if size.count_ones() == 1 {
            // A shift rounds down, so a negative number is first raised.
            let sign = if size == 2 { y } else { self.builder.ins().sshr_imm_u(y, 63) };
            let raise = self.builder.ins().ushr_imm_u(sign, i64::from(64 - size.ilog2()));
            let raised = self.builder.ins().iadd(y, raise);
            self.builder.ins().sshr_imm_u(raised, i64::from(size.ilog2()))
        } else {
            let Reciprocal { multiplier, shift } = reciprocal(size.cast_unsigned(), 63, 64);
            let factor = self.integer(multiplier.cast_signed());
            let mut high = self.builder.ins().smulhi(y, factor);
            // A multiplier from 2^63 on was taken as 2^64 too small.
            if multiplier.cast_signed() < 0 {
                high = self.builder.ins().iadd(high, y);
            }
            if shift > 64 {
                high = self.builder.ins().sshr_imm_u(high, i64::from(shift - 64));
            }
            let sign = self.builder.ins().sshr_imm_u(y, 63);
            self.builder.ins().isub(high, sign)
        };
        match binary {
            Binary::Divide if divisor < 0 => self.builder.ins().ineg(quotient),
            Binary::Divide => quotient,
            _ => self.remainder_from(y, quotient, size),
        }
    }

    fn remainder_from(&mut self, y: Value, quotient: Value, divisor: i64) -> Value {
        let whole = self.multiply_by(quotient, divisor);
        self.builder.ins().isub(y, whole)
    }

    pub fn unsigned_division(&mut self, binary: Binary, bits: u8, dividend: Operand, divisor: Operand) -> Value {
        let y = self.value(dividend);
        if let Operand::Integer(constant @ 1..) = divisor {
            return self.unsigned_by_constant(binary, bits.into(), y, constant);
        }
        let x = self.value(divisor);
        if bits <= 32 {
            return self.divide_narrow(binary, y, x);
        }
        self.narrow_if_possible(binary, dividend, y, x, |this| this.divide_unsigned(binary, y, x))
    }

    fn unsigned_by_constant(&mut self, binary: Binary, bits: u32, y: Value, divisor: i64) -> Value {
        if divisor.count_ones() == 1 {
            return match binary {
                Binary::Divide => self.builder.ins().ushr_imm_u(y, i64::from(divisor.ilog2())),
                _ => self.builder.ins().band_imm_s(y, divisor - 1),
            };
        }
        let small = reciprocal(divisor.cast_unsigned(), bits, bits);
        let quotient = if small.multiplier.leading_zeros() >= bits && small.shift < 64 {
            // The whole product fits one register.
            let product = self.builder.ins().imul_imm_s(y, small.multiplier.cast_signed());
            self.builder.ins().ushr_imm_u(product, i64::from(small.shift))
        } else {
            let Reciprocal { multiplier, shift } = reciprocal(divisor.cast_unsigned(), bits, 64);
            let factor = self.integer(multiplier.cast_signed());
            let high = self.builder.ins().umulhi(y, factor);
            if shift > 64 { self.builder.ins().ushr_imm_u(high, i64::from(shift - 64)) } else { high }
        };
        if binary == Binary::Divide { quotient } else { self.remainder_from(y, quotient, divisor) }
    }

    fn divide_unsigned(&mut self, binary: Binary, y: Value, x: Value) -> Value {
        if binary == Binary::Divide { self.builder.ins().udiv(y, x) } else { self.builder.ins().urem(y, x) }
    }

    fn divide_narrow(&mut self, binary: Binary, y: Value, x: Value) -> Value {
        let [y, x] = [y, x].map(|value| self.builder.ins().ireduce(I32, value));
        let result = self.divide_unsigned(binary, y, x);
        self.builder.ins().uextend(I64, result)
    }

    /// Whether a value is a block's parameter, scaled or with other things added.
    fn is_running_sum(&self, operand: Operand, depth: usize) -> bool {
        match self.definitions.operation(operand) {
            None => operand.value().is_some(),
            Some(_) if depth == 0 => false,
            Some((Op::DIVIDE, &[earlier, Operand::Integer(2..)])) => self.is_running_sum(earlier, depth - 1),
            Some((Op::MULTIPLY, &[scaled, Operand::Integer(1..)])) => self.is_running_sum(scaled, depth - 1),
            Some((Op::ADD, parts)) => parts.iter().any(|&part| self.is_running_sum(part, depth - 1)),
            Some(_) => false,
        }
    }

    fn factors(&self, product: Operand) -> Option<[Operand; 2]> {
        match self.definitions.operation(product)? {
            (Op::MULTIPLY, &[y, x]) => Some([y, x]),
            _ => None,
        }
    }

    /// On many processors, dividing in 32 bits is several times as fast.
    fn narrow_if_possible(
        &mut self,
        binary: Binary,
        dividend: Operand,
        y: Value,
        x: Value,
        wide: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        // A product tends to fit only now and then, and wrong guesses would eat the gain.
        if !self.is_hot || self.factors(dividend).is_some() {
            return wide(self);
        }
        let both = self.builder.ins().bor(y, x);
        let high = self.builder.ins().ushr_imm_u(both, 32);
        let fit = self.builder.ins().icmp_imm_s(IntCC::Equal, high, 0);
        self.choose(fit, |this| this.divide_narrow(binary, y, x), wide)
    }

    /// Whether a remainder by a constant is 0, or is not, without dividing. `None` for other operands.
    pub fn test_divisibility(&mut self, remainder: Operand, is_zero: bool) -> Option<Value> {
        let (Op::REMAINDER | Op::Unsigned(Binary::Remainder, _), &[dividend, Operand::Integer(divisor @ 2..)]) =
            self.definitions.operation(remainder)?
        else {
            return None;
        };
        if divisor.count_ones() == 1 {
            let y = self.value(dividend);
            let low_bits = self.builder.ins().band_imm_s(y, divisor - 1);
            return Some(self.builder.ins().icmp_imm_s(
                if is_zero { IntCC::Equal } else { IntCC::NotEqual },
                low_bits,
                0,
            ));
        }
        if divisor % 2 == 0 || self.uses[remainder.value()?] > 1 {
            return None;
        }
        // Multiplying by the divisor's inverse, modulo 2^64, maps its multiples to their quotients,
        // and so every other number to something further from 0. Each of Newton's steps doubles the
        // correct bits of the inverse, and there are three to begin with.
        let mut inverse = divisor;
        for _ in 0..5 {
            inverse = inverse.wrapping_mul(2_i64.wrapping_sub(divisor.wrapping_mul(inverse)));
        }
        let largest = i64::MAX / divisor;
        let y = self.value(dividend);
        let quotient = self.builder.ins().imul_imm_s(y, inverse);
        let from_lowest = self.builder.ins().iadd_imm_s(quotient, largest);
        let code = if is_zero { IntCC::UnsignedLessThanOrEqual } else { IntCC::UnsignedGreaterThan };
        Some(self.builder.ins().icmp_imm_s(code, from_lowest, 2 * largest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reciprocal_gives_the_quotient_at_the_edges_of_its_range() {
        for divisor in [3, 7, 10, 641, 1_000_000_007, (1 << 31) - 1, (1 << 62) + 1, (1 << 63) - 1] {
            for (bits, least_shift) in [(7, 7), (31, 31), (32, 64), (46, 64), (63, 64)] {
                let Reciprocal { multiplier, shift } = reciprocal(divisor, bits, least_shift);
                let highest = (1_u64 << bits) - 1;
                let last_multiple = highest / divisor * divisor;
                for x in [0, divisor - 1, divisor, last_multiple.saturating_sub(1), last_multiple, highest] {
                    let x = x.min(highest);
                    assert_eq!(
                        (u128::from(x) * u128::from(multiplier)) >> shift,
                        (x / divisor).into(),
                        "{x} / {divisor}"
                    );
                }
            }
        }
    }
}
