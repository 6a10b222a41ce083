//! The verifier: holds SSA code to its rules. Debug builds, and so all tests, run it after each pass.
//!
//! - Every block can be reached, and no edge leads to the first, which takes the frame.
//! - Each value is defined once, and that definition dominates each of its uses.
//! - Each instruction, exit and edge has operands of the right number and types.
//! - A checkpoint comes before each guard, with no side effect between them.
//! - Each checkpoint matches that of the general copy.
//! - The cells of a fenced access lie above the fence.
//! - A guard on the flag for stray stores follows each call that is marked as guarded.
//! - A slot has been saved on every way to where it is restored.
//!
//! What only a run can show is left to `src/checker`.

mod guards;
mod saves;
mod types;

use cranelift_entity::SecondaryMap;

use super::analysis::dominators::Dominators;
use crate::ir::graph::Graph;
use crate::ir::ssa::{FRAME, Function, Operand, Program, Value};
use crate::ir::{BlockId, START};

/// The first rule that the program breaks.
pub fn program(program: &Program) -> Result<(), String> {
    for (id, one) in &program.functions {
        function(program, one).map_err(|flaw| format!("{flaw}, in {}.{}", one.heading.name, id.as_u32()))?;
    }
    types::packing_agrees(program)
}

fn function(program: &Program, function: &Function) -> Result<(), String> {
    let graph = function.graph();
    dominance(function, &graph)?;
    for (id, block) in &function.blocks {
        types::block(program, function, block).map_err(|flaw| format!("{flaw} in {id}"))?;
    }
    for (id, block) in &function.blocks {
        guards::follow_checkpoints(function, block)?;
        guards::fences_hold(function, block)?;
        guards::follow_guarded_calls(program, function, id)?;
    }
    if let Some(general) = function.general {
        guards::checkpoints_match(function, &program.functions[general])?;
    }
    saves::precede_restores(function, &graph)
}

/// Each value is defined once, and that definition dominates each of its uses.
fn dominance(function: &Function, graph: &Graph<BlockId>) -> Result<(), String> {
    let dominators = Dominators::new(graph);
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
