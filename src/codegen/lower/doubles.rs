//! The arithmetic of doubles.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::emitter::Emitter;
use crate::codegen::symbols::Import;
use crate::ir::arithmetic::{Binary, Unary};
use crate::ir::ssa::Operand;

/// From this size on, every double is a whole number.
const ALL_WHOLE: f64 = (1_u64 << 52) as f64;
/// Adding this and truncating rounds halves up. A full half would carry 0.49…9 up to 1.
pub const ALMOST_HALF: f64 = 0.5_f64.next_down();

impl Emitter<'_> {
    pub fn double_binary(&mut self, binary: Binary, left: Operand, right: Operand) -> Value {
        let (y, x) = (self.value(left), self.value(right));
        match binary {
            Binary::Add => self.builder.ins().fadd(y, x),
            Binary::Subtract => self.builder.ins().fsub(y, x),
            Binary::Multiply => self.builder.ins().fmul(y, x),
            Binary::Divide => self.builder.ins().fdiv(y, x),
            Binary::Remainder => self.double_remainder(y, x),
        }
    }

    /// Cranelift has no instruction for this.
    pub fn double_remainder(&mut self, y: Value, x: Value) -> Value {
        self.call_runtime(Import::REMAINDER, &[y, x]).expect("it has a result")
    }

    /// Whether the size of `x` is below a bound.
    pub fn is_smaller(&mut self, x: Value, bound: f64) -> Value {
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

    /// After this, truncating rounds halves away from zero.
    fn nudge(&mut self, x: Value) -> Value {
        let almost_half = self.double(ALMOST_HALF);
        let outward = self.builder.ins().fcopysign(almost_half, x);
        self.builder.ins().fadd(x, outward)
    }

    /// A NaN gives the lowest integer, which is no valid address.
    pub fn rounded(&mut self, x: Value) -> Value {
        let nudged = self.nudge(x);
        let rounded = self.builder.ins().fcvt_to_sint_sat(I64, nudged);
        let lowest = self.integer(i64::MIN);
        let is_number = self.builder.ins().fcmp(FloatCC::Equal, x, x);
        self.builder.ins().select(is_number, rounded, lowest)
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

    pub fn pack(&mut self, x: Value) -> Value {
        let pattern = self.builder.ins().bitcast(I64, MemFlagsData::new(), x);
        self.repack(pattern)
    }

    pub fn unpack(&mut self, packed: Value) -> Value {
        let pattern = self.repack(packed);
        self.builder.ins().bitcast(F64, MemFlagsData::new(), pattern)
    }

    fn repack(&mut self, pattern: Value) -> Value {
        self.call_runtime(Import::REPACK, &[pattern]).expect("it has a result")
    }
}
