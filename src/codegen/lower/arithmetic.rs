//! Arithmetic, comparisons and conversions.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, InstructionData, Opcode, Value};

use super::Lowering;
use crate::codegen::symbols::Import;
use crate::ir::Type::{Double, Integer};
use crate::ir::arithmetic::{Binary, Relation, Unary, double};
use crate::ir::register::{Conversion, Operand, Test};

/// From this size on, every double is a whole number; and from that, none fits an `i64`.
const ALL_WHOLE: f64 = (1_u64 << 52) as f64;
const TOO_LARGE: f64 = (1_u64 << 63) as f64;

impl Lowering<'_> {
    pub(super) fn test(&mut self, test: Test, inputs: &[Operand]) -> Value {
        let (y, x) = (self.value(inputs[0], test.operands), self.value(inputs[1], test.operands));
        if let (Relation::Equal, Some(0), Some((dividend, divisor))) =
            (test.relation, inputs[1].constant(), self.as_odd_remainder(y))
        {
            return self.is_multiple(dividend, divisor);
        }
        let (for_integers, for_doubles) = match test.relation {
            Relation::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Relation::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Relation::Equal => (IntCC::Equal, FloatCC::Equal),
            Relation::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
            Relation::GreaterOrEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
            Relation::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Relation::Below => (IntCC::UnsignedLessThan, FloatCC::LessThan),
            // Not every back end has the unordered comparisons.
            Relation::NotLess => {
                let less = self.test(Test { relation: Relation::Less, ..test }, inputs);
                return self.builder.ins().icmp_imm_s(IntCC::Equal, less, 0);
            }
        };
        match test.operands {
            Integer => self.builder.ins().icmp(for_integers, y, x),
            Double => self.builder.ins().fcmp(for_doubles, y, x),
        }
    }

    /// The dividend and divisor, if a value is the remainder by an odd constant above 1.
    fn as_odd_remainder(&self, value: Value) -> Option<(Value, i64)> {
        let graph = &self.builder.func.dfg;
        let InstructionData::Binary { opcode: Opcode::Srem | Opcode::Urem, args: [y, x] } =
            graph.insts[graph.value_def(value).inst()?]
        else {
            return None;
        };
        Some((y, self.as_constant(x).filter(|divisor| *divisor > 1 && divisor % 2 == 1)?))
    }

    /// The two factors, if a value is a product.
    fn as_product(&self, value: Value) -> Option<[Value; 2]> {
        let graph = &self.builder.func.dfg;
        match graph.insts[graph.value_def(value).inst()?] {
            InstructionData::Binary { opcode: Opcode::Imul, args } => Some(args),
            _ => None,
        }
    }

    /// Multiplying by the divisor's inverse, modulo 2^64, maps its multiples to their quotients,
    /// and so every other number to something larger.
    fn is_multiple(&mut self, value: Value, divisor: i64) -> Value {
        // Each of Newton's steps doubles the correct bits, and there are three to begin with.
        let inverse =
            (0..5).fold(divisor, |guess: i64, _| guess.wrapping_mul(2_i64.wrapping_sub(divisor.wrapping_mul(guess))));
        let (quotient, largest) = (self.builder.ins().imul_imm_s(value, inverse), i64::MAX / divisor);
        let from_lowest = self.builder.ins().iadd_imm_s(quotient, largest);
        self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, from_lowest, 2 * largest)
    }

    pub(super) fn integer_binary(&mut self, binary: Binary, left: Operand, right: Operand) -> Value {
        let (y, x) = (self.value(left, Integer), self.value(right, Integer));
        match binary {
            Binary::Add => self.builder.ins().iadd(y, x),
            Binary::Subtract => self.builder.ins().isub(y, x),
            // One shift and one addition, which x86_64 and AArch64 do at once, beat a multiplication.
            Binary::Multiply => match (left.constant(), right.constant()) {
                (_, Some(factor @ (3 | 5 | 9))) => self.shift_and_add(y, factor),
                (Some(factor @ (3 | 5 | 9)), _) => self.shift_and_add(x, factor),
                _ => self.builder.ins().imul(y, x),
            },
            Binary::Divide | Binary::Remainder => self.signed_division(binary, y, x, right.constant()),
        }
    }

    fn shift_and_add(&mut self, value: Value, factor: i64) -> Value {
        let shifted = self.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2()));
        self.builder.ins().iadd(value, shifted)
    }

    /// `divisor` is `x`, if that is a constant.
    fn signed_division(&mut self, binary: Binary, y: Value, x: Value, divisor: Option<i64>) -> Value {
        let divide = move |this: &mut Self| {
            if binary == Binary::Divide { this.builder.ins().sdiv(y, x) } else { this.builder.ins().srem(y, x) }
        };
        // The instruction traps on −2^63 ÷ −1, which must wrap.
        let by_minus_one =
            move |this: &mut Self| if binary == Binary::Divide { this.builder.ins().ineg(y) } else { this.integer(0) };
        match divisor {
            Some(-1) => by_minus_one(self),
            // A square is negative only if it wrapped, so a branch on that is always foreseen.
            Some(2..) if self.is_warm && self.as_product(y).is_some_and(|[a, b]| a == b) => {
                let is_natural = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, y, 0);
                self.choose(is_natural, |this| this.divide_unsigned(binary, y, x), divide)
            }
            // A shift rounds down, so a negative number is first raised. This is shorter than Cranelift's own way.
            Some(power @ 4..) if binary == Binary::Divide && power.count_ones() == 1 => {
                let (is_negative, raised) = (
                    self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, y, 0),
                    self.builder.ins().iadd_imm_s(y, power - 1),
                );
                let adjusted = self.builder.ins().select(is_negative, raised, y);
                self.builder.ins().sshr_imm_u(adjusted, i64::from(power.ilog2()))
            }
            // Cranelift turns this into a multiplication.
            Some(_) => divide(self),
            None => self.narrow_if_possible(binary, y, x, |this| {
                let is_ordinary = this.builder.ins().icmp_imm_s(IntCC::NotEqual, x, -1);
                this.choose(is_ordinary, divide, by_minus_one)
            }),
        }
    }

    pub(super) fn unsigned_division(&mut self, binary: Binary, y: Operand, divisor: Operand) -> Value {
        let (y, x) = (self.value(y, Integer), self.value(divisor, Integer));
        match divisor {
            Operand::Constant(_) => self.divide_unsigned(binary, y, x),
            Operand::Register(_) => self.narrow_if_possible(binary, y, x, |this| this.divide_unsigned(binary, y, x)),
        }
    }

    fn divide_unsigned(&mut self, binary: Binary, y: Value, x: Value) -> Value {
        if binary == Binary::Divide { self.builder.ins().udiv(y, x) } else { self.builder.ins().urem(y, x) }
    }

    /// On many processors, dividing in 32 bits is several times as fast.
    fn narrow_if_possible(
        &mut self,
        binary: Binary,
        y: Value,
        x: Value,
        wide: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        // A product of two unknowns tends to fit only now and then, and wrong guesses would eat the gain.
        let is_unknown = |factor| self.as_constant(factor).is_none();
        if !self.is_warm || self.as_product(y).is_some_and(|factors| factors.into_iter().all(is_unknown)) {
            return wide(self);
        }
        let both = self.builder.ins().bor(y, x);
        let high = self.builder.ins().ushr_imm_u(both, 32);
        let fit = self.builder.ins().icmp_imm_s(IntCC::Equal, high, 0);
        let narrow = |this: &mut Self| {
            let [y, x] = [y, x].map(|value| this.builder.ins().ireduce(I32, value));
            let result = this.divide_unsigned(binary, y, x);
            this.builder.ins().uextend(I64, result)
        };
        self.choose(fit, narrow, wide)
    }

    fn choose(
        &mut self,
        condition: Value,
        usual: impl FnOnce(&mut Self) -> Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        self.either(condition, |this| Some(usual(this)), |this| Some(rare(this))).expect("both ways give a value")
    }

    pub(super) fn double_binary(&mut self, binary: Binary, y: Operand, right: Operand) -> Value {
        let (y, x) = (self.value(y, Double), self.value(right, Double));
        match binary {
            Binary::Add => self.builder.ins().fadd(y, x),
            Binary::Subtract => self.builder.ins().fsub(y, x),
            Binary::Multiply => self.builder.ins().fmul(y, x),
            Binary::Divide => match right {
                // Halving and the like are exact as multiplications, which are faster.
                Operand::Constant(bits)
                    if bits << 12 == 0 && double(bits).is_normal() && double(bits).recip().is_normal() =>
                {
                    let reciprocal = self.builder.ins().f64const(double(bits).recip());
                    self.builder.ins().fmul(y, reciprocal)
                }
                _ => self.builder.ins().fdiv(y, x),
            },
            Binary::Remainder => self.double_remainder(y, x, right),
        }
    }

    fn double_remainder(&mut self, y: Value, x: Value, right: Operand) -> Value {
        let mut fit = self.is_smaller(y, TOO_LARGE);
        let divisor =
            right.constant().filter(|&bits| double(bits).abs() < TOO_LARGE).map(|bits| Double.truncated(bits));
        if divisor.is_none() {
            let other = self.is_smaller(x, TOO_LARGE);
            fit = self.builder.ins().band(fit, other);
        }
        let as_integers = |this: &mut Self| {
            let y = this.builder.ins().fcvt_to_sint_sat(I64, y);
            let x = if let Some(x) = divisor { this.integer(x) } else { this.builder.ins().fcvt_to_sint_sat(I64, x) };
            let remainder = this.signed_division(Binary::Remainder, y, x, divisor);
            this.builder.ins().fcvt_from_sint(F64, remainder)
        };
        self.choose(fit, as_integers, |this| this.call_runtime(Import::REMAINDER, &[y, x]).expect("it has a result"))
    }

    fn is_smaller(&mut self, x: Value, bound: f64) -> Value {
        let (size, bound) = (self.builder.ins().fabs(x), self.builder.ins().f64const(bound));
        self.builder.ins().fcmp(FloatCC::LessThan, size, bound)
    }

    pub(super) fn unary(&mut self, unary: Unary, x: Operand) -> Value {
        let x = self.value(x, Double);
        match unary {
            Unary::Negate => self.builder.ins().fneg(x),
            Unary::Absolute => self.builder.ins().fabs(x),
            Unary::SquareRoot => self.builder.ins().sqrt(x),
            Unary::Truncate => self.truncate(x),
            Unary::Round => {
                let nudged = self.nudge(x);
                self.truncate(nudged)
            }
        }
    }

    /// Goes through an integer, because the baseline of x86_64 has no instruction for this.
    fn truncate(&mut self, x: Value) -> Value {
        let may_have_fraction = self.is_smaller(x, ALL_WHOLE);
        let through_integer = |this: &mut Self| {
            let integer = this.builder.ins().fcvt_to_sint_sat(I64, x);
            let whole = this.builder.ins().fcvt_from_sint(F64, integer);
            this.builder.ins().fcopysign(whole, x)
        };
        self.choose(may_have_fraction, through_integer, |_| x)
    }

    /// After this, truncating rounds halves away from zero. A full half would carry 0.49…9 up to 1.
    fn nudge(&mut self, x: Value) -> Value {
        let almost_half = self.builder.ins().f64const(0.5_f64.next_down());
        let outward = self.builder.ins().fcopysign(almost_half, x);
        self.builder.ins().fadd(x, outward)
    }

    pub(super) fn convert(&mut self, conversion: Conversion, x: Operand) -> Value {
        let x = self.value(x, if conversion == Conversion::ToDouble { Integer } else { Double });
        match conversion {
            Conversion::ToDouble => self.builder.ins().fcvt_from_sint(F64, x),
            Conversion::Truncated => self.builder.ins().fcvt_to_sint_sat(I64, x),
            Conversion::Rounded => {
                let zero = self.builder.ins().f64const(0.0);
                let is_natural = self.builder.ins().fcmp(FloatCC::GreaterThanOrEqual, x, zero);
                let upward = |this: &mut Self| {
                    let almost_half = this.builder.ins().f64const(0.5_f64.next_down());
                    let nudged = this.builder.ins().fadd(x, almost_half);
                    this.builder.ins().fcvt_to_sint_sat(I64, nudged)
                };
                self.choose(is_natural, upward, |this| {
                    let nudged = this.nudge(x);
                    let (rounded, lowest) = (this.builder.ins().fcvt_to_sint_sat(I64, nudged), this.integer(i64::MIN));
                    let is_number = this.builder.ins().fcmp(FloatCC::Equal, x, x);
                    this.builder.ins().select(is_number, rounded, lowest)
                })
            }
        }
    }
}
