//! The values of SSA code as it runs, and its pure operations.
//!
//! Some operations hold only for some operands: a division may claim that they have few bits. A pass
//! may move such an operation to where its claim is false, as long as nothing then depends on the
//! result. So the result is *poison*, as in LLVM. Poison spreads through pure operations, and is a
//! fault only when it reaches an effect.

use crate::ir;
use crate::ir::arithmetic::{Binary, Relation, bits, double};
use crate::ir::ssa::{Conversion, Op, Operand, Type};
use crate::runtime::decimal::repack;

/// A value of any type. Only a vector uses its second lane.
#[derive(Clone, Copy, Default)]
pub struct Word {
    pub lanes: [i64; 2],
    pub is_poison: bool,
}

impl Word {
    pub const POISON: Self = Self { lanes: [0; 2], is_poison: true };

    pub fn new(bits: i64) -> Self {
        Self { lanes: [bits, 0], is_poison: false }
    }

    pub fn of_constant(operand: Operand) -> Self {
        match operand {
            Operand::Integer(bits) | Operand::Double(bits) | Operand::Address(bits) => Self::new(bits),
            Operand::Null | Operand::Value(_) => Self::POISON,
        }
    }

    pub fn bits(self) -> i64 {
        self.lanes[0]
    }
}

/// Machine code would divide by zero.
pub struct DivisionByZero;

/// The type of each lane.
pub fn lane_type(kind: Type) -> ir::Type {
    if matches!(kind, Type::Double | Type::Doubles) { ir::Type::Double } else { ir::Type::Integer }
}

/// The result of a pure operation whose first input is of this type.
pub fn evaluate(op: Op, kind: Type, inputs: &[Word]) -> Result<Word, DivisionByZero> {
    let is_poison = inputs.iter().any(|input| input.is_poison);
    match (op, inputs) {
        (Op::Pair, [first, second]) => Ok(Word { lanes: [first.bits(), second.bits()], is_poison }),
        (Op::Convert(Conversion::Sum), [Word { lanes: [first, second], .. }]) => {
            Ok(Word { is_poison, ..Word::new(first.wrapping_add(*second)) })
        }
        _ => {
            let mut result = Word::default();
            for lane in 0..if matches!(kind, Type::Integers | Type::Doubles) { 2 } else { 1 } {
                let scalar = in_lane(op, lane_type(kind), inputs, lane)?;
                result.lanes[lane] = scalar.bits();
                result.is_poison |= scalar.is_poison;
            }
            Ok(result)
        }
    }
}

fn in_lane(op: Op, cell: ir::Type, inputs: &[Word], lane: usize) -> Result<Word, DivisionByZero> {
    let (y, x) = (inputs[0].lanes[lane], inputs.get(1).map_or(0, |input| input.lanes[lane]));
    let mut is_poison = inputs.iter().take(2).any(|input| input.is_poison);
    let holds = |relation: Relation| relation.holds(cell, y, x);
    let result = match op {
        Op::Unary(unary) => unary.apply(y),
        Op::Binary(Binary::Divide) if cell == ir::Type::Double => Binary::Divide.apply(cell, y, x),
        Op::Binary(binary) => Some(binary.apply(cell, y, x).ok_or(DivisionByZero)?),
        Op::Unsigned(binary, count) => {
            // Machine code may look at the low bits alone, unless the divisor is a constant.
            let fits = |operand: i64| operand >> count == 0;
            let result = binary.apply(cell, y, x).ok_or(DivisionByZero)?;
            if fits(y) && x > 0 { Some(result) } else { None }
        }
        Op::Bitwise(bitwise) if bitwise.is_shift() && !(0..64).contains(&x) => None,
        Op::Bitwise(bitwise) => Some(bitwise.apply(y, x)),
        Op::Convert(conversion) => convert(conversion, y),
        Op::Compare(relation) => Some(holds(relation).into()),
        Op::Select(relation) => {
            let chosen = inputs[if holds(relation) { 2 } else { 3 }];
            is_poison |= chosen.is_poison;
            Some(chosen.lanes[lane])
        }
        Op::Locate(_) => Some(y),
        _ => unreachable!("the other operations are not pure"),
    };
    Ok(Word { is_poison: is_poison || result.is_none(), ..Word::new(result.unwrap_or(bits_of_poison(y))) })
}

/// Poison has bits too, since a guard may test it and a load may take it as its index. For half of
/// the operands they pass most guards. For the others they lie outside all memory, which shows up
/// a load that has no guard.
fn bits_of_poison(operand: i64) -> i64 {
    if operand % 2 == 0 { 1 } else { 1 - (1 << 40) }
}

/// `None` for an operand that the conversion is not meant for.
fn convert(conversion: Conversion, x: i64) -> Option<i64> {
    Some(match conversion {
        Conversion::ToInteger | Conversion::Bits => x,
        Conversion::ToDouble if x.unsigned_abs() > 1 << 53 => return None,
        Conversion::ToDouble => bits(x as f64),
        Conversion::Rounded => ir::Type::Double.rounded(x),
        Conversion::Truncated => ir::Type::Double.truncated(x),
        // As in machine code: the low 51 bits of a sum in which doubles are 1 apart.
        Conversion::Whole => bits(double(x) + 1.5 * (1_u64 << 52) as f64) << 13 >> 13,
        Conversion::Pack | Conversion::Unpack => repack(x),
        Conversion::Wrap(width) => width.wrap(x),
        Conversion::Sum => unreachable!("it takes a whole vector"),
    })
}
