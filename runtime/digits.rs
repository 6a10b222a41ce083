//! Integers to decimal text, eight digits at a time.

/// A sign, 19 digits, and room for the last store to run over.
pub const ROOM: usize = 32;

const EIGHT_DIGITS: u64 = 100_000_000;
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// The eight digits of a number below 10^8, the first in the lowest byte. Each step halves every
/// field of the word at once, dividing by a multiplication and a shift.
fn spread(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let twos = hundreds | ((fours - hundreds * 100) << 16);
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | ((twos - tens * 10) << 8)
}

/// Writes `value` at the start of `buffer` and gives its length. Later bytes may change too.
#[inline]
pub fn format(value: i64, buffer: &mut [u8; ROOM]) -> usize {
    buffer[0] = b'-';
    let mut length = usize::from(value < 0);
    let mut put = |digits: u64, count: usize| {
        buffer[length..length + 8].copy_from_slice(&(digits | ZEROS).to_le_bytes());
        length += count;
    };
    let magnitude = value.unsigned_abs();
    let (first, rest) = match magnitude {
        ..EIGHT_DIGITS => (magnitude, 0),
        EIGHT_DIGITS..10_000_000_000_000_000 => (magnitude / EIGHT_DIGITS, 1),
        _ => (magnitude / EIGHT_DIGITS / EIGHT_DIGITS, 2),
    };
    let digits = spread(first);
    // The last digit stays even if it is 0.
    let leading_zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
    put(digits >> (8 * leading_zeros), 8 - leading_zeros);
    if rest == 2 {
        put(spread(magnitude / EIGHT_DIGITS % EIGHT_DIGITS), 8);
    }
    if rest >= 1 {
        put(spread(magnitude % EIGHT_DIGITS), 8);
    }
    length
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_the_standard_library() {
        let around_powers = (0..19).flat_map(|power| (-2..=2).map(move |step| 10_i64.pow(power) + step));
        let every_four_digits = (0..10_000).map(|number| number * 1_0001_0001_0001);
        for value in
            around_powers.chain(every_four_digits).flat_map(|value| [value, -value]).chain([i64::MIN, i64::MAX])
        {
            let mut buffer = [0; _];
            let length = super::format(value, &mut buffer);
            assert_eq!(&buffer[..length], value.to_string().as_bytes());
        }
    }
}
