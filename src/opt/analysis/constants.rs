//! Constant folding: what a pure operation gives if all its inputs are constants.

use crate::ir::Type as Cell;
use crate::ir::ssa::Operand::{Double, Integer};
use crate::ir::ssa::{Conversion, Op, Operand};
use crate::runtime::decimal::repack;

/// `None` if an input is no constant, or if the operation would fail.
pub fn fold(op: Op, inputs: &[Operand]) -> Option<Operand> {
    Some(match (op, inputs) {
        (Op::Unary(unary), &[Double(x)]) => Double(unary.apply(x)?),
        (Op::Binary(binary) | Op::Unsigned(binary, _), &[Integer(y), Integer(x)]) => {
            Integer(binary.apply(Cell::Integer, y, x)?)
        }
        (Op::Binary(binary), &[Double(y), Double(x)]) => Double(binary.apply(Cell::Double, y, x)?),
        (Op::Bitwise(bitwise), &[Integer(y), Integer(x)]) => Integer(bitwise.apply(y, x)),
        (Op::TO_DOUBLE, &[Integer(x)]) => Double(Cell::Double.cell(x)),
        (Op::Convert(Conversion::Rounded), &[Double(x)]) => Integer(Cell::Double.rounded(x)),
        (Op::Convert(Conversion::Truncated), &[Double(x)]) => Integer(Cell::Double.truncated(x)),
        (Op::Convert(Conversion::Bits), &[Double(x)]) => Integer(x),
        (Op::PACK, &[Double(x)]) => Integer(repack(x)),
        (Op::UNPACK, &[Integer(x)]) => Double(repack(x)),
        (Op::Convert(Conversion::Wrap(bits)), &[Integer(x)]) => Integer(bits.wrap(x)),
        _ => return None,
    })
}
