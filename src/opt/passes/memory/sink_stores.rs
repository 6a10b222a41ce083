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
use crate::ir::ssa::{Edge, Function, Instruction, Operand, Store};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Homes;
use crate::opt::analysis::effects::{Effects, Location, Name};
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::blocks::split_edge;
use crate::opt::edit::builder::Builder;
use crate::opt::passes::environment::{Change, Environment};

/// A bound on the stores that the exits of one loop gain, so that they stay smaller than the loop may be.
const MOST_COPIES: usize = 96;
/// Since `promote` measured a loop, its guards have become branches, which may have doubled it.
const LARGEST_LOOP: usize = 2 * LARGEST_TIGHT_LOOP;

pub fn run(function: &mut Function, flow: &ControlFlow, environment: Environment<'_>) -> Change {
    if flow.loops.is_empty() {
        return Change::None;
    }
    let homes = Homes::new(function);
    let effects = environment.effects(function);
    let mut change = Change::None;
    for natural_loop in flow.loops.innermost() {
        let is_cold = function.blocks[natural_loop.header].is_cold;
        if is_cold || natural_loop.has_calls(function) || natural_loop.size(function) > LARGEST_LOOP {
            continue;
        }
        let exits = flow.exits(natural_loop);
        let mut sunk: Vec<Vec<Store>> = vec![Vec::new(); exits.len()];
        for letter in private_letters(function, natural_loop, effects).iter().take(MOST_COPIES / exits.len().max(1)) {
            let is_invariant = homes.is_invariant(letter.target.index, &flow.loops, natural_loop);
            let last = last_values(function, flow, natural_loop, letter);
            if !is_invariant || !exits.iter().all(|(block, _)| last.contains_key(block)) {
                continue;
            }
            for (stores, (block, _)) in sunk.iter_mut().zip(&exits) {
                stores.push(Store { target: letter.target, value: last[block] });
            }
            for &block in &natural_loop.blocks {
                function.blocks[block].code.retain(|instruction| stored_in(letter, instruction).is_none());
            }
            change = Change::NeedsCleanUp;
        }
        store_on_exits(function, &exits, sunk);
    }
    change
}

/// The value that an instruction stores in a letter by its name.
fn stored_in(letter: &Location, instruction: &Instruction) -> Option<Operand> {
    instruction.as_store().filter(|store| Name::of(store.target) == letter.name()).map(|store| store.value)
}

/// The letters that a loop stores by name, and touches in no other way.
fn private_letters(function: &Function, natural_loop: &Loop, effects: Effects<'_>) -> Vec<Location> {
    let mut letters: Vec<Location> = Vec::new();
    for Store { target, .. } in natural_loop.instructions(function).filter_map(Instruction::as_store) {
        if target.is_letter() && letters.iter().all(|known| known.name() != Name::of(target)) {
            letters.push(effects.locate(function, target));
        }
    }
    for instruction in natural_loop.instructions(function).filter(|instruction| !instruction.op.is_pure()) {
        letters.retain(|letter| {
            !effects.may_touch(function, instruction, letter) || stored_in(letter, instruction).is_some()
        });
    }
    letters
}

/// For each block, the value that is stored last in a letter on every way from the header to its end.
fn last_values(
    function: &Function,
    flow: &ControlFlow,
    natural_loop: &Loop,
    letter: &Location,
) -> FxHashMap<BlockId, Operand> {
    let mut last: FxHashMap<BlockId, Operand> = FxHashMap::default();
    for &block in &natural_loop.blocks {
        let mut value = function.blocks[block].code.iter().rev().find_map(|instruction| stored_in(letter, instruction));
        if value.is_none() && block != natural_loop.header {
            let mut arriving = flow.graph.predecessors[block].iter().map(|from| last.get(from).copied());
            value = arriving.next().flatten().filter(|&first| arriving.all(|other| other == Some(first)));
        }
        last.extend(value.map(|value| (block, value)));
    }
    last
}

/// Exits that go to the same place with the same stores share a block for them.
fn store_on_exits(function: &mut Function, exits: &[(BlockId, usize)], sunk: Vec<Vec<Store>>) {
    let mut made: FxHashMap<(Edge, Vec<Operand>), BlockId> = FxHashMap::default();
    for (&(from, index), stores) in exits.iter().zip(sunk).filter(|(_, stores)| !stores.is_empty()) {
        let way = (function.blocks[from].exit.edges[index].clone(), stores.iter().map(|store| store.value).collect());
        if let Some(&block) = made.get(&way) {
            function.blocks[from].exit.edges[index] = block.into();
            continue;
        }
        let block = split_edge(function, from, index);
        let mut builder = Builder::at_end(function, block);
        for Store { target, value } in stores {
            builder.store(target, value);
        }
        made.insert(way, block);
    }
}
