//! From a value to its definition, and to the number of its uses.

use cranelift_entity::SecondaryMap;

use crate::ir::BlockId;
use crate::ir::ssa::{Function, Instruction, Op, Operand, Operands, Value};

/// A copy of what is needed, so that a pass can ask while it edits.
#[derive(Default)]
pub struct Definitions {
    blocks: SecondaryMap<Value, Option<BlockId>>,
    operations: SecondaryMap<Value, Option<(Op, Operands)>>,
}

impl Definitions {
    pub fn new(function: &Function) -> Self {
        let mut definitions = Self::for_values_of(function);
        for (id, block) in &function.blocks {
            for &parameter in &block.parameters {
                definitions.blocks[parameter] = Some(id);
            }
            for instruction in &block.code {
                definitions.record(id, instruction);
            }
        }
        definitions
    }

    /// Room for a function's values, none of which is recorded yet.
    pub fn for_values_of(function: &Function) -> Self {
        let mut definitions = Self::default();
        definitions.blocks.resize(function.types.len());
        definitions.operations.resize(function.types.len());
        definitions
    }

    /// Notes an instruction that is new, or has moved.
    pub fn record(&mut self, block: BlockId, instruction: &Instruction) {
        for &output in &instruction.outputs {
            self.blocks[output] = Some(block);
            self.operations[output] = Some((instruction.op, Operands::from_slice(&instruction.inputs)));
        }
    }

    /// The block that defines an operand. `None` for a constant.
    pub fn block(&self, operand: Operand) -> Option<BlockId> {
        self.blocks[operand.value()?]
    }

    /// The operation that gives an operand, with its inputs. `None` for a parameter or a constant.
    pub fn operation(&self, operand: Operand) -> Option<(Op, &[Operand])> {
        let (op, inputs) = self.operations[operand.value()?].as_ref()?;
        Some((*op, inputs))
    }

    /// The two parts of an integer or an address that is a value plus a constant.
    pub fn as_offset(&self, operand: Operand) -> Option<(Operand, i64)> {
        match self.operation(operand)? {
            (Op::ADD, &[base, Operand::Integer(offset)]) => Some((base, offset)),
            _ => None,
        }
    }
}

/// The block that defines each value.
pub fn homes(function: &Function) -> SecondaryMap<Value, Option<BlockId>> {
    let mut homes = SecondaryMap::new();
    homes.resize(function.types.len());
    for (id, block) in &function.blocks {
        for value in block.values() {
            homes[value] = Some(id);
        }
    }
    homes
}

pub fn use_counts(function: &Function) -> SecondaryMap<Value, u32> {
    let mut counts = SecondaryMap::new();
    counts.resize(function.types.len());
    for value in function.blocks.values().flat_map(|block| block.operands()).filter_map(Operand::value) {
        counts[value] += 1;
    }
    counts
}
