//! Operations on vectors of two integers or two doubles.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::arithmetic::condition_codes;
use super::emitter::Emitter;
use crate::codegen::symbols::machine_type;
use crate::ir::arithmetic::{Relation, Unary};
use crate::ir::ssa::{Instruction, Op, Test, Type};

impl Emitter<'_> {
    /// An operation whose result is a vector.
    pub fn vector(&mut self, instruction: &Instruction) -> Value {
        let kind = self.result_type(instruction);
        let inputs = self.all_values(&instruction.inputs);
        let insert = self.builder.ins();
        match (instruction.op, kind, &inputs[..]) {
            (Op::Pair, _, &[first, second]) => {
                let both = insert.splat(machine_type(kind), first);
                let are_same = matches!(instruction.inputs[..], [a, b] if a == b);
                if are_same { both } else { self.builder.ins().insertlane(both, second, 1) }
            }
            (Op::ADD, Type::Integers, &[y, x]) => insert.iadd(y, x),
            (Op::SUBTRACT, Type::Integers, &[y, x]) => insert.isub(y, x),
            (Op::MULTIPLY, Type::Integers, &[y, x]) => insert.imul(y, x),
            (Op::ADD, _, &[y, x]) => insert.fadd(y, x),
            (Op::SUBTRACT, _, &[y, x]) => insert.fsub(y, x),
            (Op::MULTIPLY, _, &[y, x]) => insert.fmul(y, x),
            (Op::DIVIDE, _, &[y, x]) => insert.fdiv(y, x),
            (Op::Unary(Unary::Negate), _, &[x]) => insert.fneg(x),
            (Op::Unary(Unary::Absolute), _, &[x]) => insert.fabs(x),
            (Op::Unary(Unary::SquareRoot), _, &[x]) => insert.sqrt(x),
            (Op::Compare(_), _, &[y, x]) if let Some(test) = instruction.test() => {
                let mask = self.mask(test, y, x);
                self.builder.ins().ushr_imm_u(mask, 63)
            }
            (Op::Select(_), _, &[y, x, then, otherwise]) if let Some(test) = instruction.test() => {
                let mut mask = self.mask(test, y, x);
                if kind == Type::Doubles {
                    mask = self.builder.ins().bitcast(machine_type(kind), MemFlagsData::new(), mask);
                }
                self.builder.ins().bitselect(mask, then, otherwise)
            }
            _ => unreachable!("the vectoriser makes no other operation"),
        }
    }

    /// All ones in each lane where the test holds. Its sides have been lowered to `y` and `x`.
    fn mask(&mut self, test: Test, y: Value, x: Value) -> Value {
        let (for_integers, for_doubles) = condition_codes(test.relation);
        let mask = match self.function.type_of(test.left) {
            Type::Doubles => self.builder.ins().fcmp(for_doubles, y, x),
            _ => self.builder.ins().icmp(for_integers, y, x),
        };
        if test.relation == Relation::NotLess { self.builder.ins().bnot(mask) } else { mask }
    }
}
