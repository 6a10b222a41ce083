//! Arithmetic on ranges of integers.

use std::fmt;

use crate::ir::arithmetic::{Binary, Bitwise, CellBits, Relation};

/// The integers from `low` to `high`, both included. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const ALL: Self = Self::new(i64::MIN, i64::MAX);
    /// Every whole number in this range is a double. They have 54 bits, so "and" and "or" cannot leave it.
    pub const EXACT: Self = Self::new(-(1 << 53), (1 << 53) - 1);

    pub const fn new(low: i64, high: i64) -> Self {
        Self { low, high }
    }

    pub const fn exactly(value: i64) -> Self {
        Self::new(value, value)
    }

    pub fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn join(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        let common = Self::new(self.low.max(other.low), self.high.min(other.high));
        if common.low <= common.high { Some(common) } else { None }
    }

    pub fn includes(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// From `-bound` to `bound`.
    pub const fn within(bound: i64) -> Self {
        Self::new(-bound, bound)
    }

    /// All that a cell of this width can hold.
    pub fn of_cell(bits: CellBits) -> Self {
        Self::new(-bits.highest() - 1, bits.highest())
    }

    /// How far apart its ends are.
    pub fn width(self) -> u64 {
        self.high.abs_diff(self.low)
    }

    /// The same interval moved by `distance`, or `None` if an end would wrap round.
    pub fn shifted(self, distance: i64) -> Option<Self> {
        Some(Self::new(self.low.checked_add(distance)?, self.high.checked_add(distance)?))
    }

    /// The results of an operation, or `None` if it might wrap round.
    pub fn apply(binary: Binary, y: Self, x: Self) -> Option<Self> {
        let corners = |operate: fn(i64, i64) -> Option<i64>| {
            let [a, b, c, d] =
                [(y.low, x.low), (y.low, x.high), (y.high, x.low), (y.high, x.high)].map(|(y, x)| operate(y, x));
            let (a, b, c, d) = (a?, b?, c?, d?);
            Some(Self::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d)))
        };
        match binary {
            Binary::Add => corners(i64::checked_add),
            Binary::Subtract => corners(i64::checked_sub),
            Binary::Multiply => corners(i64::checked_mul),
            Binary::Divide if !x.contains(0) => corners(i64::checked_div),
            // A quotient is no further from 0 than its dividend. A divisor of 0 has failed its check.
            Binary::Divide if x.low == 0 => Some(y.join(Self::exactly(0))),
            Binary::Divide => Some(Self::within(y.low.checked_abs()?.max(y.high.abs()))),
            Binary::Remainder => {
                let largest = x.low.unsigned_abs().max(x.high.unsigned_abs()).saturating_sub(1) as i64;
                Some(Self::new(y.low.clamp(-largest, 0), y.high.clamp(0, largest)))
            }
        }
    }

    /// The results of an operation on bits.
    pub fn of_bits(bitwise: Bitwise, y: Self, x: Self) -> Self {
        // Neither has more bits than this, apart from copies of its sign.
        let spare = [y.low, y.high, x.low, x.high].map(|end| end.max(!end).leading_zeros()).into_iter().min();
        let mask = i64::MAX.unbounded_shr(spare.unwrap_or(1) - 1);
        match bitwise {
            Bitwise::And if y.low >= 0 && x.low >= 0 => Self::new(0, y.high.min(x.high)),
            Bitwise::And if y.low >= 0 => Self::new(0, y.high),
            Bitwise::And if x.low >= 0 => Self::new(0, x.high),
            Bitwise::Or | Bitwise::Xor if y.low >= 0 && x.low >= 0 => Self::new(0, mask),
            Bitwise::And | Bitwise::Or | Bitwise::Xor => Self::new(!mask, mask),
            Bitwise::ShiftRight => match x.constant() {
                Some(count) => Self::new(bitwise.apply(y.low, count), bitwise.apply(y.high, count)),
                None => y.join(Self::exactly(0)),
            },
            Bitwise::ShiftLeft | Bitwise::RotateRight => Self::ALL,
        }
    }

    /// What remains of `y` and `x` if the relation holds between them, or `None` if it cannot.
    pub fn given(relation: Relation, y: Self, x: Self) -> Option<(Self, Self)> {
        let ordered = |lower: Self, upper: Self, gap: i64| {
            let below = lower.meet(Self::new(i64::MIN, upper.high.checked_sub(gap)?))?;
            Some((below, upper.meet(Self::new(lower.low.checked_add(gap)?, i64::MAX))?))
        };
        let swapped = |(x, y)| (y, x);
        match relation {
            Relation::Less => ordered(y, x, 1),
            Relation::LessOrEqual => ordered(y, x, 0),
            Relation::Greater => ordered(x, y, 1).map(swapped),
            Relation::GreaterOrEqual | Relation::NotLess => ordered(x, y, 0).map(swapped),
            Relation::Equal => y.meet(x).map(|both| (both, both)),
            Relation::NotEqual => Some((y.without(x.constant())?, x.without(y.constant())?)),
            Relation::Below if x.low >= 0 => ordered(y.meet(Self::new(0, i64::MAX))?, x, 1),
            Relation::Below => Some((y, x)),
        }
    }

    fn without(self, value: Option<i64>) -> Option<Self> {
        match value {
            Some(_) if value == self.constant() => None,
            Some(value) if value == self.low => Some(Self::new(self.low + 1, self.high)),
            Some(value) if value == self.high => Some(Self::new(self.low, self.high - 1)),
            _ => Some(self),
        }
    }
}

/// `3..7`, with an end left out where there is no bound.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.low != i64::MIN {
            write!(f, "{}", self.low)?;
        }
        f.write_str("..")?;
        if self.high != i64::MAX {
            write!(f, "{}", self.high)?;
        }
        Ok(())
    }
}
