//! Where a block takes both the quotient and the remainder of two integers, it divides only once.
//!
//! ```text
//! v3 = remainder v1, v2          v4 = divide v1, v2
//! v4 = divide v1, v2        →    v5 = multiply v4, v2
//!                                v3 = subtract v1, v5
//! ```
//!
//! It is safe because both need the same check of their divisor, and because the identity holds for
//! all integers, even where the quotient wraps.

use crate::ir::arithmetic::Binary;
use crate::ir::ssa::{Function, Instruction, Op, Operand, Type};
use crate::opt::edit::builder::Builder;

pub fn run(function: &mut Function) -> bool {
    let mut changed = false;
    for id in function.blocks.keys() {
        let divisions = function.blocks[id].code.iter().filter(|one| is_slow_division(function, one));
        let quotients: Vec<Instruction> =
            divisions.filter(|one| matches!(one.op, Op::DIVIDE | Op::Unsigned(Binary::Divide, _))).cloned().collect();
        if quotients.is_empty() {
            continue;
        }
        let code = std::mem::take(&mut function.blocks[id].code);
        let mut builder = Builder::at_end(function, id);
        for instruction in code {
            // `simplify` makes one division of this one and the one that was there.
            let division = match instruction.op {
                Op::REMAINDER => Some(Op::DIVIDE),
                Op::Unsigned(Binary::Remainder, bits) => Some(Op::Unsigned(Binary::Divide, bits)),
                _ => None,
            };
            let Some(partner) =
                quotients.iter().find(|one| Some(one.op) == division && one.inputs == instruction.inputs)
            else {
                builder.push(instruction);
                continue;
            };
            builder.origin = instruction.origin;
            let quotient = builder.compute(partner.op, &partner.inputs);
            let whole = builder.multiply(quotient, partner.inputs[1]);
            builder.push(Instruction::new(
                Op::SUBTRACT,
                &[partner.inputs[0], whole],
                &instruction.outputs,
                builder.origin,
            ));
            changed = true;
        }
    }
    changed
}

/// A power of two needs only a shift or a mask.
fn is_slow_division(function: &Function, instruction: &Instruction) -> bool {
    instruction.op.is_division()
        && function.type_of(instruction.inputs[0]) == Type::Integer
        && !matches!(instruction.inputs[1], Operand::Integer(divisor) if divisor.count_ones() == 1)
}
