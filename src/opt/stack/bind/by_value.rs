//! When nobody could tell that a parameter was evaluated once, before the call.
//!
//! It must be an expression that cannot fail, and nothing that runs during the call may assign a
//! letter that it reads.

use cranelift_entity::SecondaryMap;

use super::super::usage::Usage;
use super::scope::{Binding, Code, Scope};
use crate::ir::arithmetic::{Binary, Unary};
use crate::ir::stack::{Op, Program};
use crate::ir::{RoutineId, START, Type};
use crate::opt::analysis::frames::Letters;

/// The letters that an expression reads, or `None` if it might fail, do anything else, or leave
/// other than one value.
pub fn reads(code: &Code, program: &Program) -> Option<Letters> {
    let routine = &program.routines[code.routine];
    if !routine.is_expression {
        return None;
    }
    let context = &program.context;
    let block = &routine.blocks[START];
    let mut letters = 0;
    for (index, instruction) in block.code.iter().enumerate() {
        let previous = index.checked_sub(1).map(|index| &block.code[index].op);
        match (previous, &instruction.op) {
            (Some(Op::Address(_, letter)), Op::Fetch(_)) if context.frames_fit() => letters |= 1 << letter,
            (Some(&Op::Number(x)), Op::Binary(binary)) if !binary.divides_by_zero(context.cell, x) => {}
            (_, Op::Fetch(_) | Op::Binary(Binary::Divide | Binary::Remainder) | Op::Unary(Unary::SquareRoot)) => {
                return None;
            }
            (_, Op::Parameter) => {
                let Scope::Known(bindings) = &code.scope else { return None };
                if let Some(inner) = bindings.get(&block.parameter_number(index, context.cell)?)?.code() {
                    letters |= reads(inner, program)?;
                }
            }
            _ => {}
        }
    }
    Some(letters)
}

/// The letters that running any of these parameters may assign. `unknown` stands for a closure.
pub fn writes<'a>(
    bindings: impl Iterator<Item = &'a Binding>,
    usage: &SecondaryMap<RoutineId, Usage>,
    unknown: Letters,
) -> Letters {
    let mut letters = 0;
    for Code { routine, scope, .. } in bindings.filter_map(Binding::code) {
        letters |= usage[*routine].own_writes | usage[*routine].shared_writes;
        letters |= if let Scope::Closure(_) = scope { unknown } else { writes(scope.bindings(), usage, unknown) };
    }
    letters
}

/// A parameter that only hands on one of the caller's own.
pub enum Relay {
    /// `2%`
    Plain(i64),
    /// `2% 1 -`, as a number and what is added to it.
    Offset(i64, i64),
}

pub fn relay(parameter: RoutineId, program: &Program) -> Option<Relay> {
    let routine = &program.routines[parameter];
    if !routine.is_expression {
        return None;
    }
    let cell = program.context.cell;
    let block = &routine.blocks[START];
    let number = block.parameter_number(1, cell)?;
    match &block.code[2..] {
        [] => Some(Relay::Plain(number)),
        // Sums of doubles depend on their order.
        [addend, operator] if cell == Type::Integer => match (&addend.op, &operator.op) {
            (&Op::Number(addend), Op::Binary(Binary::Add)) => Some(Relay::Offset(number, addend)),
            (&Op::Number(addend), Op::Binary(Binary::Subtract)) => {
                Some(Relay::Offset(number, program.context.cell_bits.wrap(addend.wrapping_neg())))
            }
            _ => None,
        },
        _ => None,
    }
}
