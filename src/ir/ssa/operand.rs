//! Values, constants and their types.

use cranelift_entity::entity_impl;
use smallvec::SmallVec;

use crate::ir;
use crate::ir::arithmetic::bits;

/// The result of an instruction, or the parameter of a block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);
entity_impl!(Value, "v");

/// Every function's first parameter: the address of the first cell that it owns.
pub const FRAME: Value = Value(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    /// A cell of an integer dialect, a whole number of Mouse-2002, or a count.
    Integer,
    /// A cell of Mouse-2002.
    Double,
    /// The address of a frame in Mouse's memory. A program sees it only once it has become a cell.
    Address,
    /// A native pointer, which a program never sees.
    Pointer,
    /// A vector of two integers.
    Integers,
    /// A vector of two doubles.
    Doubles,
}

impl From<ir::Type> for Type {
    fn from(cell: ir::Type) -> Self {
        match cell {
            ir::Type::Integer => Self::Integer,
            ir::Type::Double => Self::Double,
        }
    }
}

impl Type {
    /// What fills an argument that will not be used.
    pub fn zero(self) -> Operand {
        match self {
            Self::Integer => Operand::Integer(0),
            Self::Double => Operand::Double(0),
            Self::Address => Operand::Address(0),
            Self::Pointer => Operand::Null,
            Self::Integers | Self::Doubles => unreachable!("a vector never leaves the loop that it was made for"),
        }
    }

    /// The vector with two lanes of this type.
    pub fn vector(self) -> Self {
        if self == Self::Double { Self::Doubles } else { Self::Integers }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operand {
    Value(Value),
    Integer(i64),
    /// The bits of a double, so that −0 differs from 0 and a NaN equals itself.
    Double(i64),
    Address(i64),
    Null,
}

pub type Operands = SmallVec<[Operand; 2]>;

impl From<Value> for Operand {
    fn from(value: Value) -> Self {
        Self::Value(value)
    }
}

impl From<i64> for Operand {
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

impl From<f64> for Operand {
    fn from(double: f64) -> Self {
        Self::Double(bits(double))
    }
}

impl Operand {
    /// The constant cell with these bits.
    pub fn cell(cell: ir::Type, bits: i64) -> Self {
        match cell {
            ir::Type::Integer => Self::Integer(bits),
            ir::Type::Double => Self::Double(bits),
        }
    }

    pub fn value(self) -> Option<Value> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    pub fn is_power_of_two(self) -> bool {
        matches!(self, Self::Integer(constant) if constant.count_ones() == 1)
    }

    /// The number that a constant integer or address stands for.
    pub fn integer(self) -> Option<i64> {
        match self {
            Self::Integer(number) | Self::Address(number) => Some(number),
            _ => None,
        }
    }
}
