//! Comparisons, conversions, and the arithmetic of integers.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder, InstructionData, MemFlagsData, Value};
use cranelift_module::Module;
use target_lexicon::Architecture;

use super::emitter::Emitter;
use crate::ir::arithmetic::{Binary, Bitwise, Relation};
use crate::ir::ssa::{Conversion, Operand, Type};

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
    /// Whether a relation holds between the first two inputs.
    pub fn test(&mut self, relation: Relation, inputs: &[Operand]) -> Value {
        if let (Relation::Equal | Relation::NotEqual, Operand::Integer(0)) = (relation, inputs[1])
            && let Some(holds) = self.test_divisibility(inputs[0], relation == Relation::Equal)
        {
            return holds;
        }
        let [y, x] = [inputs[0], inputs[1]].map(|input| self.value(input));
        let (for_integers, for_doubles) = condition_codes(relation);
        let holds = match (self.function.type_of(inputs[0]), relation) {
            // The back ends recognise a minimum or a maximum only by `<`.
            (Type::Double, Relation::Greater) => self.builder.ins().fcmp(FloatCC::LessThan, x, y),
            (Type::Double, _) => self.builder.ins().fcmp(for_doubles, y, x),
            _ => self.builder.ins().icmp(for_integers, y, x),
        };
        if relation == Relation::NotLess && !self.invert(holds) {
            return self.builder.ins().icmp_imm_s(IntCC::Equal, holds, 0);
        }
        holds
    }

    /// Turns a comparison that nothing uses yet into its opposite, and says whether it could.
    pub fn invert(&mut self, comparison: Value) -> bool {
        // The opposite of a comparison of doubles holds for NaN, and this back end lacks those.
        let lacks_unordered = matches!(self.unit.module.isa().triple().architecture, Architecture::Aarch64(_));
        let graph = &mut self.builder.func.dfg;
        let instruction = graph.value_def(comparison).unwrap_inst();
        match &mut graph.insts[instruction] {
            InstructionData::IntCompare { cond, .. } => *cond = cond.complement(),
            InstructionData::FloatCompare { cond, .. } if !lacks_unordered => *cond = cond.complement(),
            _ => return false,
        }
        true
    }

    pub fn select(&mut self, relation: Relation, inputs: &[Operand]) -> Value {
        let holds = self.test(relation, inputs);
        let choices = [inputs[2], inputs[3]];
        let is_extreme = choices.iter().all(|choice| inputs[..2].contains(choice));
        if self.function.type_of(inputs[2]) != Type::Double || is_extreme || self.selects_doubles {
            let [then, otherwise] = choices.map(|choice| self.value(choice));
            return self.builder.ins().select(holds, then, otherwise);
        }
        // The back end would branch, so the choice is made between the bits.
        let [then, otherwise] = choices.map(|choice| match choice {
            Operand::Double(bits) => self.integer(bits),
            _ => self.convert(Conversion::Bits, choice),
        });
        let bits = self.builder.ins().select(holds, then, otherwise);
        self.builder.ins().bitcast(F64, MemFlagsData::new(), bits)
    }

    pub fn integer_binary(&mut self, binary: Binary, left: Operand, right: Operand) -> Value {
        let y = self.value(left);
        match (binary, right) {
            (Binary::Multiply, Operand::Integer(factor)) => self.multiply_by(y, factor),
            _ => {
                let x = self.value(right);
                match binary {
                    Binary::Add => self.builder.ins().iadd(y, x),
                    Binary::Subtract => self.builder.ins().isub(y, x),
                    _ => self.builder.ins().imul(y, x),
                }
            }
        }
    }

    pub fn bitwise(&mut self, bitwise: Bitwise, left: Operand, right: Operand) -> Value {
        let [y, x] = [left, right].map(|operand| self.value(operand));
        match bitwise {
            Bitwise::And => self.builder.ins().band(y, x),
            Bitwise::Or => self.builder.ins().bor(y, x),
            Bitwise::Xor => self.builder.ins().bxor(y, x),
            Bitwise::ShiftLeft => self.builder.ins().ishl(y, x),
            Bitwise::ShiftRight => self.builder.ins().sshr(y, x),
        }
    }

    /// A shift, or a shift and an addition, which x86_64 and AArch64 do at once, beat a multiplication.
    pub fn multiply_by(&mut self, value: Value, factor: i64) -> Value {
        match factor {
            2 => self.builder.ins().iadd(value, value),
            3 | 5 | 9 => {
                let shifted = self.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2()));
                self.builder.ins().iadd(value, shifted)
            }
            4.. if factor.count_ones() == 1 => self.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2())),
            7..i64::MAX if (factor + 1).count_ones() == 1 => {
                let shifted = self.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2() + 1));
                self.builder.ins().isub(shifted, value)
            }
            _ => self.builder.ins().imul_imm_s(value, factor),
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
