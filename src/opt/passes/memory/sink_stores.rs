//! Store sinking: a letter that a tight loop stores is stored once, where the loop is left.
//!
//! ```text
//! b1(v1): v2 = add v1, 1                       b1(v1): v2 = add v1, 1
//!         store letter[frame + 8], v2     →            if v2 < n then b1(v2) else b2
//!         if v2 < n then b1(v2) else b2        b2:     store letter[frame + 8], v2
//! ```
//!
//! It is safe because nothing else in the loop may read or write the letter, and because on every
//! way from the header to an exit the same value is stored last.

use rustc_hash::FxHashMap;

use super::promote::LARGEST_TIGHT_LOOP;
use crate::ir::BlockId;
use crate::ir::ssa::{Function, Instruction, Op, Operand};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::effects::{Effects, Location};
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::blocks::split_edge;
use crate::opt::edit::builder::Builder;
use crate::opt::passes::environment::Environment;

/// A bound on the code that the exits of one loop gain.
const MOST_COPIES: usize = 96;

pub fn run(function: &mut Function, environment: Environment<'_>) -> bool {
    let flow = ControlFlow::new(function);
    if flow.loops.is_empty() {
        return false;
    }
    let definitions = Definitions::new(function);
    let effects = environment.effects(function);
    let mut changed = false;
    for natural_loop in flow.loops.innermost() {
        if natural_loop.has_calls(function)
            || natural_loop.size(function) > 2 * LARGEST_TIGHT_LOOP
            || function.blocks[natural_loop.header].is_cold
        {
            continue;
        }
        let exits = flow.exits(natural_loop);
        let mut sunk: Vec<Vec<Instruction>> = vec![Vec::new(); exits.len()];
        for letter in
            private_letters(function, natural_loop, effects).into_iter().take(MOST_COPIES / exits.len().max(1))
        {
            let is_invariant =
                !definitions.block(letter.base).is_some_and(|home| flow.loops.contains(natural_loop, home));
            let last = last_stores(function, &flow, natural_loop, effects, &letter);
            if !is_invariant || !exits.iter().all(|(block, _)| last.contains_key(block)) {
                continue;
            }
            for (stores, (block, _)) in sunk.iter_mut().zip(&exits) {
                stores.push(last[block].clone());
            }
            for &block in &natural_loop.blocks {
                let mut code = std::mem::take(&mut function.blocks[block].code);
                code.retain(|instruction| !names(function, effects, instruction, &letter));
                function.blocks[block].code = code;
            }
            changed = true;
        }
        store_on_exits(function, &definitions, &exits, sunk);
    }
    changed
}

fn names(function: &Function, effects: Effects<'_>, instruction: &Instruction, letter: &Location) -> bool {
    matches!(instruction.op, Op::Store(_))
        && effects.location(function, instruction).is_some_and(|own| own.name() == letter.name())
}

/// The letters that a loop stores by name, and touches in no other way.
fn private_letters(function: &Function, natural_loop: &Loop, effects: Effects<'_>) -> Vec<Location> {
    let mut letters: Vec<Location> = Vec::new();
    for store in natural_loop.instructions(function).filter(|instruction| matches!(instruction.op, Op::Store(_))) {
        if let Some(location) = effects.location(function, store)
            && location.owner.is_some()
            && letters.iter().all(|known| known.name() != location.name())
        {
            letters.push(location);
        }
    }
    for instruction in natural_loop.instructions(function).filter(|instruction| !instruction.op.is_pure()) {
        letters.retain(|letter| {
            let touches =
                effects.may_read(function, instruction, letter) || effects.may_write(function, instruction, letter);
            !touches || names(function, effects, instruction, letter)
        });
    }
    letters
}

/// For each block, the store to a letter that is the last on every way from the header to its end.
fn last_stores(
    function: &Function,
    flow: &ControlFlow,
    natural_loop: &Loop,
    effects: Effects<'_>,
    letter: &Location,
) -> FxHashMap<BlockId, Instruction> {
    let mut last: FxHashMap<BlockId, Instruction> = FxHashMap::default();
    for &block in &natural_loop.blocks {
        let mut store =
            function.blocks[block].code.iter().rfind(|instruction| names(function, effects, instruction, letter));
        if store.is_none() && block != natural_loop.header {
            let predecessors = &flow.graph.predecessors[block];
            let first = last.get(&predecessors[0]);
            let value = |store: Option<&Instruction>| store.map(|store| store.inputs[1]);
            if predecessors.iter().all(|from| value(last.get(from)) == value(first)) {
                store = first;
            }
        }
        if let Some(store) = store.cloned() {
            last.insert(block, store);
        }
    }
    last
}

/// Exits that go to the same place with the same stores share a block for them.
fn store_on_exits(
    function: &mut Function,
    definitions: &Definitions,
    exits: &[(BlockId, usize)],
    sunk: Vec<Vec<Instruction>>,
) {
    let mut made: Vec<(_, Vec<Operand>, BlockId)> = Vec::new();
    for (&(from, index), stores) in exits.iter().zip(sunk).filter(|(_, stores)| !stores.is_empty()) {
        let edge = function.blocks[from].exit.edges[index].clone();
        let values: Vec<Operand> = stores.iter().map(|store| store.inputs[1]).collect();
        if let Some((.., block)) = made.iter().find(|(known, stored, _)| *known == edge && *stored == values) {
            function.blocks[from].exit.edges[index] = (*block).into();
            continue;
        }
        let block = split_edge(function, from, index);
        let mut builder = Builder::at_end(function, block);
        for mut store in stores {
            // A whole number of Mouse-2002 then has to become a double only here.
            if let Some((Op::TO_DOUBLE, &[integer])) = definitions.operation(store.inputs[1]) {
                store.inputs[1] = builder.compute(Op::TO_DOUBLE, &[integer]);
            }
            builder.push(store);
        }
        made.push((edge, values, block));
    }
}
