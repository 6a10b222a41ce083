//! Comparisons, conversions, and the arithmetic of integers.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Value};

use super::emitter::Emitter;
use crate::ir::arithmetic::{Binary, Bitwise, Relation};
use crate::ir::ssa::{Conversion, Operand, Select, Test, Type};

/// The condition codes of a relation, for integers and for doubles. `NotLess` gets those of its
/// opposite, since not every back end has the unordered comparisons.
pub fn condition_codes(relation: Relation) -> (IntCC, FloatCC) {
    match relation {
        Relation::Less | Relation::NotLess => (IntCC::SignedLessThan, FloatCC::LessThan),
        Relation::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Relation::Equal => (IntCC::Equal, FloatCC::Equal),
        Relation::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        Relation::GreaterOrEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        Relation::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Relation::Below => (IntCC::UnsignedLessThan, FloatCC::LessThan),
    }
}

impl Emitter<'_> {
    /// A byte that is 1 if the test holds, else 0.
    pub fn test(&mut self, test: Test) -> Value {
        let [y, x] = test.sides().map(|side| self.value(side));
        let (for_integers, for_doubles) = condition_codes(test.relation);
        let holds = match self.function.type_of(test.left) {
            Type::Double => self.builder.ins().fcmp(for_doubles, y, x),
            _ => self.builder.ins().icmp(for_integers, y, x),
        };
        if test.relation == Relation::NotLess { self.is_false(holds) } else { holds }
    }

    pub fn is_false(&mut self, holds: Value) -> Value {
        self.builder.ins().icmp_imm_s(IntCC::Equal, holds, 0)
    }

    /// The result of a test as an integer.
    pub fn one_or_zero(&mut self, holds: Value) -> Value {
        self.builder.ins().uextend(I64, holds)
    }

    /// `holds` is the result of the select's test.
    pub fn select(&mut self, holds: Value, select: Select) -> Value {
        let (then, otherwise) = (self.value(select.then), self.value(select.otherwise));
        self.builder.ins().select(holds, then, otherwise)
    }

    pub fn integer_binary(&mut self, binary: Binary, left: Operand, right: Operand) -> Value {
        let (y, x) = (self.value(left), self.value(right));
        match binary {
            Binary::Add => self.builder.ins().iadd(y, x),
            Binary::Subtract => self.builder.ins().isub(y, x),
            Binary::Multiply => self.builder.ins().imul(y, x),
            Binary::Divide | Binary::Remainder => self.divide_signed(binary, y, x),
        }
    }

    /// The divisor is not 0.
    pub fn divide_signed(&mut self, binary: Binary, y: Value, x: Value) -> Value {
        if binary == Binary::Remainder {
            return self.builder.ins().srem(y, x);
        }
        // The instruction traps on −2^63 ÷ −1, which must wrap.
        let is_ordinary = self.builder.ins().icmp_imm_s(IntCC::NotEqual, x, -1);
        self.choose(is_ordinary, |this| this.builder.ins().sdiv(y, x), |this| this.builder.ins().ineg(y))
    }

    pub fn unsigned_binary(&mut self, binary: Binary, left: Operand, right: Operand) -> Value {
        let (y, x) = (self.value(left), self.value(right));
        self.divide_unsigned(binary, y, x)
    }

    pub fn divide_unsigned(&mut self, binary: Binary, y: Value, x: Value) -> Value {
        if binary == Binary::Divide { self.builder.ins().udiv(y, x) } else { self.builder.ins().urem(y, x) }
    }

    pub fn bitwise(&mut self, bitwise: Bitwise, left: Operand, right: Operand) -> Value {
        let [y, x] = [left, right].map(|operand| self.value(operand));
        match bitwise {
            Bitwise::And => self.builder.ins().band(y, x),
            Bitwise::Or => self.builder.ins().bor(y, x),
            Bitwise::Xor => self.builder.ins().bxor(y, x),
            Bitwise::ShiftLeft => self.builder.ins().ishl(y, x),
            Bitwise::ShiftRight => self.builder.ins().sshr(y, x),
            Bitwise::RotateRight => self.builder.ins().rotr(y, x),
        }
    }

    pub fn convert(&mut self, conversion: Conversion, x: Operand) -> Value {
        let x = self.value(x);
        match conversion {
            Conversion::ToInteger => x,
            Conversion::ToDouble => self.builder.ins().fcvt_from_sint(F64, x),
            Conversion::Truncated => self.builder.ins().fcvt_to_sint_sat(I64, x),
            Conversion::Rounded => self.rounded(x),
            Conversion::Whole => self.whole(x),
            Conversion::Bits => self.builder.ins().bitcast(I64, MemFlagsData::new(), x),
            Conversion::Pack => self.pack(x),
            Conversion::Unpack => self.unpack(x),
            Conversion::Wrap(bits) => {
                let narrow = ir::Type::int(bits.count() as u16).expect("it is a power of two");
                let low_bits = self.builder.ins().ireduce(narrow, x);
                self.builder.ins().sextend(I64, low_bits)
            }
            Conversion::Sum => {
                let [first, second] = [0, 1].map(|lane| self.builder.ins().extractlane(x, lane));
                self.builder.ins().iadd(first, second)
            }
        }
    }
}
