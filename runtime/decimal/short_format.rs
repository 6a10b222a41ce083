//! The quick way to print a double, for numbers of ordinary size and up to 18 digits.
//!
//! A double is m · 2^e, so its digits up to the d-th decimal are m · 5^d · 2^(e + d). For d up to
//! 27 the product fits in 128 bits, and a shift gives the exact quotient and remainder.

use super::super::digits;

const MOST_DIGITS: usize = 18;
const POWERS_OF_FIVE: [u64; 28] = {
    let mut powers = [1; _];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = 5 * powers[index - 1];
        index += 1;
    }
    powers
};

/// A number as ASCII text.
pub struct ShortText {
    bytes: [u8; 40],
    length: usize,
}

impl ShortText {
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    /// `number` / 10^`decimals` with all those decimals, and with the sign of `value`.
    fn new(value: f64, number: u64, decimals: usize) -> Self {
        let mut text = Self { bytes: [0; _], length: 0 };
        if value.is_sign_negative() {
            text.push(b'-');
        }
        let mut buffer = [0; _];
        let count = digits::format(number.cast_signed(), &mut buffer);
        // Positions count from the last digit. Zeros fill those that the number does not reach.
        for position in (0..count.max(decimals + 1)).rev() {
            text.push(if position < count { buffer[count - 1 - position] } else { b'0' });
            if position == decimals && decimals > 0 {
                text.push(b'.');
            }
        }
        text
    }

    fn push(&mut self, byte: u8) {
        self.bytes[self.length] = byte;
        self.length += 1;
    }

    /// The exponent must be below 100 in size.
    fn with_exponent(mut self, exponent: i32) -> Self {
        let size = exponent.unsigned_abs() as u8;
        for byte in [b'E', if exponent < 0 { b'-' } else { b'+' }, b'0' + size / 10, b'0' + size % 10] {
            self.push(byte);
        }
        self
    }
}

/// C's `%.*f`.
pub fn fixed(value: f64, decimals: usize) -> Option<ShortText> {
    Some(ShortText::new(value, scale(value, decimals)?, decimals))
}

/// C's `%.*E`.
pub fn scientific(value: f64, decimals: usize) -> Option<ShortText> {
    let (number, exponent) = leading_digits(value, decimals + 1)?;
    Some(ShortText::new(value, number, decimals).with_exponent(exponent))
}

/// C's `%.*G`, for at least one significant digit.
pub fn general(value: f64, significant: usize) -> Option<ShortText> {
    let whole = value as i32;
    if value == f64::from(whole) && (significant >= 10 || whole == 0) {
        return Some(ShortText::new(value, whole.unsigned_abs().into(), 0));
    }
    let (mut number, exponent) = leading_digits(value, significant)?;
    // `leading_digits` has refused a number with more digits before its point than are significant.
    let needs_exponent = exponent < -4;
    let mut decimals = if needs_exponent { significant - 1 } else { (significant as i32 - 1 - exponent) as usize };
    while decimals > 0 && number % 10 == 0 {
        number /= 10;
        decimals -= 1;
    }
    let text = ShortText::new(value, number, decimals);
    Some(if needs_exponent { text.with_exponent(exponent) } else { text })
}

/// The first `count` digits of `value`, rounded, and the power of ten that the first stands for.
fn leading_digits(value: f64, count: usize) -> Option<(u64, i32)> {
    if count > MOST_DIGITS || !value.is_normal() {
        return None;
    }
    // 78,913 / 2^18 is just below log10(2). The guess is right, or too low by one.
    let mut exponent = (binary_exponent(value) * 78_913) >> 18;
    loop {
        let number = scale(value, usize::try_from(count as i32 - 1 - exponent).ok()?)?;
        if number < POWERS_OF_FIVE[count] << count {
            return Some((number, exponent));
        }
        exponent += 1;
    }
}

fn binary_exponent(value: f64) -> i32 {
    (value.abs().to_bits() >> 52) as i32 - 1023
}

/// |`value`| · 10^`decimals`, rounded to the nearest whole number and halves to the even one.
fn scale(value: f64, decimals: usize) -> Option<u64> {
    let power_of_five = *POWERS_OF_FIVE.get(decimals)?;
    let mantissa = value.to_bits() % (1 << 52) + (1 << 52);
    let product = u128::from(mantissa) * u128::from(power_of_five);
    let rounded = match 52 - binary_exponent(value) - decimals as i32 {
        // The product is below 2^116. Zero and the subnormal numbers end up here too.
        128.. => 0,
        shift @ 1.. => {
            let is_odd = product >> shift & 1;
            (product + (1 << (shift - 1)) - 1 + is_odd) >> shift
        }
        shift @ -10.. => product << -shift,
        _ => return None,
    };
    i64::try_from(rounded).ok().map(i64::cast_unsigned)
}
