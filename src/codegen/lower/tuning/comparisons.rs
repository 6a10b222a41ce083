//! Comparisons and selects, in the forms for which the back ends make their best code.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Value};

use super::Tuner;
use crate::codegen::lower::emitter::Emitter;
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Conversion, Operand, Select, Test, Type};
use crate::target::Processor;

impl Tuner<'_> {
    pub(super) fn test(&self, emitter: &mut Emitter<'_>, test: Test) -> Value {
        match test.relation {
            // The back ends recognise a minimum or a maximum only by `<`.
            Relation::Greater if self.function.type_of(test.left) == Type::Double => {
                let [y, x] = test.sides().map(|side| emitter.value(side));
                emitter.builder.ins().fcmp(FloatCC::LessThan, x, y)
            }
            Relation::NotLess => {
                let holds = emitter.test(Test { relation: Relation::Less, ..test });
                if self.invert(emitter, holds) { holds } else { emitter.is_false(holds) }
            }
            _ => emitter.test(test),
        }
    }

    /// Turns a comparison that nothing uses yet into its opposite, and says whether it could.
    fn invert(&self, emitter: &mut Emitter<'_>, comparison: Value) -> bool {
        // The opposite of a comparison of doubles holds for NaN, and this back end lacks those.
        let lacks_unordered = self.options.target.processor == Processor::Aarch64;
        let graph = &mut emitter.builder.func.dfg;
        let instruction = graph.value_def(comparison).unwrap_inst();
        match &mut graph.insts[instruction] {
            InstructionData::IntCompare { cond, .. } => *cond = cond.complement(),
            InstructionData::FloatCompare { cond, .. } if !lacks_unordered => *cond = cond.complement(),
            _ => return false,
        }
        true
    }

    pub(super) fn select(&self, emitter: &mut Emitter<'_>, select: Select) -> Value {
        let holds = self.test(emitter, select.test);
        let choices = [select.then, select.otherwise];
        let is_double = self.function.type_of(select.then) == Type::Double;
        let is_minimum_or_maximum = choices.iter().all(|choice| select.test.sides().contains(choice));
        if !is_double || is_minimum_or_maximum || self.options.passes.costs.selects_doubles {
            return emitter.select(holds, select);
        }
        // The back end would branch, so the choice is made between the bits.
        let [then, otherwise] = choices.map(|choice| match choice {
            Operand::Double(bits) => emitter.integer(bits),
            _ => emitter.convert(Conversion::Bits, choice),
        });
        let bits = emitter.builder.ins().select(holds, then, otherwise);
        emitter.builder.ins().bitcast(F64, MemFlagsData::new(), bits)
    }
}
