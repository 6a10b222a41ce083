//! The identities that later passes depend on. Cranelift knows many more, and applies them last.

use smallvec::smallvec;

use super::numbering::Value::Constant;
use super::numbering::{Expression, Value, Values};
use crate::ir::Fault;
use crate::ir::Type::{self, Double, Integer};
use crate::ir::arithmetic::{Binary, Relation, double};
use crate::ir::register::{Conversion, Op, Test};

pub enum Form {
    Value(Value),
    Expression(Expression),
}

/// A double as an integer that is small enough to add to an address exactly, any number of times.
fn small_integer(bits: i64) -> Option<i64> {
    let value = double(bits);
    (value == value.trunc() && value.abs() < f64::from(1 << 24)).then_some(value as i64)
}

impl Values {
    /// The simplest form of an expression whose result is of type `kind`.
    pub fn simplest(&self, expression: Expression, kind: Type) -> Form {
        self.rewrite(expression.op, &expression.inputs, kind).unwrap_or(Form::Expression(expression))
    }

    fn rewrite(&self, op: Op, inputs: &[Value], kind: Type) -> Option<Form> {
        let constant = |bits| Some(Form::Value(Constant(bits)));
        let expression = |op, inputs| Some(Form::Expression(Expression { op, inputs }));
        match (op, inputs) {
            (Op::Copy, &[value]) => Some(Form::Value(value)),
            (Op::Unary(unary), &[Constant(x)]) => constant(unary.apply(x)?),
            (Op::Binary(binary), &[Constant(y), Constant(x)]) => constant(binary.apply(kind, y, x)?),
            (Op::Convert(Conversion::ToDouble), &[Constant(x)]) => constant(Double.cell(x)),
            (Op::Convert(Conversion::Rounded), &[Constant(x)]) => constant(Double.rounded(x)),
            (Op::Convert(Conversion::Truncated), &[Constant(x)]) => constant(Double.truncated(x)),
            (Op::Convert(Conversion::Rounded | Conversion::Truncated), &[x]) => {
                let (integer, offset) = self.as_integer(x)?;
                Some(self.sum(integer, offset))
            }
            (Op::Binary(Binary::Add), &[y, Constant(x)] | &[Constant(x), y]) if kind == Integer => Some(self.sum(y, x)),
            (Op::Binary(Binary::Subtract), &[y, Constant(x)]) if kind == Integer => Some(self.sum(y, x.wrapping_neg())),
            (Op::Binary(Binary::Multiply), &[y, Constant(1)]) if kind == Integer => Some(Form::Value(y)),
            (Op::Compare(test), &[y, x]) => match self.simplest_test(test, y, x) {
                (test, [Constant(y), Constant(x)]) => constant(test.relation.holds(test.operands, y, x).into()),
                (test, [y, x]) => expression(Op::Compare(test), smallvec![y, x]),
            },
            // A frame is far too low for the sum to wrap.
            (Op::Check(_, Fault::CallsTooDeep), &[frame, Constant(highest)]) => {
                let (frame, more) = self.as_sum(frame)?;
                expression(op, smallvec![frame, Constant(highest - more)])
            }
            (Op::Call { callee, offset }, [frame, rest @ ..]) => {
                let (frame, more) = self.as_sum(*frame)?;
                expression(Op::Call { callee, offset: offset + more }, [&[frame], rest].concat().into())
            }
            _ => None,
        }
    }

    fn as_sum(&self, value: Value) -> Option<(Value, i64)> {
        match self.expression(value)? {
            (Op::Binary(Binary::Add), &[base, Constant(offset)]) => Some((base, offset)),
            _ => None,
        }
    }

    /// An integer plus a constant, with one addition at most.
    fn sum(&self, value: Value, constant: i64) -> Form {
        let (base, earlier) = self.as_sum(value).unwrap_or((value, 0));
        match earlier.wrapping_add(constant) {
            0 => Form::Value(base),
            total => {
                Form::Expression(Expression { op: Op::Binary(Binary::Add), inputs: smallvec![base, Constant(total)] })
            }
        }
    }

    /// A double that was made from an integer, perhaps with a whole number added, as in `A 3 +`.
    fn as_integer(&self, value: Value) -> Option<(Value, i64)> {
        let (converted, offset) = match self.as_sum(value) {
            Some((base, offset)) => (base, small_integer(offset)?),
            None => (value, 0),
        };
        match self.expression(converted)? {
            (Op::Convert(Conversion::ToDouble), &[integer]) => Some((integer, offset)),
            _ => None,
        }
    }

    /// Looks through the 0 or 1 of a comparison, so that a branch can make that comparison itself.
    pub fn simplest_test(&self, test: Test, y: Value, x: Value) -> (Test, [Value; 2]) {
        let simpler = match (test.operands, test.relation, self.expression(y), x) {
            (Double, relation, Some((Op::Convert(Conversion::ToDouble), &[integer])), Constant(x))
                if relation != Relation::NotLess =>
            {
                small_integer(x).map(|x| (Test::integers(relation), integer, Constant(x)))
            }
            (Integer, Relation::Greater | Relation::NotEqual, Some((Op::Compare(inner), &[y, x])), Constant(0)) => {
                Some((inner, y, x))
            }
            (Integer, Relation::Equal, Some((Op::Compare(inner), &[y, x])), Constant(0)) => {
                inner.negated().map(|negated| (negated, y, x))
            }
            _ => None,
        };
        simpler.map_or((test, [y, x]), |(test, y, x)| self.simplest_test(test, y, x))
    }
}
