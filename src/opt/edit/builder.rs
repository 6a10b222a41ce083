//! Adds instructions at the end of a block.

use crate::ir::BlockId;
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Conversion, Function, Instruction, Load, Op, Operand, Origin, Store, Target, Test, Type};
use crate::opt::analysis::constants::fold;

pub struct Builder<'a> {
    pub function: &'a mut Function,
    pub block: BlockId,
    pub origin: Origin,
}

/// The type of what a pure operation gives.
pub fn result_type(function: &Function, op: Op, inputs: &[Operand]) -> Type {
    match (op, inputs) {
        (Op::Select(_), &[.., otherwise]) => function.type_of(otherwise),
        (Op::Pair, &[first, _]) => function.type_of(first).vector(),
        (Op::Locate(_), _) => Type::Pointer,
        (Op::TO_DOUBLE | Op::UNPACK, _) => Type::Double,
        (Op::Compare(_), &[left, _]) if matches!(function.type_of(left), Type::Integers | Type::Doubles) => {
            Type::Integers
        }
        (Op::Convert(_) | Op::Compare(_), _) => Type::Integer,
        (_, &[first, ..]) => function.type_of(first),
        (_, []) => unreachable!("a pure operation has inputs"),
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

    /// Adds a pure operation. Where it is plain what that gives, it adds nothing, so that a
    /// pass can tell at once which of its results are constants.
    pub fn compute(&mut self, op: Op, inputs: &[Operand]) -> Operand {
        use Operand::Integer;
        match (op, inputs) {
            _ if let Some(constant) = fold(op, inputs) => constant,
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

    /// Adds a guard that a test holds.
    pub fn guard_that(&mut self, test: Test) {
        let holds = self.compute(Op::Compare(test.relation), &test.sides());
        self.guard(holds, Interval::exactly(1));
    }

    pub fn select(&mut self, test: Test, then: impl Into<Operand>, otherwise: impl Into<Operand>) -> Operand {
        self.compute(Op::Select(test.relation), &[test.left, test.right, then.into(), otherwise.into()])
    }

    pub fn load(&mut self, target: Target, kind: Type) -> Operand {
        let output = self.function.types.push(kind);
        self.push(Load { target, output }.instruction(self.origin));
        output.into()
    }

    pub fn store(&mut self, target: Target, value: Operand) {
        self.push(Store { target, value }.instruction(self.origin));
    }

    /// A test that an integer lies in an interval. What lies below the interval wraps round to a huge
    /// number, so one comparison tests both ends.
    pub fn test_within(&mut self, operand: Operand, interval: Interval) -> Test {
        match interval {
            Interval { low: i64::MIN, high } => Test::new(operand, Relation::LessOrEqual, high),
            Interval { low, high: i64::MAX } => Test::new(operand, Relation::GreaterOrEqual, low),
            Interval { low, high } if low == high => Test::new(operand, Relation::Equal, low),
            Interval { low, .. } => {
                Test::new(self.subtract(operand, low), Relation::Below, (interval.width() + 1).cast_signed())
            }
        }
    }
}
