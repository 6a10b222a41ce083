//! The tables of `powers.rs`, computed at compile time from Taylor series in fixed point.

use super::pair::Pair;

/// A number times 2^100.
type Fixed = i128;
const POINT: u32 = 100;
const ONE: Fixed = 1 << POINT;

const FIXED_LN_2: Fixed = logarithm(2, 1);

/// The high parts of logarithms stop at 2^-42, so that k · ln 2 + ln c is exact for every exponent k.
const LOGARITHM_BITS: u32 = 42;

pub const LN_2: Pair = split(FIXED_LN_2, LOGARITHM_BITS);
pub const INVERSE_LN_2: Pair = split(inverse(FIXED_LN_2), 52);
pub const INVERSE_LN_10: Pair = split(inverse(3 * FIXED_LN_2 + logarithm(5, 4)), 52);

/// 2^(index / 128).
pub static POWERS_OF_TWO: [Pair; 128] = {
    let mut table = [Pair { high: 0.0, low: 0.0 }; _];
    let mut index = 0;
    while index < table.len() {
        table[index] = split(exponential(FIXED_LN_2 * index as Fixed / table.len() as Fixed), 52);
        index += 1;
    }
    table
};

/// The centres of [`LOGARITHMS`] are the doubles from this one up to its double whose lowest
/// `STEP_BITS` bits are 0. One of them is 1, so a logarithm near 0 keeps all its precision.
pub const FIRST_CENTRE: f64 = 0.75;
pub const STEP_BITS: u32 = 44;

/// For a number c near each centre: 1 / c, which is a multiple of 1 / 256, and ln c.
pub static LOGARITHMS: [(f64, Pair); 256] = {
    let mut table = [(0.0, Pair { high: 0.0, low: 0.0 }); _];
    let mut index = 0;
    while index < table.len() {
        let centre = f64::from_bits(FIRST_CENTRE.to_bits() + ((index as u64) << STEP_BITS));
        let numerator = (256.0 / centre + 0.5) as Fixed;
        table[index] = (numerator as f64 / 256.0, split(logarithm(256, numerator), LOGARITHM_BITS));
        index += 1;
    }
    table
};

/// The high part keeps `bits` bits after the point.
const fn split(value: Fixed, bits: u32) -> Pair {
    let high = value >> (POINT - bits) << (POINT - bits);
    Pair { high: high as f64 / ONE as f64, low: (value - high) as f64 / ONE as f64 }
}

/// ln(p / q) = 2 · (s + s³ / 3 + s⁵ / 5 + …), where s = (p − q) / (p + q).
const fn logarithm(p: Fixed, q: Fixed) -> Fixed {
    let mut power = ONE * (p - q) / (p + q);
    let mut divisor = 1;
    let mut sum = 0;
    while power != 0 {
        sum += power / divisor;
        power = power * (p - q) * (p - q) / ((p + q) * (p + q));
        divisor += 2;
    }
    2 * sum
}

/// e^x = 1 + x + x² / 2! + …, for x from 0 to 1.
const fn exponential(x: Fixed) -> Fixed {
    let mut term = ONE;
    let mut count = 0;
    let mut sum = 0;
    while term != 0 {
        sum += term;
        count += 1;
        term = multiply(term, x) / count;
    }
    sum
}

/// Multiplies by halves, since the whole product has 200 bits.
const fn multiply(a: Fixed, b: Fixed) -> Fixed {
    const HALF: u32 = POINT / 2;
    let (a_high, a_low) = (a >> HALF, a % (1 << HALF));
    let (b_high, b_low) = (b >> HALF, b % (1 << HALF));
    a_high * b_high + ((a_high * b_low + a_low * b_high) >> HALF)
}

/// Long division, one bit at a time.
const fn inverse(value: Fixed) -> Fixed {
    let mut quotient = ONE / value;
    let mut remainder = ONE % value;
    let mut bits = 0;
    while bits < POINT {
        quotient = 2 * quotient + 2 * remainder / value;
        remainder = 2 * remainder % value;
        bits += 1;
    }
    quotient
}
