//! Arithmetic on ranges of integers.

use crate::ir::arithmetic::{Binary, Relation};

/// The integers from `low` to `high`, both included. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const ALL: Self = Self::new(i64::MIN, i64::MAX);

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
        Some(Self::new(self.low.max(other.low), self.high.min(other.high))).filter(|met| met.low <= met.high)
    }

    /// Like `join`, but a bound that moves goes all the way, so that a loop settles. A lower bound
    /// stops at 0 first, because much follows from that.
    pub fn widen(self, other: Self) -> Self {
        let low = match other.low {
            low if low >= self.low => self.low,
            0.. => 0,
            _ => i64::MIN,
        };
        Self::new(low, if other.high > self.high { i64::MAX } else { self.high })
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
            Binary::Divide => None,
            Binary::Remainder => {
                let largest = x.low.unsigned_abs().max(x.high.unsigned_abs()).saturating_sub(1) as i64;
                Some(Self::new(y.low.clamp(-largest, 0), y.high.clamp(0, largest)))
            }
        }
    }

    /// A sum in which the extreme values stand for "no bound", and so never move or wrap.
    pub fn unbounded_sum(self, other: Self) -> Self {
        let add =
            |a: i64, b: i64, none: i64| if a == none || b == none { none } else { a.checked_add(b).unwrap_or(none) };
        Self::new(add(self.low, other.low, i64::MIN), add(self.high, other.high, i64::MAX))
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
