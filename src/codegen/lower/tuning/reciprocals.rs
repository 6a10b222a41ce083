//! Division by a constant as a multiplication by its reciprocal (Granlund and Montgomery).

use cranelift_codegen::ir::{InstBuilder, Value};

use super::arithmetic::multiply_by;
use crate::codegen::lower::emitter::Emitter;
use crate::ir::arithmetic::Binary;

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

/// The divisor is neither 0 nor −2^63.
pub fn divide_signed(emitter: &mut Emitter<'_>, binary: Binary, y: Value, divisor: i64) -> Value {
    let size = divisor.abs();
    let quotient = if size == 1 {
        y
    } else if size.count_ones() == 1 {
        // A shift rounds down, so a negative number is first raised.
        let sign = if size == 2 { y } else { emitter.builder.ins().sshr_imm_u(y, 63) };
        let raise = emitter.builder.ins().ushr_imm_u(sign, i64::from(64 - size.ilog2()));
        let raised = emitter.builder.ins().iadd(y, raise);
        emitter.builder.ins().sshr_imm_u(raised, i64::from(size.ilog2()))
    } else {
        let Reciprocal { multiplier, shift } = reciprocal(size.cast_unsigned(), 63, 64);
        let factor = emitter.integer(multiplier.cast_signed());
        let mut high = emitter.builder.ins().smulhi(y, factor);
        // A multiplier from 2^63 on was taken as 2^64 too small.
        if multiplier.cast_signed() < 0 {
            high = emitter.builder.ins().iadd(high, y);
        }
        if shift > 64 {
            high = emitter.builder.ins().sshr_imm_u(high, i64::from(shift - 64));
        }
        let sign = emitter.builder.ins().sshr_imm_u(y, 63);
        emitter.builder.ins().isub(high, sign)
    };
    match binary {
        Binary::Divide if divisor < 0 => emitter.builder.ins().ineg(quotient),
        Binary::Divide => quotient,
        _ => remainder_from(emitter, y, quotient, size),
    }
}

fn remainder_from(emitter: &mut Emitter<'_>, y: Value, quotient: Value, divisor: i64) -> Value {
    let whole = multiply_by(emitter, quotient, divisor);
    emitter.builder.ins().isub(y, whole)
}

/// The dividend is from 0 up to 2^`bits`, and the divisor is positive.
pub fn divide_unsigned(emitter: &mut Emitter<'_>, binary: Binary, bits: u32, y: Value, divisor: i64) -> Value {
    if divisor.count_ones() == 1 {
        return match binary {
            Binary::Divide => emitter.builder.ins().ushr_imm_u(y, i64::from(divisor.ilog2())),
            _ => emitter.builder.ins().band_imm_s(y, divisor - 1),
        };
    }
    let small = reciprocal(divisor.cast_unsigned(), bits, bits);
    let quotient = if small.multiplier.leading_zeros() >= bits && small.shift < 64 {
        // The whole product fits one register.
        let product = emitter.builder.ins().imul_imm_s(y, small.multiplier.cast_signed());
        emitter.builder.ins().ushr_imm_u(product, i64::from(small.shift))
    } else {
        let Reciprocal { multiplier, shift } = reciprocal(divisor.cast_unsigned(), bits, 64);
        let factor = emitter.integer(multiplier.cast_signed());
        let high = emitter.builder.ins().umulhi(y, factor);
        if shift > 64 { emitter.builder.ins().ushr_imm_u(high, i64::from(shift - 64)) } else { high }
    };
    if binary == Binary::Divide { quotient } else { remainder_from(emitter, y, quotient, divisor) }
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
