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

use crate::ir::ssa::{Function, Instruction, Load, Op, Operand, Store, Target};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::effects::Effects;
use crate::opt::analysis::induction::Induction;
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::builder::Builder;
use crate::opt::edit::evolution::{Evolution, Evolutions};
use crate::opt::edit::loops::carry;
use crate::opt::edit::substitution::Substitution;
use crate::opt::passes::environment::{Change, Environment};

pub fn run(function: &mut Function, flow: &ControlFlow, environment: Environment<'_>) -> Change {
    if !function.instructions().filter_map(Instruction::as_store).any(|store| is_array_cell(store.target)) {
        return Change::None;
    }
    let effects = environment.effects(function);
    let definitions = Definitions::new(function);
    let mut substitution = Substitution::default();
    let mut change = Change::None;
    for natural_loop in flow.loops.innermost() {
        let Some(induction) = Induction::new(function, flow, &definitions, natural_loop) else { continue };
        let mut evolutions = Evolutions::new(&induction);
        let last_stores = last_stores(function, flow, effects, natural_loop);
        for Load { target, output } in first_loads(function, effects, natural_loop) {
            let stores = Vec::from_iter(last_stores.iter().copied().filter(|store| is_beside(store.target, target)));
            if stores.is_empty() || induction.linear(target.index).is_none() {
                continue;
            }
            change = Change::NeedsCleanUp;
            let mut builder = Builder::at_end(function, induction.preheader);
            let Evolution { first, step } = evolutions.of(&mut builder, target.index);
            let is_next = |store: &&Store| step == Operand::Integer(store.target.access.offset - target.access.offset);
            if let Some(store) = stores.iter().find(is_next) {
                let before = builder.load(Target { index: first, ..target }, builder.function.types[output]);
                substitution.replace(output, carry(function, &induction, before, |_, _| store.value).into());
            }
        }
    }
    substitution.apply(function);
    change
}

fn is_array_cell(target: Target) -> bool {
    target.is_plain() && !target.is_letter()
}

/// The header's loads that come before anything that may fail, or may write their cells.
fn first_loads(function: &Function, effects: Effects<'_>, natural_loop: &Loop) -> Vec<Load> {
    let code = &function.blocks[natural_loop.header].code;
    let mut loads = Vec::new();
    for (index, instruction) in code.iter().enumerate() {
        if matches!(instruction.op, Op::Check(..) | Op::Call(_) | Op::Service(_)) {
            break;
        }
        if let Some(load) = instruction.as_load().filter(|load| is_array_cell(load.target)) {
            let cell = effects.locate(function, load.target);
            if !code[..index].iter().any(|earlier| effects.may_write(function, earlier, &cell)) {
                loads.push(load);
            }
        }
    }
    loads
}

/// Whether two targets are different cells with the same index.
fn is_beside(one: Target, other: Target) -> bool {
    (one.index, one.access.area) == (other.index, other.access.area) && one.access.offset != other.access.offset
}

/// The stores to cells of arrays whose values every iteration leaves there.
fn last_stores(function: &Function, flow: &ControlFlow, effects: Effects<'_>, natural_loop: &Loop) -> Vec<Store> {
    let mut stores: Vec<Store> = Vec::new();
    for &block in &natural_loop.blocks {
        for instruction in function.blocks[block].code.iter().filter(|one| one.op.has_side_effect()) {
            stores
                .retain(|earlier| !effects.may_write(function, instruction, &effects.locate(function, earlier.target)));
            if let Some(store) = instruction.as_store()
                && is_array_cell(store.target)
                && flow.runs_every_iteration(natural_loop, block)
            {
                stores.push(store);
            }
        }
    }
    stores
}
