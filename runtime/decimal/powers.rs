//! Exponentials, logarithms and powers, by the table method: a table reduces the argument to a tiny
//! one, for which a short Taylor series is enough.
//!
//! `libm` has these functions too, but takes two to three times as long, and rounds up to a tenth
//! of its results the wrong way. Its `pow` also loses digits near the ends of the range, so
//! it gets only the powers that are 0, 1, infinite or undefined.
//!
//! Only additions and multiplications of doubles occur, never fused, so every processor gives the
//! same bits. The tables are computed at compile time, in fixed point.

use super::maths::truncate;
use super::pair::{Pair, add, divide, multiply, sum, upper_half};
use super::power_tables::{self as tables, INVERSE_LN_2, INVERSE_LN_10, LN_2, LOGARITHMS, POWERS_OF_TWO};

/// Up to this size of `x`, e^x and every step on the way to it are normal doubles.
const ORDINARY_EXPONENT: f64 = 660.0;
/// From this size of `x` on, no double times e^x is in range: all of them lie within e^±745.
const HOPELESS_EXPONENT: f64 = 1500.0;
/// From here on, not every whole number is a double, and every double is even.
const EXACT_INTEGERS: f64 = (1_u64 << 53) as f64;

pub fn exp(x: f64) -> f64 {
    if x.abs() < ORDINARY_EXPONENT { exp_of(x.into()) } else { libm::exp(x) }
}

pub fn log(x: f64) -> f64 {
    if !is_ordinary(x) {
        return libm::log(x);
    }
    let (Pair { high, low }, r) = reduce_logarithm(x);
    let square = r * r;
    let series = (r * (1.0 / 3.0) - 0.5) + square * ((r * 0.2 - 0.25) + square * (r * (1.0 / 7.0) - 1.0 / 6.0));
    high + (low + square * series)
}

pub fn log2(x: f64) -> f64 {
    if is_ordinary(x) { sum(multiply(precise_log(x), INVERSE_LN_2)) } else { libm::log2(x) }
}

pub fn log10(x: f64) -> f64 {
    if is_ordinary(x) { sum(multiply(precise_log(x), INVERSE_LN_10)) } else { libm::log10(x) }
}

pub fn pow(base: f64, exponent: f64) -> f64 {
    if is_ordinary(base) && exponent.abs() < EXACT_INTEGERS {
        let product = multiply(precise_log(base), exponent.into());
        if product.high.abs() < ORDINARY_EXPONENT {
            return exp_of(product);
        }
    }
    let is_whole = exponent == truncate(exponent);
    if base == 0.0 || !base.is_finite() || !exponent.is_finite() || (base < 0.0 && !is_whole) {
        return libm::pow(base, exponent);
    }
    let is_odd = exponent.abs() < EXACT_INTEGERS && exponent as i64 % 2 != 0;
    times_power(if base < 0.0 && is_odd { -1.0 } else { 1.0 }, base.abs(), exponent.into())
}

/// `base` to the power 1 / `degree`. Rounding that quotient would cost up to three digits.
pub fn root(base: f64, degree: f64) -> f64 {
    let exponent = divide(1.0.into(), degree);
    // No double is a tenth, but a degree of 0.1 stands for the tenth power all the same.
    let is_whole = exponent.high == truncate(exponent.high);
    if base > 0.0 && base.is_finite() && !is_whole {
        times_power(1.0, base, exponent)
    } else {
        pow(base, exponent.high)
    }
}

/// `factor` times `base` to the power `exponent`, for a base of 2 or 10.
pub fn scale(factor: f64, base: f64, exponent: f64) -> f64 {
    if !exponent.is_finite() {
        factor * libm::pow(base, exponent)
    } else if factor == 0.0 || !factor.is_finite() {
        factor
    } else {
        times_power(factor, base, exponent.into())
    }
}

