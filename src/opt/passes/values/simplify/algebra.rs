//! The identities of pure operations. Integers wrap, so they obey the usual laws of sums and
//! products. Doubles obey hardly any, and are left alone unless they are plainly small and whole.

use crate::ir::Type as Cell;
use crate::ir::arithmetic::{Binary, Relation, Unary, double};
use crate::ir::ssa::Operand::{Address, Double, Integer};
use crate::ir::ssa::{Conversion, Function, Op, Operand, Test, Type};
use crate::ir::stack::Service;
use crate::opt::analysis::constants::fold;
use crate::opt::analysis::definitions::Definitions;

/// Where rules look values up, and add the instructions that they need.
pub trait Rewriter {
    fn function(&self) -> &Function;
    fn definitions(&self) -> &Definitions;
    /// The result of a pure operation, in its simplest form.
    fn compute(&mut self, op: Op, inputs: &[Operand]) -> Operand;
}

/// How far a rule looks back through definitions. That covers an index into a table with two dimensions.
const DEPTH: usize = 4;

/// What a pure operation can be replaced with, if anything.
pub fn rewrite(code: &mut impl Rewriter, op: Op, inputs: &[Operand]) -> Option<Operand> {
    match (op, inputs) {
        _ if let Some(constant) = fold(op, inputs) => Some(constant),
        (Op::Unary(Unary::Truncate | Unary::Round), &[x]) => converted(code, x).map(|_| x),
        (Op::Binary(binary), &[y, x]) => match code.function().type_of(y) {
            Type::Integer | Type::Address => integers(code, binary, y, x),
            Type::Double => small_doubles(code, binary, y, x),
            _ => None,
        },
        (Op::Convert(conversion), &[x]) => convert(code, conversion, x),
        (Op::Compare(relation), &[y, x]) => compare(code, Test::new(y, relation, x)),
        (Op::Select(relation), &[y, x, then, otherwise]) => select(code, Test::new(y, relation, x), then, otherwise),
        _ => None,
    }
}

fn compare(code: &mut impl Rewriter, written: Test) -> Option<Operand> {
    let test = simplest_test(code, written);
    match decide(test) {
        Some(holds) => Some(Integer(holds.into())),
        None if test != written => Some(code.compute(Op::Compare(test.relation), &test.sides())),
        None => None,
    }
}

fn select(code: &mut impl Rewriter, written: Test, then: Operand, otherwise: Operand) -> Option<Operand> {
    let test = simplest_test(code, written);
    match (decide(test), then, otherwise) {
        _ if then == otherwise => Some(then),
        (Some(holds), ..) => Some(if holds { then } else { otherwise }),
        (_, Integer(1), Integer(0)) => Some(code.compute(Op::Compare(test.relation), &test.sides())),
        _ if test != written => {
            Some(code.compute(Op::Select(test.relation), &[test.left, test.right, then, otherwise]))
        }
        _ => None,
    }
}

/// A constant goes to the right, and two constants in a row become one.
fn integers(code: &mut impl Rewriter, binary: Binary, y: Operand, x: Operand) -> Option<Operand> {
    let left = code.definitions().operation(y);
    Some(match (binary, y, x, left) {
        (Binary::Add, _, Integer(0), _) | (Binary::Multiply | Binary::Divide, _, Integer(1), _) => y,
        (Binary::Multiply, _, Integer(0), _) => x,
        (Binary::Multiply, _, Integer(-1), _) => code.compute(Op::SUBTRACT, &[Integer(0), y]),
        (Binary::Add | Binary::Multiply, Integer(_), _, _) => code.compute(Op::Binary(binary), &[x, y]),
        (Binary::Subtract, _, Integer(x), _) => code.compute(Op::ADD, &[y, Integer(x.wrapping_neg())]),
        (Binary::Add, _, Integer(x), Some((Op::ADD, &[base, Integer(earlier)]))) => {
            code.compute(Op::ADD, &[base, Integer(earlier.wrapping_add(x))])
        }
        (Binary::Add, _, Integer(x), Some((Op::SUBTRACT, &[Integer(earlier), taken]))) => {
            code.compute(Op::SUBTRACT, &[Integer(earlier.wrapping_add(x)), taken])
        }
        (Binary::Add, _, _, Some((Op::SUBTRACT, &[Integer(0), taken]))) => code.compute(Op::SUBTRACT, &[x, taken]),
        (Binary::Subtract, _, _, _)
            if let Some((Op::SUBTRACT, &[Integer(0), added])) = code.definitions().operation(x) =>
        {
            code.compute(Op::ADD, &[y, added])
        }
        (Binary::Subtract, ..) if y == x => Integer(0),
        (Binary::Subtract, _, _, Some((Op::ADD, &[rest, same] | &[same, rest]))) if same == x => rest,
        (Binary::Add, _, _, Some((Op::SUBTRACT, &[rest, same]))) if same == x => rest,
        _ => return None,
    })
}

