//! Predictive commoning: what one iteration stores for the next goes there in a register.
//!
//! ```text
//!                                                v4 = load fenced[v0 + 999]
//! b1(v1): v2 = load fenced[v1 + 999]           b1(v1, v2):
//!         v3 = add v2, 7                  →      v3 = add v2, 7
//!         store fenced[v1 + 1000], v3            store fenced[v1 + 1000], v3
//!         jump b1(v1 + 1)                        jump b1(v1 + 1, v3)
//! ```
//!
//! It is safe because nothing may write the cell between the store and the end of its iteration, or
//! between the header and the load. And nothing can fail there, so the first iteration's load would
//! have been made anyway.

use crate::ir::ssa::{Function, Instruction, Op, Operand};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::effects::{Effects, Location};
use crate::opt::analysis::induction::Induction;
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::blocks::add_preheaders;
use crate::opt::edit::builder::Builder;
use crate::opt::edit::evolution::{Evolution, Evolutions};
use crate::opt::edit::substitution::Substitution;
use crate::opt::passes::environment::Environment;

pub fn run(function: &mut Function, environment: Environment<'_>) -> bool {
    let effects = environment.effects(function);
    if !function
        .instructions()
        .any(|one| matches!(one.op, Op::Store(_)) && array_cell(function, effects, one).is_some())
    {
        return false;
    }
    let flow = add_preheaders(function);
    let definitions = Definitions::new(function);
    let mut substitution = Substitution::default();
    let mut changed = false;
    for natural_loop in flow.loops.innermost() {
        let Some(induction) = Induction::new(function, &flow, &definitions, natural_loop) else { continue };
        let mut evolutions = Evolutions::new(&induction);
        for (load, cell) in first_loads(function, effects, natural_loop) {
            let stores = last_stores_beside(function, &flow, effects, natural_loop, &cell);
            if stores.is_empty() || induction.linear(cell.base).is_none() {
                continue;
            }
            changed = true;
            let mut builder = Builder::at_end(function, induction.preheader);
            let Evolution { first, step } = evolutions.of(&mut builder, cell.base);
            let Some(&(_, stored)) = stores.iter().find(|(distance, _)| step == Operand::Integer(*distance)) else {
                continue;
            };

            let kind = builder.function.types[load.outputs[0]];
            let before = builder.produce(load.op, &[first], kind);
            function.blocks[induction.preheader].exit.edges[0].arguments.push(before);
            for edge in
                function.blocks[induction.latch].exit.edges.iter_mut().filter(|edge| edge.target == natural_loop.header)
            {
                edge.arguments.push(stored);
            }
            substitution.replace(load.outputs[0], function.add_parameter(natural_loop.header, kind).into());
        }
    }
    substitution.apply(function);
    changed
}

/// The one cell that an instruction loads or stores at a computed index.
fn array_cell(function: &Function, effects: Effects<'_>, instruction: &Instruction) -> Option<Location> {
    let location = effects.location(function, instruction)?;
    let has_pointer = instruction.inputs.len() + instruction.outputs.len() > 2;
    if location.owner.is_some() || location.access.is_pair || has_pointer { None } else { Some(location) }
}

/// The header's loads that come before anything that may fail, or may write their cells.
fn first_loads(function: &Function, effects: Effects<'_>, natural_loop: &Loop) -> Vec<(Instruction, Location)> {
    let code = &function.blocks[natural_loop.header].code;
    let mut loads = Vec::new();
    for (index, instruction) in code.iter().enumerate() {
        match instruction.op {
            Op::Check(..) | Op::Call(_) | Op::Service(_) => break,
            Op::Load(_)
                if let Some(cell) = array_cell(function, effects, instruction)
                    && !code[..index].iter().any(|earlier| effects.may_write(function, earlier, &cell)) =>
            {
                loads.push((instruction.clone(), cell));
            }
            _ => {}
        }
    }
    loads
}

/// The values that every iteration leaves in cells with the same index, each with its distance from `cell`.
fn last_stores_beside(
    function: &Function,
    flow: &ControlFlow,
    effects: Effects<'_>,
    natural_loop: &Loop,
    cell: &Location,
) -> Vec<(i64, Operand)> {
    let mut stores: Vec<(Location, Operand)> = Vec::new();
    for &block in &natural_loop.blocks {
        for instruction in function.blocks[block].code.iter().filter(|one| one.op.has_side_effect()) {
            stores.retain(|(earlier, _)| !effects.may_write(function, instruction, earlier));
            if let Some(own) = array_cell(function, effects, instruction)
                && (own.base, own.access.area) == (cell.base, cell.access.area)
                && own.access.offset != cell.access.offset
                && flow.runs_every_iteration(natural_loop, block)
            {
                stores.push((own, instruction.inputs[1]));
            }
        }
    }
    stores.into_iter().map(|(own, value)| (own.access.offset - cell.access.offset, value)).collect()
}
