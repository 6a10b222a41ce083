//! Chooses how to divide integers. The instruction is slow, so a constant divisor becomes a
//! multiplication, and others use 32 bits where both operands fit.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_entity::EntitySet;

use super::{Heuristic, Tuner, reciprocals};
use crate::codegen::lower::emitter::Emitter;
use crate::ir::arithmetic::Binary;
use crate::ir::ssa::{self, Op, Operand};

/// On many processors, dividing in so many bits is several times as fast as in 64.
const NARROW_BITS: u32 = u32::BITS;
/// The bits of an integer that is not negative.
const NATURAL_BITS: u32 = i64::BITS - 1;
/// The search for a running sum follows both sides of each addition, so it needs a bound. This one
/// is a guess, with room for a few unrolled iterations.
const DEEPEST_SUM: usize = 8;

impl Tuner<'_> {
    pub(super) fn signed_division(
        &self,
        emitter: &mut Emitter<'_>,
        binary: Binary,
        dividend: Operand,
        divisor: Operand,
        result: ssa::Value,
    ) -> Option<Value> {
        if let Operand::Integer(constant) = divisor {
            // A divisor of 0 has failed its check, so that code never runs.
            if matches!(constant, 0 | i64::MIN) || !self.may_use(Heuristic::Reciprocals) {
                return None;
            }
            let y = emitter.value(dividend);
            let signed = |emitter: &mut Emitter<'_>| reciprocals::divide_signed(emitter, binary, y, constant);
            if !(self.is_hot && constant > 1 && self.has_predictable_sign(dividend, result)) {
                return Some(signed(emitter));
            }
            // A branch on the sign saves the steps that round toward 0.
            let is_natural = emitter.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, y, 0);
            let unsigned =
                |emitter: &mut Emitter<'_>| reciprocals::divide_unsigned(emitter, binary, NATURAL_BITS, y, constant);
            return Some(emitter.choose(is_natural, unsigned, signed));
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

    /// A running sum keeps its sign for long. That matters only if the result goes round a loop, so
    /// that the next iteration waits for it.
    fn has_predictable_sign(&self, dividend: Operand, result: ssa::Value) -> bool {
        self.may_use(Heuristic::SumSigns)
            && self.is_running_sum(dividend, DEEPEST_SUM)
            && self.carried.get_or_init(|| self.carried_values()).contains(result)
    }

    /// Whether a value is a block's parameter, scaled or with other things added.
    fn is_running_sum(&self, operand: Operand, depth: usize) -> bool {
        match self.definitions.operation(operand) {
            None => operand.value().is_some(),
            Some(_) if depth == 0 => false,
            Some((Op::DIVIDE, &[earlier, Operand::Integer(2..)])) => self.is_running_sum(earlier, depth - 1),
            Some((Op::MULTIPLY, &[scaled, Operand::Integer(1..)])) => self.is_running_sum(scaled, depth - 1),
            Some((Op::ADD, parts)) => parts.iter().any(|&part| self.is_running_sum(part, depth - 1)),
            Some(_) => false,
        }
    }

    /// What goes round a loop, and the sums and quotients that it is made of. An unrolled loop has several.
    fn carried_values(&self) -> EntitySet<ssa::Value> {
        let mut waiting = Vec::new();
        for natural_loop in self.flow.loops.all() {
            for edge in natural_loop.latches.iter().flat_map(|&latch| &self.function.blocks[latch].exit.edges) {
                waiting.extend(edge.arguments.iter().filter_map(|argument| argument.value()));
            }
        }
        let mut carried = EntitySet::new();
        while let Some(value) = waiting.pop() {
            if carried.insert(value)
                && let Some((Op::ADD | Op::DIVIDE, parts)) = self.definitions.operation(value.into())
            {
                waiting.extend(parts.iter().filter_map(|part| part.value()));
            }
        }
        carried
    }
}

fn divide_narrow(emitter: &mut Emitter<'_>, binary: Binary, y: Value, x: Value) -> Value {
    let [y, x] = [y, x].map(|value| emitter.builder.ins().ireduce(I32, value));
    let result = emitter.divide_unsigned(binary, y, x);
    emitter.builder.ins().uextend(I64, result)
}
