//! Chooses how to divide integers. The instruction is slow, so a constant divisor becomes a
//! multiplication, and others use 32 bits where both operands fit.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Heuristic, Tuner, reciprocals};
use crate::codegen::lower::emitter::Emitter;
use crate::ir::arithmetic::Binary;
use crate::ir::ssa::{Op, Operand};

/// On many processors, dividing in so many bits is several times as fast as in 64.
const NARROW_BITS: u32 = u32::BITS;

impl Tuner<'_> {
    pub(super) fn signed_division(
        &self,
        emitter: &mut Emitter<'_>,
        binary: Binary,
        dividend: Operand,
        divisor: Operand,
    ) -> Option<Value> {
        if let Operand::Integer(constant) = divisor {
            // A divisor of 0 has failed its check, so that code never runs.
            if matches!(constant, 0 | i64::MIN) || !self.may_use(Heuristic::Reciprocals) {
                return None;
            }
            let y = emitter.value(dividend);
            return Some(reciprocals::divide_signed(emitter, binary, y, constant));
        }
        self.narrow_if_possible(emitter, binary, dividend, divisor, Emitter::divide_signed)
    }

    /// Both operands are from 0 up to 2^`bits`.
    pub(super) fn unsigned_division(
        &self,
        emitter: &mut Emitter<'_>,
        binary: Binary,
        bits: u32,
        dividend: Operand,
        divisor: Operand,
    ) -> Option<Value> {
        if let Operand::Integer(constant @ 1..) = divisor
            && self.may_use(Heuristic::Reciprocals)
        {
            let y = emitter.value(dividend);
            return Some(reciprocals::divide_unsigned(emitter, binary, bits, y, constant));
        }
        self.narrow_if_possible(emitter, binary, dividend, divisor, Emitter::divide_unsigned)
    }

    fn narrow_if_possible<'e>(
        &self,
        emitter: &mut Emitter<'e>,
        binary: Binary,
        dividend: Operand,
        divisor: Operand,
        divide_wide: fn(&mut Emitter<'e>, Binary, Value, Value) -> Value,
    ) -> Option<Value> {
        // A product tends to fit only now and then, and wrong guesses would eat the gain.
        let is_product = matches!(self.definitions.operation(dividend), Some((Op::MULTIPLY, _)));
        let is_unpredictable = is_product && self.may_use(Heuristic::WideProducts);
        if !self.is_hot || is_unpredictable || !self.may_use(Heuristic::TestedNarrow) {
            return None;
        }
        let (y, x) = (emitter.value(dividend), emitter.value(divisor));
        let both = emitter.builder.ins().bor(y, x);
        let high = emitter.builder.ins().ushr_imm_u(both, i64::from(NARROW_BITS));
        let fit = emitter.builder.ins().icmp_imm_s(IntCC::Equal, high, 0);
        let narrow = |emitter: &mut Emitter<'e>| divide_narrow(emitter, binary, y, x);
        Some(emitter.choose(fit, narrow, |emitter| divide_wide(emitter, binary, y, x)))
    }
}

fn divide_narrow(emitter: &mut Emitter<'_>, binary: Binary, y: Value, x: Value) -> Value {
    let [y, x] = [y, x].map(|value| emitter.builder.ins().ireduce(I32, value));
    let result = emitter.divide_unsigned(binary, y, x);
    emitter.builder.ins().uextend(I64, result)
}