/// The integer that a double was made from, or that a constant equals.
fn converted(code: &impl Rewriter, operand: Operand) -> Option<Operand> {
    match (operand, code.definitions().operation(operand)) {
        (Double(bits), _) => whole_constant(bits).map(Integer),
        (_, Some((Op::TO_DOUBLE, &[integer]))) => Some(integer),
        _ => None,
    }
}

/// The integer that converts to exactly this double, if it is below 2^53. There is none for −0.
pub fn whole_constant(bits: i64) -> Option<i64> {
    let integer = double(bits) as i64;
    if integer.unsigned_abs() < 1 << 53 && Cell::Double.cell(integer) == bits { Some(integer) } else { None }
}

/// Whether an integer is made of comparisons by sums and products, and so is small and not negative.
pub fn is_truth(definitions: &Definitions, operand: Operand, depth: usize) -> bool {
    match definitions.operation(operand) {
        Some((Op::Compare(_), _)) => true,
        Some((Op::ADD | Op::MULTIPLY, inputs)) => {
            depth > 0 && inputs.iter().all(|&input| is_truth(definitions, input, depth - 1))
        }
        _ => false,
    }
}

/// Whether an integer is so far below 2^53 that the sum of two such is exact as a double.
fn is_small(definitions: &Definitions, operand: Operand) -> bool {
    let (base, offset) = definitions.as_offset(operand).unwrap_or((operand, 0));
    let is_small_base = match definitions.operation(base) {
        Some((Op::TO_INTEGER | Op::Service(Service::ReadByte), _)) => true,
        _ => {
            is_truth(definitions, base, DEPTH)
                || base.integer().is_some_and(|constant| constant.unsigned_abs() < 1 << 40)
        }
    };
    is_small_base && offset.unsigned_abs() < 1 << 40
}

/// Mouse-2002's `A 3 +` and `x. 0 > x. 9 < *` are exact in integers.
fn small_doubles(code: &mut impl Rewriter, binary: Binary, y: Operand, x: Operand) -> Option<Operand> {
    let inputs = [converted(code, y)?, converted(code, x)?];
    let is_exact = |&input: &Operand| match binary {
        Binary::Add | Binary::Subtract => is_small(code.definitions(), input),
        Binary::Multiply => is_truth(code.definitions(), input, DEPTH - 1),
        Binary::Divide | Binary::Remainder => false,
    };
    if !inputs.iter().all(is_exact) {
        return None;
    }
    let result = code.compute(Op::Binary(binary), &inputs);
    Some(code.compute(Op::TO_DOUBLE, &[result]))
}

fn convert(code: &mut impl Rewriter, conversion: Conversion, x: Operand) -> Option<Operand> {
    match (conversion, code.definitions().operation(x)) {
        (Conversion::Rounded | Conversion::Truncated | Conversion::Whole, _) => converted(code, x),
        (Conversion::Pack, Some((Op::TO_DOUBLE | Op::UNPACK, &[inner])))
        | (Conversion::Unpack, Some((Op::PACK, &[inner]))) => Some(inner),
        (Conversion::ToInteger, Some((Op::ADD, &[frame, offset]))) => {
            let start = code.compute(Op::TO_INTEGER, &[frame]);
            Some(code.compute(Op::ADD, &[start, offset]))
        }
        (Conversion::Wrap(_), Some((Op::Convert(Conversion::Wrap(_)), _))) => Some(x),
        // The low bits of a sum or a product depend only on the low bits of its parts.
        (Conversion::Wrap(_), Some((op @ (Op::ADD | Op::SUBTRACT | Op::MULTIPLY), &[y, x]))) => {
            let parts = [y, x].map(|part| unwrapped(code.definitions(), part));
            if parts == [y, x] {
                return None;
            }
            let result = code.compute(op, &parts);
            Some(code.compute(Op::Convert(conversion), &[result]))
        }
        _ => None,
    }
}