/// `factor` times `base` to the power `exponent`, for finite numbers other than 0 and a positive
/// base. Powers of two are kept apart until the end, so only the result can leave the range.
fn times_power(factor: f64, base: f64, exponent: Pair) -> f64 {
    let logarithm = if is_ordinary(base) { precise_log(base) } else { subnormal_log(base) };
    let estimate = sum(logarithm) * exponent.high;
    if estimate.abs() >= HOPELESS_EXPONENT {
        return factor * libm::exp(estimate);
    }
    let (fraction, twos) = split_exp(multiply(logarithm, exponent));
    let (mantissa, more_twos) = libm::frexp(factor);
    libm::scalbn(sum(multiply(mantissa.into(), fraction)), twos + more_twos)
}

/// The logarithm of the normal number x · 2^52, less 52 · ln 2.
fn subnormal_log(x: f64) -> Pair {
    let Pair { high, low } = precise_log(x / f64::EPSILON);
    add(Pair { high, low: low - 52.0 * LN_2.low }, -52.0 * LN_2.high)
}

/// Positive, finite and not subnormal.
fn is_ordinary(x: f64) -> bool {
    (f64::MIN_POSITIVE..=f64::MAX).contains(&x)
}

/// e^x, for an `x` within [`ORDINARY_EXPONENT`].
#[inline]
fn exp_of(x: Pair) -> f64 {
    let (fraction, twos) = split_exp(x);
    // The power of two goes straight into the exponent field.
    f64::from_bits(sum(fraction).to_bits().wrapping_add_signed(i64::from(twos) << 52))
}

/// e^x as a number from about 1 to 2, and the power of two that multiplies it.
///
/// With x = k · ln 2 / 128 + r, e^x = 2^(k / 128) · e^r, and |r| < 0.003.
#[inline]
fn split_exp(x: Pair) -> (Pair, i32) {
    const STEPS: f64 = POWERS_OF_TWO.len() as f64;
    // Adding this rounds to a whole number, and leaves that number in the lowest bits.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    // Short enough for its product with any k to be exact.
    const STEP_HIGH: f64 = f64::from_bits((LN_2.high / STEPS).to_bits() & u64::MAX << 20);
    const STEP_LOW: f64 = (LN_2.high / STEPS - STEP_HIGH) + LN_2.low / STEPS;

    let rounded = x.high * (STEPS * core::f64::consts::LOG2_E) + ROUNDER;
    let k = rounded - ROUNDER;
    let r = x.high - k * STEP_HIGH - (k * STEP_LOW - x.low);
    let square = r * r;
    let series = r + square * ((0.5 + r * (1.0 / 6.0)) + square * (1.0 / 24.0 + r * (1.0 / 120.0)));

    let k = rounded.to_bits() as i32;
    let Pair { high, low } = POWERS_OF_TWO[k as usize % POWERS_OF_TWO.len()];
    (Pair { high, low: low + high * series }, k >> POWERS_OF_TWO.len().ilog2())
}

/// With x = 2^k · c · (1 + r) for the nearest c in the table, this gives k · ln 2 + ln c + r, and r.
/// The logarithm of x lacks only the later terms of the series for ln(1 + r), and |r| < 0.005.
#[inline]
fn reduce_logarithm(x: f64) -> (Pair, f64) {
    const HALF_A_STEP: u64 = 1 << (tables::STEP_BITS - 1);
    let distance = (x.to_bits() + HALF_A_STEP).wrapping_sub(tables::FIRST_CENTRE.to_bits());
    let k = distance.cast_signed() >> 52;
    let (inverse, logarithm) = LOGARITHMS[(distance >> tables::STEP_BITS) as usize % LOGARITHMS.len()];
    let mantissa = f64::from_bits(x.to_bits().wrapping_sub(k.cast_unsigned() << 52));

    // Nothing is rounded here. The inverse has 9 bits, so both products are exact, and r is a
    // multiple of 2^-61 below 2^-8, or of 2^-60 below 2^-7.
    let upper = upper_half(mantissa);
    let r = (upper * inverse - 1.0) + (mantissa - upper) * inverse;
    let k = k as f64;
    (add(Pair { high: k * LN_2.high + logarithm.high, low: k * LN_2.low + logarithm.low }, r), r)
}

