//! The arithmetic of Mouse-2002 that takes more than a line.

use super::pair::{self, Pair};
use super::{Call, Results, one, powers};

pub fn truncate(value: f64) -> f64 {
    // From 2^52 on, every double is a whole number.
    if value.abs() < (1_u64 << 52) as f64 { (value as i64 as f64).copysign(value) } else { value }
}

/// To the nearest whole number, halves away from zero.
pub fn round(value: f64) -> f64 {
    // Adding a full half would carry 0.49…9 up to 1.
    truncate(value + 0.5_f64.next_down().copysign(value))
}

/// The integer that stands for `value` where one is needed. Numbers that are too large saturate,
/// and a NaN counts as the lowest, so that none of them is a valid address.
pub fn to_integer(value: f64) -> i64 {
    let truncated = value as i64;
    if truncated as f64 == value {
        truncated
    } else if value.is_nan() {
        i64::MIN
    } else {
        round(value) as i64
    }
}

pub fn fits_integer(value: f64) -> bool {
    (i64::MIN as f64..-(i64::MIN as f64)).contains(&value)
}

/// Turns the bits of a double into its packed form, or back. Each integer of at most 2^53 changes
/// places with the bits of the double that equals it, and all other patterns stay.
pub fn repack(pattern: i64) -> i64 {
    let is_small = |integer: i64| integer.unsigned_abs() <= 1 << 53;
    let bits_of = |integer: i64| (integer as f64).to_bits().cast_signed();
    if is_small(pattern) {
        return bits_of(pattern);
    }
    let whole = f64::from_bits(pattern.cast_unsigned()) as i64;
    if is_small(whole) && bits_of(whole) == pattern { whole } else { pattern }
}

/// `\`: the remainder of the truncated operands. Like an integer, it is never −0.
pub fn remainder(y: f64, x: f64) -> f64 {
    if fits_integer(y)
        && fits_integer(x)
        && let Some(remainder) = (y as i64).checked_rem(x as i64)
    {
        return remainder as f64;
    }
    fmod(truncate(y), truncate(x)) + 0.0
}

/// C's `fmod`, for a divisor that is not subnormal. That of `libm` would need 128-bit division from
/// the toolchain, and the runtime is linked without one.
pub(super) fn fmod(y: f64, x: f64) -> f64 {
    if !y.is_finite() || x.is_nan() || x == 0.0 {
        return f64::NAN;
    }
    if y.abs() < x.abs() {
        return y;
    }
    let mantissa = |value: f64| value.to_bits() % (1 << 52) + (1 << 52);
    let exponent = |value: f64| (value.abs().to_bits() >> 52) as i32 - 1075;
    // Long division. A mantissa has 53 bits, so each step can bring down 11 more.
    let mut rest = mantissa(y) % mantissa(x);
    let mut bits_left = exponent(y) - exponent(x);
    while bits_left > 0 {
        let step = bits_left.min(11);
        rest = (rest << step) % mantissa(x);
        bits_left -= step;
    }
    libm::scalbn(rest as f64, exponent(x)).copysign(y)
}

/// Seconds, or minutes and seconds, lose their last bits in decimal fractions of an hour. This
/// restores them, which keeps 1.15 from reading as 14 minutes and 99.99… seconds.
fn tidy_seconds(seconds: f64, per_minute: f64) -> f64 {
    let microseconds = round(seconds * 1e6) / 1e6;
    // The argument was rounded once, and so was its product with the seconds in an hour.
    let is_rounding_error = (microseconds - seconds).abs() <= 2.0 * f64::EPSILON * seconds;
    // A sum of many times may fall short by more, and just before a minute that changes every digit.
    let completes_minute = microseconds > seconds && fmod(microseconds, per_minute) == 0.0;
    if is_rounding_error || completes_minute { microseconds } else { seconds }
}

