//! The pure operations and their meaning. The interpreter and constant folding both use it.

use self::Type::{Double, Integer};
use crate::runtime::decimal;

/// What 64 bits stand for. The IR keeps a constant of either type as an `i64` of those bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Integer,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// Operations on the bits of two integers. A shift is by 0 to 63 places, and keeps the sign going right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bitwise {
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    RotateRight,
}

impl Bitwise {
    pub fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight)
    }

    pub fn apply(self, y: i64, x: i64) -> i64 {
        match self {
            Self::And => y & x,
            Self::Or => y | x,
            Self::Xor => y ^ x,
            Self::ShiftLeft => y.wrapping_shl(x as u32),
            Self::ShiftRight => y.wrapping_shr(x as u32),
            Self::RotateRight => y.rotate_right(x as u32),
        }
    }
}

/// Operations on a double.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Absolute,
    Truncate,
    Round,
    SquareRoot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    GreaterOrEqual,
    Greater,
    /// Unlike `GreaterOrEqual`, this holds for a NaN.
    NotLess,
    /// Less, as unsigned integers: one comparison for both ends of a range that starts at 0.
    Below,
}

pub fn double(bits: i64) -> f64 {
    f64::from_bits(bits.cast_unsigned())
}

pub fn bits(value: f64) -> i64 {
    value.to_bits().cast_signed()
}

impl Type {
    /// The cell that holds a small integer.
    pub fn cell(self, integer: i64) -> i64 {
        match self {
            Integer => integer,
            Double => bits(integer as f64),
        }
    }

    /// A cell as an address or a byte.
    pub fn rounded(self, cell: i64) -> i64 {
        match self {
            Integer => cell,
            Double => decimal::to_integer(double(cell)),
        }
    }

    /// A cell as the number of a parameter.
    pub fn truncated(self, cell: i64) -> i64 {
        match self {
            Integer => cell,
            Double => double(cell) as i64,
        }
    }
}

impl Binary {
    /// Whether this operation with `x` on the right is a division by zero.
    pub fn divides_by_zero(self, cell: Type, x: i64) -> bool {
        match (self, cell) {
            (Self::Divide | Self::Remainder, Integer) => x == 0,
            (Self::Divide, Double) => double(x) == 0.0,
            (Self::Remainder, Double) => double(x).abs() < 1.0,
            _ => false,
        }
    }

    /// The result, or `None` for a division by zero.
    pub fn apply(self, cell: Type, y: i64, x: i64) -> Option<i64> {
        (!self.divides_by_zero(cell, x)).then(|| match (self, cell) {
            (Self::Add, Integer) => y.wrapping_add(x),
            (Self::Subtract, Integer) => y.wrapping_sub(x),
            (Self::Multiply, Integer) => y.wrapping_mul(x),
            (Self::Divide, Integer) => y.wrapping_div(x),
            (Self::Remainder, Integer) => y.wrapping_rem(x),
            (Self::Add, Double) => bits(double(y) + double(x)),
            (Self::Subtract, Double) => bits(double(y) - double(x)),
            (Self::Multiply, Double) => bits(double(y) * double(x)),
            (Self::Divide, Double) => bits(double(y) / double(x)),
            (Self::Remainder, Double) => bits(decimal::remainder(double(y), double(x))),
        })
    }
}

impl Unary {
    /// The result, or `None` for the root of a negative number.
    pub fn apply(self, x: i64) -> Option<i64> {
        let x = double(x);
        Some(bits(match self {
            Self::Negate => -x,
            Self::Absolute => x.abs(),
            Self::Truncate => decimal::truncate(x),
            Self::Round => decimal::round(x),
            Self::SquareRoot if x < 0.0 => return None,
            Self::SquareRoot => x.sqrt(),
        }))
    }
}

impl Relation {
    /// The relation that holds between two cells exactly when this one does not, if there is one.
    pub fn negated(self, cell: Type) -> Option<Self> {
        Some(match (self, cell) {
            (Self::Equal, _) => Self::NotEqual,
            (Self::NotEqual, _) => Self::Equal,
            (Self::NotLess, _) => Self::Less,
            (Self::Less, Double) => Self::NotLess,
            (Self::Below, _) | (_, Double) => return None,
            (Self::Less, Integer) => Self::GreaterOrEqual,
            (Self::LessOrEqual, Integer) => Self::Greater,
            (Self::GreaterOrEqual, Integer) => Self::Less,
            (Self::Greater, Integer) => Self::LessOrEqual,
        })
    }

    /// The same relation with its sides exchanged, if there is one.
    pub fn mirrored(self) -> Option<Self> {
        Some(match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Greater => Self::Less,
            Self::Equal | Self::NotEqual => self,
            Self::NotLess | Self::Below => return None,
        })
    }

    pub fn holds(self, cell: Type, y: i64, x: i64) -> bool {
        use std::cmp::Ordering::{Equal, Greater, Less};
        let order = match cell {
            Integer => Some(y.cmp(&x)),
            Double => double(y).partial_cmp(&double(x)),
        };
        match self {
            Self::Less => order == Some(Less),
            Self::LessOrEqual => matches!(order, Some(Less | Equal)),
            Self::Equal => order == Some(Equal),
            Self::NotEqual => order != Some(Equal),
            Self::GreaterOrEqual => matches!(order, Some(Greater | Equal)),
            Self::Greater => order == Some(Greater),
            Self::NotLess => order != Some(Less),
            Self::Below => y.cast_unsigned() < x.cast_unsigned(),
        }
    }
}

/// How wide the cells of an integer dialect are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CellBits {
    /// As on CP/M.
    Sixteen,
    /// As in the C interpreters.
    ThirtyTwo,
    /// mousec's own width.
    #[default]
    SixtyFour,
}

impl CellBits {
    pub(crate) fn count(self) -> u32 {
        match self {
            Self::Sixteen => 16,
            Self::ThirtyTwo => 32,
            Self::SixtyFour => 64,
        }
    }

    /// The highest value that a cell can hold.
    pub(crate) fn highest(self) -> i64 {
        i64::MAX >> (64 - self.count())
    }

    /// The cell that an integer becomes: its low bits, with their sign.
    pub(crate) fn wrap(self, integer: i64) -> i64 {
        let unused = 64 - self.count();
        integer << unused >> unused
    }
}
