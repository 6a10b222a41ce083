//! Comparisons and selects, in the forms for which the back ends make their best code.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC};
use cranelift_codegen::ir::{InstBuilder, InstructionData, Value};

use super::Tuner;
use crate::codegen::lower::emitter::Emitter;
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Select, Test, Type};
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
        emitter.select(holds, select)
    }
}
