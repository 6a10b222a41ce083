//! The arithmetic of doubles.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::emitter::Emitter;
use crate::codegen::symbols::Import;
use crate::ir::arithmetic::{Binary, Unary, double};
use crate::ir::ssa::Operand;

/// From this size on, every double is a whole number; and from that, none fits an `i64`.
const ALL_WHOLE: f64 = (1_u64 << 52) as f64;
const TOO_LARGE: f64 = (1_u64 << 63) as f64;

impl Emitter<'_> {
    pub fn double_binary(&mut self, binary: Binary, left: Operand, right: Operand) -> Value {
        let y = self.value(left);
        // Halving and the like are exact as multiplications, which are faster.
        if let (Binary::Divide, Operand::Double(bits)) = (binary, right)
            && bits << 12 == 0
            && double(bits).is_normal()
            && double(bits).recip().is_normal()
        {
            let reciprocal = self.double(double(bits).recip());
            return self.builder.ins().fmul(y, reciprocal);
        }
        let x = self.value(right);
        match binary {
            Binary::Add => self.builder.ins().fadd(y, x),
            Binary::Subtract => self.builder.ins().fsub(y, x),
            Binary::Multiply => self.builder.ins().fmul(y, x),
            Binary::Divide => self.builder.ins().fdiv(y, x),
            Binary::Remainder => self.double_remainder(y, x, right),
        }
    }

    fn double_remainder(&mut self, y: Value, x: Value, right: Operand) -> Value {
        let by_runtime = |this: &mut Self| this.call_runtime(Import::REMAINDER, &[y, x]).expect("it has a result");
        let mut fit = self.is_smaller(y, TOO_LARGE);
        let divisor = match right {
            Operand::Double(bits) if (1.0..TOO_LARGE).contains(&double(bits).abs()) => Some(double(bits) as i64),
            Operand::Double(_) => return by_runtime(self),
            _ => {
                let divisor_fits = self.is_smaller(x, TOO_LARGE);
                fit = self.builder.ins().band(fit, divisor_fits);
                None
            }
        };
        let as_integers = |this: &mut Self| {
            let y = this.builder.ins().fcvt_to_sint_sat(I64, y);
            let remainder = match divisor {
                Some(divisor) => this.signed_by_constant(Binary::Remainder, y, divisor),
                None => {
                    let x = this.builder.ins().fcvt_to_sint_sat(I64, x);
                    this.divide_signed(Binary::Remainder, y, x)
                }
            };
            this.builder.ins().fcvt_from_sint(F64, remainder)
        };
        self.choose(fit, as_integers, by_runtime)
    }

    fn is_smaller(&mut self, x: Value, bound: f64) -> Value {
        let size = self.builder.ins().fabs(x);
        let bound = self.double(bound);
        self.builder.ins().fcmp(FloatCC::LessThan, size, bound)
    }

    pub fn unary(&mut self, unary: Unary, x: Operand) -> Value {
        let x = self.value(x);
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
        let almost_half = self.double(0.5_f64.next_down());
        let outward = self.builder.ins().fcopysign(almost_half, x);
        self.builder.ins().fadd(x, outward)
    }

    /// A NaN gives the lowest integer, which is no valid address.
    pub fn rounded(&mut self, x: Value) -> Value {
        let zero = self.double(0.0);
        let is_natural = self.builder.ins().fcmp(FloatCC::GreaterThanOrEqual, x, zero);
        let upward = |this: &mut Self| {
            let almost_half = this.double(0.5_f64.next_down());
            let nudged = this.builder.ins().fadd(x, almost_half);
            this.builder.ins().fcvt_to_sint_sat(I64, nudged)
        };
        self.choose(is_natural, upward, |this| {
            let nudged = this.nudge(x);
            let rounded = this.builder.ins().fcvt_to_sint_sat(I64, nudged);
            let lowest = this.integer(i64::MIN);
            let is_number = this.builder.ins().fcmp(FloatCC::Equal, x, x);
            this.builder.ins().select(is_number, rounded, lowest)
        })
    }

    /// Between 2^52 and 2^53 doubles are 1 apart, so their low bits count whole numbers. Adding the
    /// middle of that range puts any small whole number there, without a branch.
    pub fn whole(&mut self, x: Value) -> Value {
        const MIDDLE: f64 = 1.5 * ALL_WHOLE;
        let middle = self.double(MIDDLE);
        let moved = self.builder.ins().fadd(x, middle);
        let pattern = self.builder.ins().bitcast(I64, MemFlagsData::new(), moved);
        // The low 51 bits of the middle are 0, so here they are the number, in two's complement.
        let raised = self.builder.ins().ishl_imm_u(pattern, 13);
        self.builder.ins().sshr_imm_u(raised, 13)
    }
}
