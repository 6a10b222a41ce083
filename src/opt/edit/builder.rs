//! Adds instructions at the end of a block.

use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Conversion, Function, Instruction, Op, Operand, Origin, Type};
use crate::ir::{self, BlockId};

pub struct Builder<'a> {
    pub function: &'a mut Function,
    pub block: BlockId,
    pub origin: Origin,
}

/// The type of what a pure operation gives.
pub fn result_type(function: &Function, op: Op, inputs: &[Operand]) -> Type {
    match op {
        Op::Select(_) => function.type_of(inputs[2]),
        Op::Pair => function.type_of(inputs[0]).vector(),
        Op::Locate(_) => Type::Pointer,
        Op::Convert(Conversion::ToDouble) => Type::Double,
        Op::Compare(_) if matches!(function.type_of(inputs[0]), Type::Integers | Type::Doubles) => Type::Integers,
        Op::Convert(_) | Op::Compare(_) => Type::Integer,
        _ => function.type_of(inputs[0]),
    }
}

impl<'a> Builder<'a> {
    /// New instructions have the origin of the block's exit, until another is set.
    pub fn at_end(function: &'a mut Function, block: BlockId) -> Self {
        let origin = function.blocks[block].exit.origin;
        Self { function, block, origin }
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.function.blocks[self.block].code.push(instruction);
    }

    /// Adds an instruction that has no output.
    pub fn emit(&mut self, op: Op, inputs: &[Operand]) {
        self.push(Instruction::new(op, inputs, &[], self.origin));
    }

    /// Adds an instruction that has one output, of this type.
    pub fn produce(&mut self, op: Op, inputs: &[Operand], kind: Type) -> Operand {
        let output = self.function.types.push(kind);
        self.push(Instruction::new(op, inputs, &[output], self.origin));
        output.into()
    }

    /// Adds a pure operation. Where it is plain what integers give, it adds nothing, so that a
    /// pass can tell at once which of its results are constants.
    pub fn compute(&mut self, op: Op, inputs: &[Operand]) -> Operand {
        use Operand::Integer;
        match (op, inputs) {
            (Op::Binary(binary), &[Integer(y), Integer(x)])
                if let Some(result) = binary.apply(ir::Type::Integer, y, x) =>
            {
                Integer(result)
            }
            (Op::ADD | Op::SUBTRACT, &[same, Integer(0)]) | (Op::ADD, &[Integer(0), same]) => same,
            (Op::MULTIPLY | Op::DIVIDE, &[same, Integer(1)]) | (Op::MULTIPLY, &[Integer(1), same]) => same,
            (Op::MULTIPLY, &[_, Integer(0)] | &[Integer(0), _]) => Integer(0),
            _ => self.produce(op, inputs, result_type(self.function, op, inputs)),
        }
    }

    pub fn binary(&mut self, binary: Binary, y: impl Into<Operand>, x: impl Into<Operand>) -> Operand {
        self.compute(Op::Binary(binary), &[y.into(), x.into()])
    }

    pub fn add(&mut self, y: impl Into<Operand>, x: impl Into<Operand>) -> Operand {
        self.binary(Binary::Add, y, x)
    }

    pub fn subtract(&mut self, y: impl Into<Operand>, x: impl Into<Operand>) -> Operand {
        self.binary(Binary::Subtract, y, x)
    }

    pub fn multiply(&mut self, y: impl Into<Operand>, x: impl Into<Operand>) -> Operand {
        self.binary(Binary::Multiply, y, x)
    }

    pub fn convert(&mut self, conversion: Conversion, x: Operand) -> Operand {
        self.compute(Op::Convert(conversion), &[x])
    }

    /// Adds a guard, unless the operand is a constant that passes it.
    pub fn guard(&mut self, operand: Operand, interval: Interval) {
        if !operand.integer().is_some_and(|constant| interval.contains(constant)) {
            self.emit(Op::Guard(interval), &[operand]);
        }
    }

    /// Adds a guard that a relation holds.
    pub fn guard_that(&mut self, relation: Relation, y: Operand, x: Operand) {
        let holds = self.compute(Op::Compare(relation), &[y, x]);
        self.guard(holds, Interval::exactly(1));
    }
}