/// What a narrow cell was wrapped from, or else the operand itself.
pub fn unwrapped(definitions: &Definitions, operand: Operand) -> Operand {
    match definitions.operation(operand) {
        Some((Op::Convert(Conversion::Wrap(_)), &[wide])) => wide,
        _ => operand,
    }
}

/// An integer as a sum of two parts, of which the second is constant: `(i + 1) * 2 + j` is
/// `i * 2 + j` and 2. Neighbouring cells then turn out to share their first part.
pub fn without_constant(code: &mut impl Rewriter, operand: Operand) -> (Operand, i64) {
    split_constant(code, operand, DEPTH)
}

fn split_constant(code: &mut impl Rewriter, operand: Operand, depth: usize) -> (Operand, i64) {
    let (op, y, x) = match code.definitions().operation(operand) {
        Some((op @ (Op::ADD | Op::SUBTRACT | Op::MULTIPLY), &[y, x])) if depth > 0 => (op, y, x),
        _ => return (operand, 0),
    };
    let (left, right, constant) = match (op, x) {
        (Op::MULTIPLY, Integer(factor)) => {
            let (left, constant) = split_constant(code, y, depth - 1);
            (left, x, constant.wrapping_mul(factor))
        }
        (Op::MULTIPLY, _) => return (operand, 0),
        _ => {
            let [(left, first), (right, second)] = [y, x].map(|part| match part {
                Integer(constant) => (Integer(0), constant),
                _ => split_constant(code, part, depth - 1),
            });
            (left, right, if op == Op::ADD { first.wrapping_add(second) } else { first.wrapping_sub(second) })
        }
    };
    if constant == 0 { (operand, 0) } else { (code.compute(op, &[left, right]), constant) }
}

/// Looks through the 0 or 1 of a comparison, and through conversions to doubles.
pub fn simplest_test(code: &impl Rewriter, mut test: Test) -> Test {
    while let Some(simpler) = simpler_test(code, test) {
        test = simpler;
    }
    test
}

fn simpler_test(code: &impl Rewriter, Test { left: y, relation, right: x }: Test) -> Option<Test> {
    if y.value().is_none()
        && x.value().is_some()
        && let Some(mirrored) = relation.mirrored()
    {
        return Some(Test::new(x, mirrored, y));
    }
    match (relation, code.definitions().operation(y), x) {
        // The check of a remainder's divisor.
        (Relation::NotLess, Some((Op::Unary(Unary::Absolute), &[y])), _) if x == 1.0.into() => {
            Some(Test::new(converted(code, y)?, Relation::NotEqual, Integer(0)))
        }
        (Relation::NotLess, Some((Op::TO_DOUBLE, &[y])), _) => {
            Some(Test::new(y, Relation::GreaterOrEqual, converted(code, x)?))
        }
        (_, Some((Op::TO_DOUBLE, &[y])), _) => Some(Test::new(y, relation, converted(code, x)?)),
        (Relation::Greater | Relation::NotEqual, Some((Op::Compare(inner), &[y, x])), Integer(0))
        | (Relation::Equal | Relation::GreaterOrEqual, Some((Op::Compare(inner), &[y, x])), Integer(1)) => {
            Some(Test::new(y, inner, x))
        }
        (Relation::Equal | Relation::LessOrEqual, Some((Op::Compare(inner), &[y, x])), Integer(0)) => {
            negated(code, Test::new(y, inner, x))
        }
        (Relation::Equal | Relation::NotEqual, Some((Op::SUBTRACT, &[y, x])), Integer(0)) => {
            Some(Test::new(y, relation, x))
        }
        // A frame is far too low for this sum to wrap.
        (Relation::LessOrEqual, Some((Op::ADD, &[frame, Integer(offset)])), Address(highest)) => {
            Some(Test::new(frame, relation, Address(highest.checked_sub(offset)?)))
        }
        _ => None,
    }
}

/// The test that holds just when this one does not, if there is one.
pub fn negated(code: &impl Rewriter, Test { left: y, relation, right: x }: Test) -> Option<Test> {
    let cell = if code.function().type_of(y) == Type::Double { Cell::Double } else { Cell::Integer };
    Some(Test::new(y, relation.negated(cell)?, x))
}

/// Whether a test of two constants holds.
pub fn decide(Test { left: y, relation, right: x }: Test) -> Option<bool> {
    match (y, x) {
        (Integer(y), Integer(x)) | (Address(y), Address(x)) => Some(relation.holds(Cell::Integer, y, x)),
        (Double(y), Double(x)) => Some(relation.holds(Cell::Double, y, x)),
        _ => None,
    }
}
