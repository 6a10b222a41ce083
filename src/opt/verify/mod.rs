//! The verifier: holds SSA code to its rules. Debug builds, and so all tests, run it after each pass.

mod types;

use cranelift_entity::SecondaryMap;

use super::analysis::dominators::Dominators;
use crate::ir::ssa::{Block, FRAME, Function, Op, Operand, Program, Value};
use crate::ir::{BlockId, START};

/// The first rule that the program breaks.
pub fn program(program: &Program) -> Result<(), String> {
    for (id, function) in &program.functions {
        let name = format!("{}.{}", function.heading.name, id.as_u32());
        dominance(function).map_err(|flaw| format!("in {name}: {flaw}"))?;
        for (id, block) in &function.blocks {
            let checked = types::block(program, function, block).and_then(|()| guards(function, block));
            checked.map_err(|flaw| format!("in {name}, {id}: {flaw}"))?;
        }
    }
    Ok(())
}

/// Each value is defined once, and that definition dominates each of its uses.
fn dominance(function: &Function) -> Result<(), String> {
    let graph = function.graph();
    let dominators = Dominators::new(&graph);
    if function.parameters().first() != Some(&FRAME) || !graph.predecessors[START].is_empty() {
        return Err("the first block must take the frame, and no edge may lead to it".into());
    }
    // The block of each definition, and how many of its instructions have run by then.
    let mut places: SecondaryMap<Value, Option<(BlockId, usize)>> = SecondaryMap::new();
    for (id, block) in &function.blocks {
        if !graph.contains(id) {
            return Err(format!("{id} cannot be reached"));
        }
        let parameters = block.parameters.iter().map(|&parameter| (parameter, 0));
        let outputs =
            (1..).zip(&block.code).flat_map(|(time, one)| one.outputs.iter().map(move |&output| (output, time)));
        for (value, time) in parameters.chain(outputs) {
            if places[value].replace((id, time)).is_some() {
                return Err(format!("{value} is defined twice"));
            }
        }
    }
    for (id, block) in &function.blocks {
        let inputs =
            block.code.iter().enumerate().flat_map(|(time, one)| one.inputs.iter().map(move |&input| (input, time)));
        for (operand, now) in inputs.chain(block.exit.operands().map(|operand| (operand, block.code.len()))) {
            let Operand::Value(value) = operand else { continue };
            match places[value] {
                Some((home, time)) if home == id && time <= now => {}
                Some((home, _)) if home != id && dominators.dominates(home, id) => {}
                _ => return Err(format!("no definition of {value} dominates its use in {id}")),
            }
        }
    }
    Ok(())
}

/// A checkpoint comes before each guard, with no side effect between them.
fn guards(function: &Function, block: &Block) -> Result<(), String> {
    let mut can_go_back = false;
    for instruction in &block.code {
        match instruction.op {
            Op::Checkpoint(_) => can_go_back = true,
            Op::Guard(_) if !can_go_back || function.general.is_none() => {
                return Err("a guard has no checkpoint to go back to".into());
            }
            op if op.has_side_effect() => can_go_back = false,
            _ => {}
        }
    }
    Ok(())
}
