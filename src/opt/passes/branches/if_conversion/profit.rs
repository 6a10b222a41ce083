//! What speaks against a select: the work done needlessly, and the loads that have to wait for it.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Area, Conversion, Function, Instruction, Op, Operand, Type, Value};
use crate::opt::analysis::definitions::Definitions;

/// A comparison and a conditional move.
pub const SELECT: usize = 2;

/// Whether a branch asks if a plain number is one particular constant. It seldom is, so the processor
/// will predict the answer. A cell of an array, a remainder or some bits may well be.
pub fn is_biased(definitions: &Definitions, relation: Relation, inputs: &[Operand]) -> bool {
    let is_plain = matches!(definitions.operation(inputs[0]), None | Some((Op::ADD | Op::SUBTRACT, _)));
    matches!(relation, Relation::Equal | Relation::NotEqual) && inputs[1].value().is_none() && is_plain
}

/// What it costs to run an instruction needlessly, or `None` if that could do harm.
pub fn cost(function: &Function, instruction: &Instruction) -> Option<usize> {
    match (instruction.op, &instruction.inputs[..]) {
        (Op::Assume(_), _) => Some(0),
        (Op::Select(_), _) => Some(SELECT),
        (Op::Load(access), _) if access.area == Area::Letter => Some(1),
        (Op::Store(access), inputs) if !access.is_pair && inputs.len() == 2 => Some(1),
        _ if !instruction.can_run_anywhere() => None,
        (Op::Unsigned(..), &[_, Operand::Integer(divisor)]) if divisor.count_ones() == 1 => Some(1),
        (op, &[y, _]) if op.is_division() && function.type_of(y) == Type::Integer => Some(4),
        (Op::ADD | Op::SUBTRACT | Op::MULTIPLY | Op::Compare(_) | Op::TO_DOUBLE | Op::TO_INTEGER, _) => Some(1),
        (Op::Bitwise(_) | Op::Convert(Conversion::Wrap(_)), _) => Some(1),
        _ => None,
    }
}

/// Whether a value is a cell of an array, or comes from comparing one.
pub fn is_loaded(definitions: &Definitions, operand: Operand, depth: usize) -> bool {
    match definitions.operation(operand) {
        Some((Op::Load(access), _)) => access.area != Area::Letter,
        Some((Op::Compare(_) | Op::MULTIPLY, inputs)) if depth > 0 => {
            inputs.iter().any(|&input| is_loaded(definitions, input, depth - 1))
        }
        _ => false,
    }
}

/// The values from which the indices of loads are computed.
pub fn index_sources(function: &Function, definitions: &Definitions) -> EntitySet<Value> {
    let mut arguments: SecondaryMap<Value, Vec<Operand>> = SecondaryMap::new();
    for edge in function.blocks.values().flat_map(|block| &block.exit.edges) {
        for (&parameter, &argument) in function.blocks[edge.target].parameters.iter().zip(&edge.arguments) {
            arguments[parameter].push(argument);
        }
    }
    let loads = function.instructions().filter(|instruction| matches!(instruction.op, Op::Load(_)));
    let mut waiting: Vec<Operand> = loads.map(|load| load.inputs[0]).collect();
    let mut sources = EntitySet::new();
    while let Some(operand) = waiting.pop() {
        if let Operand::Value(value) = operand
            && sources.insert(value)
        {
            match definitions.operation(operand) {
                Some((op, inputs)) if op.is_pure() => waiting.extend(inputs),
                _ => waiting.append(&mut arguments[value]),
            }
        }
    }
    sources
}
