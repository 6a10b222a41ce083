//! From a value to its definition, and to the number of its uses.

use cranelift_entity::SecondaryMap;

use super::loops::{Loop, Loops};
use crate::ir::BlockId;
use crate::ir::graph::sized_map;
use crate::ir::ssa::{Function, Instruction, Op, Operand, Operands, Value};

/// A copy of what is needed, so that a pass can ask while it edits.
#[derive(Default)]
pub struct Definitions {
    pub homes: Homes,
    operations: SecondaryMap<Value, Option<(Op, Operands)>>,
}

impl Definitions {
    pub fn new(function: &Function) -> Self {
        let mut definitions = Self::for_values_of(function);
        for (id, block) in &function.blocks {
            for &parameter in &block.parameters {
                definitions.homes.0[parameter] = Some(id);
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
        definitions.homes.0.resize(function.types.len());
        definitions.operations.resize(function.types.len());
        definitions
    }

    /// Notes an instruction that is new, or has moved.
    pub fn record(&mut self, block: BlockId, instruction: &Instruction) {
        for &output in &instruction.outputs {
            self.homes.set(output, block);
            self.operations[output] = Some((instruction.op, Operands::from_slice(&instruction.inputs)));
        }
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
#[derive(Default)]
pub struct Homes(SecondaryMap<Value, Option<BlockId>>);

impl Homes {
    pub fn new(function: &Function) -> Self {
        let mut homes = Self(sized_map(function.types.len()));
        for (id, block) in &function.blocks {
            for value in block.values() {
                homes.set(value, id);
            }
        }
        homes
    }

    pub fn set(&mut self, value: Value, home: BlockId) {
        self.0[value] = Some(home);
    }

    /// `None` for a constant.
    pub fn of(&self, operand: impl Into<Operand>) -> Option<BlockId> {
        self.0[operand.into().value()?]
    }

    /// Whether an operand is the same in every iteration of a loop.
    pub fn is_invariant(&self, operand: Operand, loops: &Loops, natural_loop: &Loop) -> bool {
        !self.of(operand).is_some_and(|home| loops.contains(natural_loop, home))
    }
}

pub fn use_counts(function: &Function) -> SecondaryMap<Value, u32> {
    let mut counts = SecondaryMap::new();
    counts.resize(function.types.len());
    for value in function.blocks.values().flat_map(|block| block.operands()).filter_map(Operand::value) {
        counts[value] += 1;
    }
    counts
}
