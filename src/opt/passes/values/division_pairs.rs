//! Where a function takes both the quotient and the remainder of two integers, it divides only once.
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
use crate::ir::ssa::{Function, Instruction, Op, Type};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::edit::builder::Builder;
use crate::opt::passes::environment::{Change, Environment};

pub fn run(function: &mut Function, _: &ControlFlow, _: Environment<'_>) -> Change {
    let is_slow_quotient = |one: &&Instruction| {
        matches!(one.op, Op::DIVIDE | Op::Unsigned(Binary::Divide, _))
            && function.types[one.output()] == Type::Integer
            && !one.divides_by_power_of_two()
    };
    let quotients: Vec<Instruction> = function.instructions().filter(is_slow_quotient).cloned().collect();
    if quotients.is_empty() {
        return Change::None;
    }
    let mut change = Change::None;
    for id in function.blocks.keys() {
        let code = std::mem::take(&mut function.blocks[id].code);
        let mut builder = Builder::at_end(function, id);
        for mut instruction in code {
            let is_partner =
                |one: &&Instruction| Some(one.op) == quotient_of(instruction.op) && one.inputs == instruction.inputs;
            if let (Some(partner), &[dividend, divisor]) = (quotients.iter().find(is_partner), &instruction.inputs[..])
            {
                // `simplify` makes one division of this one and the one that was there.
                builder.origin = instruction.origin;
                let quotient = builder.compute(partner.op, &partner.inputs);
                let multiple = builder.multiply(quotient, divisor);
                instruction =
                    Instruction::new(Op::SUBTRACT, &[dividend, multiple], &instruction.outputs, builder.origin);
                change = Change::NeedsCleanUp;
            }
            builder.push(instruction);
        }
    }
    change
}

fn quotient_of(remainder: Op) -> Option<Op> {
    match remainder {
        Op::REMAINDER => Some(Op::DIVIDE),
        Op::Unsigned(Binary::Remainder, bits) => Some(Op::Unsigned(Binary::Divide, bits)),
        _ => None,
    }
}
