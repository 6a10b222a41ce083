//! Replaces the uses of values with other operands.

use cranelift_entity::SecondaryMap;

use crate::ir::ssa::{Function, Operand, Value};

#[derive(Default)]
pub struct Substitution {
    replacements: SecondaryMap<Value, Option<Operand>>,
    is_used: bool,
}

impl Substitution {
    /// The replacement may be replaced in its turn, but never by the value itself.
    pub fn replace(&mut self, value: Value, by: Operand) {
        self.replacements[value] = Some(by);
        self.is_used = true;
    }

    pub fn resolve(&self, mut operand: Operand) -> Operand {
        while let Some(replacement) = operand.value().and_then(|value| self.replacements[value]) {
            operand = replacement;
        }
        operand
    }

    pub fn is_empty(&self) -> bool {
        !self.is_used
    }

    pub fn apply(&self, function: &mut Function) {
        if self.is_used {
            for operand in function.blocks.values_mut().flat_map(|block| block.operands_mut()) {
                *operand = self.resolve(*operand);
            }
        }
    }
}
