//! Operations on vectors of two integers or two doubles.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::arithmetic::condition_codes;
use super::emitter::Emitter;
use crate::codegen::symbols::machine_type;
use crate::ir::arithmetic::{Relation, Unary};
use crate::ir::ssa::{Op, Operand, Type};

impl Emitter<'_> {
    /// An operation whose result is a vector of this kind.
    pub fn vector(&mut self, op: Op, operands: &[Operand], kind: Type) -> Value {
        let inputs = self.all_values(operands);
        let y = inputs[0];
        let instruction = self.builder.ins();
        match (op, kind) {
            (Op::Pair, _) if operands[0] == operands[1] => instruction.splat(machine_type(kind), y),
            (Op::Pair, _) => {
                let both = instruction.splat(machine_type(kind), y);
                self.builder.ins().insertlane(both, inputs[1], 1)
            }
            (Op::ADD, Type::Integers) => instruction.iadd(y, inputs[1]),
            (Op::SUBTRACT, Type::Integers) => instruction.isub(y, inputs[1]),
            (Op::MULTIPLY, Type::Integers) => match self.definitions.operation(operands[1]) {
                Some((Op::Pair, &[Operand::Integer(factor), same]))
                    if same == factor.into() && factor.count_ones() == 1 =>
                {
                    instruction.ishl_imm_u(y, i64::from(factor.trailing_zeros()))
                }
                _ => instruction.imul(y, inputs[1]),
            },
            (Op::ADD, _) => instruction.fadd(y, inputs[1]),
            (Op::SUBTRACT, _) => instruction.fsub(y, inputs[1]),
            (Op::MULTIPLY, _) => instruction.fmul(y, inputs[1]),
            (Op::DIVIDE, _) => instruction.fdiv(y, inputs[1]),
            (Op::Unary(Unary::Negate), _) => instruction.fneg(y),
            (Op::Unary(Unary::Absolute), _) => instruction.fabs(y),
            (Op::Unary(Unary::SquareRoot), _) => instruction.sqrt(y),
            (Op::Compare(relation), _) => {
                let mask = self.mask(relation, self.function.type_of(operands[0]), y, inputs[1]);
                self.builder.ins().ushr_imm_u(mask, 63)
            }
            (Op::Select(relation), _) => {
                let mut mask = self.mask(relation, self.function.type_of(operands[0]), y, inputs[1]);
                if kind == Type::Doubles {
                    mask = self.builder.ins().bitcast(machine_type(kind), MemFlagsData::new(), mask);
                }
                self.builder.ins().bitselect(mask, inputs[2], inputs[3])
            }
            _ => unreachable!("the vectoriser makes no other operation"),
        }
    }

    /// All ones in each lane where the relation holds.
    fn mask(&mut self, relation: Relation, compared: Type, y: Value, x: Value) -> Value {
        let (for_integers, for_doubles) = condition_codes(relation);
        let mask = match compared {
            Type::Doubles => self.builder.ins().fcmp(for_doubles, y, x),
            _ => self.builder.ins().icmp(for_integers, y, x),
        };
        if relation == Relation::NotLess { self.builder.ins().bnot(mask) } else { mask }
    }
}