impl Call<'_> {
    fn check_power(&mut self, base: f64, exponent: f64) -> Result<&mut Self, super::Error> {
        self.require(base != 0.0 || exponent > 0.0, "a power above 0 for a base of 0")?;
        self.require(base >= 0.0 || exponent == truncate(exponent), "a whole power for a negative base")
    }

    pub(super) fn power(&mut self) -> Results {
        self.check_power(self.y, self.x)?;
        one(powers::pow(self.y, self.x))
    }

    pub(super) fn root(&mut self) -> Results {
        self.require(self.x != 0.0, "a degree other than 0")?;
        self.check_power(self.y, 1.0 / self.x)?;
        one(powers::root(self.y, self.x))
    }

    pub(super) fn logarithm(&mut self, log: fn(f64) -> f64) -> Results {
        one(log(self.require(self.x > 0.0, "a number above 0")?.x))
    }

    /// The ways to pick `r` of `n` things, in order or not.
    pub(super) fn count(&mut self, n: f64, r: f64, ordered: bool) -> Results {
        let (n, r) = (round(n), round(r));
        self.require(n >= 0.0 && n.is_finite(), "a count that is not negative")?;
        self.require((0.0..=n).contains(&r), "r from 0 to n")?;
        let factors = if ordered { r } else { r.min(n - r) };
        // With a pair's extra bits, a count that a double can hold comes out exactly.
        let (mut product, mut step) = (Pair::from(1.0), 1.0);
        // The product at least doubles each time, so it is infinite long before a huge count ends.
        while step <= factors {
            // Dividing first keeps every step below the result. Dividing by 1 only tidies the pair.
            let quotient = pair::divide(product, if ordered { 1.0 } else { step });
            product = pair::multiply(quotient, pair::add(n.into(), 1.0 - step));
            if !pair::sum(product).is_finite() {
                return one(f64::INFINITY);
            }
            step += 1.0;
        }
        one(round(pair::sum(product)))
    }

    pub(super) fn bits(&mut self, combine: fn(i64, i64) -> i64) -> Results {
        one(combine(self.any_integer(self.y)?, self.any_integer(self.x)?) as f64)
    }

    pub(super) fn shift(&mut self, shift: fn(i64, u32) -> i64) -> Results {
        let count = self.integer(self.x, 0, i64::MAX, "a count that is not negative")?;
        one(shift(self.any_integer(self.y)?, count.min(64) as u32) as f64)
    }

    /// Converts `x` between sexagesimal notations. Each has a scale: how many of its smallest
    /// steps make a minute, 60 for real seconds and 100 for the digits of H.MMSS.
    pub(super) fn sexagesimal(&mut self, from: f64, to: f64) -> Results {
        self.require(self.x.is_finite(), "a finite number")?;
        // Whole hours read the same either way, and the largest would overflow as seconds.
        if self.x == truncate(self.x) {
            return one(self.x);
        }
        let divide = |steps: f64| {
            let rest = fmod(steps, from);
            (round((steps - rest) / from), rest)
        };
        let (minutes, seconds) = divide(tidy_seconds(self.x.abs() * (from * from), from));
        let (hours, minutes) = divide(minutes);
        one((((hours * to + minutes) * to + seconds) / (to * to)).copysign(self.x))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn repacking_twice_gives_every_double_back() {
        let limit = (1_u64 << 53) as f64;
        for double in
            [0.0, -0.0, 1.0, -7.0, 0.5, 5e-324, limit, -limit, limit + 2.0, f64::MIN, -f64::INFINITY, -f64::NAN]
        {
            let pattern = double.to_bits().cast_signed();
            assert_eq!(super::repack(super::repack(pattern)), pattern, "{double}");
            let is_whole = double.abs() <= limit && (double as i64 as f64).to_bits() == double.to_bits();
            assert_eq!(super::repack(pattern).unsigned_abs() <= 1 << 53, is_whole, "{double}");
        }
    }

    #[test]
    fn rounding_and_remainders_agree_with_the_standard_library() {
        let edges =
            [0.0, 0.5, 1.5, 2.5, 60.0, 2_f64.powi(52), 2_f64.powi(63), 1e300, f64::MAX, f64::INFINITY, f64::NAN];
        let near_edges = edges.into_iter().flat_map(|x| [x.next_down(), x, x.next_up()]);
        let values: Vec<f64> = near_edges.chain((0..90).map(|step| 2.9_f64.powi(step))).flat_map(|x| [x, -x]).collect();
        let same = |ours: f64, theirs: f64| ours.to_bits() == theirs.to_bits() || (ours.is_nan() && theirs.is_nan());
        for &y in &values {
            assert!(same(super::truncate(y), y.trunc()) && same(super::round(y), y.round()), "{y}");
            for &x in &values {
                assert!(same(super::remainder(y, x), y.trunc() % x.trunc() + 0.0), "{y} {x}");
            }
        }
    }
}
