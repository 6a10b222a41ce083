//! Dead code elimination: marks what an effect or an exit needs, and sweeps away the rest. A value
//! that feeds nothing but itself round a loop goes too.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::parameters;
use crate::ir::BlockId;
use crate::ir::ssa::{Edge, Function, Instruction, Op, Operand, Value};

/// What a value is made from.
#[derive(Clone, Copy)]
enum Source<'a> {
    Instruction(&'a Instruction),
    Parameter(BlockId, usize),
}

pub fn remove(function: &mut Function) {
    let needed = needed_values(function);
    for block in function.blocks.values_mut() {
        block.code.retain(|instruction| match instruction.as_assumption() {
            Some(assumed) => assumed.operand.value().is_some_and(|value| needed.contains(value)),
            None => !instruction.op.is_removable() || needed.contains(instruction.output()),
        });
    }
    parameters::retain(function, |parameter| needed.contains(parameter));
}

fn needed_values(function: &Function) -> EntitySet<Value> {
    let mut sources: SecondaryMap<Value, Option<Source<'_>>> = SecondaryMap::new();
    sources.resize(function.types.len());
    let mut incoming: SecondaryMap<BlockId, Vec<&Edge>> = SecondaryMap::new();
    let mut waiting: Vec<Operand> = Vec::new();
    for (id, block) in &function.blocks {
        for (index, &parameter) in block.parameters.iter().enumerate() {
            sources[parameter] = Some(Source::Parameter(id, index));
        }
        for instruction in &block.code {
            if instruction.op.is_removable() {
                sources[instruction.output()] = Some(Source::Instruction(instruction));
            } else if !matches!(instruction.op, Op::Assume(_)) {
                waiting.extend_from_slice(&instruction.inputs);
            }
        }
        waiting.extend_from_slice(&block.exit.inputs);
        for edge in block.exit.edges.iter().filter(|edge| !edge.arguments.is_empty()) {
            incoming[edge.target].push(edge);
        }
    }

    let mut needed = EntitySet::with_capacity(function.types.len());
    while let Some(operand) = waiting.pop() {
        if let Operand::Value(value) = operand
            && needed.insert(value)
        {
            match sources[value] {
                Some(Source::Instruction(instruction)) => waiting.extend_from_slice(&instruction.inputs),
                Some(Source::Parameter(block, index)) => {
                    waiting.extend(incoming[block].iter().map(|edge| edge.arguments[index]));
                }
                None => {}
            }
        }
    }
    needed
}