/// The logarithm to about 68 bits, since a power multiplies its error by up to 745.
#[inline]
fn precise_log(x: f64) -> Pair {
    let (start, r) = reduce_logarithm(x);
    let upper = upper_half(r);
    let Pair { high, low } = add(start, -0.5 * upper * upper);
    let rest_of_square = -0.5 * (r - upper) * (r + upper);
    let square = r * r;
    let series = (1.0 / 3.0 - r * 0.25) + square * ((0.2 - r * (1.0 / 6.0)) + square * (1.0 / 7.0 - r * 0.125));
    Pair { high, low: low + rest_of_square + r * square * series }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Numbers from `least` to `most`, spread evenly but not regularly.
    fn samples(least: f64, most: f64) -> impl Iterator<Item = f64> + Clone {
        (1..=20_000).map(move |index| least + (most - least) * (f64::from(index) * 0.618_033_988_749_894_9).fract())
    }

    /// The C library's results are off by little more than half a unit in the last place. Two such
    /// functions are never more than one unit apart, and seldom differ at all.
    #[track_caller]
    fn assert_close(results: impl Iterator<Item = (f64, f64)>) {
        let distances: Vec<u64> = results.map(|(ours, theirs)| ours.to_bits().abs_diff(theirs.to_bits())).collect();
        assert!(distances.iter().all(|&distance| distance <= 1));
        assert!(distances.iter().sum::<u64>() < distances.len() as u64 / 100);
    }

    #[test]
    fn results_agree_with_the_c_library() {
        for size in [1e-9, 1.0, 30.0, 659.0] {
            assert_close(samples(-size, size).map(|x| (exp(x), x.exp())));
            let bases = samples(-size, size).map(f64::exp);
            assert_close(bases.clone().map(|x| (log(x), x.ln())));
            assert_close(bases.clone().map(|x| (log2(x), x.log2())));
            let exponents = samples(-650.0 / size, 650.0 / size).skip(7);
            assert_close(bases.zip(exponents).map(|(x, y)| (pow(x, y), x.powf(y))));
        }
        assert!(samples(0.01, 1e3).all(|x| log10(x).to_bits().abs_diff(x.log10().to_bits()) <= 2));
    }

    #[test]
    fn exact_results_are_exact() {
        for base in -40_i64..=40 {
            for exponent in 0..=9 {
                assert_eq!(pow(base as f64, exponent.into()), base.pow(exponent) as f64);
            }
            assert_eq!(pow((base * base) as f64, 0.5), base.abs() as f64);
        }
        for exponent in -1022..=1023 {
            let power = 2_f64.powi(exponent);
            assert_eq!((pow(2.0, exponent.into()), log2(power)), (power, exponent.into()));
        }
        for exponent in 0..=22 {
            let power = 10_u128.pow(exponent) as f64;
            assert_eq!((pow(10.0, exponent.into()), log10(power)), (power, exponent.into()));
        }
    }

    #[test]
    fn special_arguments_agree_with_the_c_library() {
        let specials = [0.0, 1.0, 2.0, 0.5, 1e16, 5e-324, f64::MIN_POSITIVE, f64::MAX, f64::INFINITY, f64::NAN];
        let specials = specials.into_iter().flat_map(|x| [x, -x]);
        let agree = |ours: f64, theirs: f64| {
            (ours.is_nan() && theirs.is_nan()) || ours.to_bits().abs_diff(theirs.to_bits()) <= 1
        };
        for x in specials.clone() {
            assert!(agree(exp(x), x.exp()) && agree(log(x), x.ln()), "{x}");
            assert!(agree(log2(x), x.log2()) && agree(log10(x), x.log10()), "{x}");
            for y in specials.clone() {
                assert!(agree(pow(x, y), x.powf(y)), "{x} {y}");
            }
        }
    }
}
