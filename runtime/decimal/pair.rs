//! Double-double arithmetic: numbers with about 25 more bits than a double has, for results that
//! must be rounded only once.

/// The sum of a large part and a small one.
#[derive(Clone, Copy)]
pub struct Pair {
    pub high: f64,
    pub low: f64,
}

impl From<f64> for Pair {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

/// The nearest double.
pub fn sum(Pair { high, low }: Pair) -> f64 {
    high + low
}

/// The first 26 bits of `x`. The product of two such numbers is exact.
pub fn upper_half(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & u64::MAX << 27)
}

/// Adds `small`, which must not be larger than `pair.high` unless that is 0, and keeps what the
/// addition rounds away.
pub fn add(pair: Pair, small: f64) -> Pair {
    let high = pair.high + small;
    Pair { high, low: pair.high - high + small + pair.low }
}

/// The low part may be as much as 2^-24 of the high one.
#[inline]
pub fn multiply(a: Pair, b: Pair) -> Pair {
    let a_upper = upper_half(a.high);
    let b_upper = upper_half(b.high);
    let a_rest = a.high - a_upper + a.low;
    let b_rest = b.high - b_upper + b.low;
    Pair { high: a_upper * b_upper, low: a_upper * b_rest + a_rest * sum(b) }
}

/// Long division in two steps. The high part is the quotient to within a unit in the last place.
pub fn divide(dividend: Pair, divisor: f64) -> Pair {
    let high = sum(dividend) / divisor;
    let product = multiply(high.into(), divisor.into());
    let remainder = (dividend.high - product.high) + (dividend.low - product.low);
    Pair { high, low: remainder / divisor }
}
