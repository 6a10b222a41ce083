//! Redundant load elimination: a load gets the value that was last stored or loaded there, across
//! joins and round loops. For letters this is what keeps them in registers.
//!
//! ```text
//!                                      v1 = load letter[frame + 8]
//! b1: v2 = load letter[frame + 8]    b1(v2):
//!     v3 = add v2, 1              →    v3 = add v2, 1
//!     store letter[frame + 8], v3      store letter[frame + 8], v3
//!     jump b1                          jump b1(v3)
//! ```
//!
//! It is safe because a load goes only if its cell is available: on every path, nothing that may write
//! it has run since. Every store stays, for `sink-stores` and `dead-stores` to look at.
//!
//! A letter that a loop loads is also loaded before the loop, which can never fail. That makes it
//! available from the first iteration on.

use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::ir::BlockId;
use crate::ir::ssa::{Area, Function, Instruction, Op, Operand, Store, Type};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::dataflow::{self, Problem};
use crate::opt::analysis::definitions::Homes;
use crate::opt::analysis::effects::{Effects, Location, Name};
use crate::opt::edit::builder::Builder;
use crate::opt::edit::substitution::Substitution;
use crate::opt::edit::variables::{Merge, Variable, Variables};
use crate::opt::passes::environment::{Change, Environment};

/// The largest loop that stores are worth sinking out of. In a larger one they are too small a part.
pub const LARGEST_TIGHT_LOOP: usize = 150;

pub fn run(function: &mut Function, flow: &ControlFlow, environment: Environment<'_>) -> Change {
    if !function.instructions().any(|instruction| is_candidate(instruction.op)) {
        return Change::None;
    }
    let effects = environment.effects(function);
    let has_loaded = load_before_loops(function, flow, effects);

    let cells = Cells::new(function, effects);
    let nothing = FixedBitSet::with_capacity(cells.locations.len());
    let available = dataflow::forward(&flow.graph, &mut &cells, nothing);
    let (assignments, redundant) = cells.find_redundant(function, flow, &available);
    if redundant.is_empty() {
        return Change::NeedsCleanUp.when(has_loaded);
    }

    let mut variables = Variables::new(&flow.graph, &flow.dominators);
    let mut declared: Vec<Option<Variable>> = vec![None; cells.locations.len()];
    let mut substitution = Substitution::default();
    for Redundant { block, index, cell: number, earlier } in redundant {
        let output = function.blocks[block].code[index].output();
        let value = earlier.unwrap_or_else(|| {
            let kind = function.types[output];
            let variable = *declared[number].get_or_insert_with(|| variables.declare(kind, &assignments[number]));
            variables.at_start(function, variable, block)
        });
        substitution.replace(output, value);
    }
    let merges = variables.finish(function);
    for block in function.blocks.values_mut() {
        let is_replaced = |load: &Instruction| substitution.resolve(load.output().into()) != load.output().into();
        block.code.retain(|instruction| !(is_candidate(instruction.op) && is_replaced(instruction)));
    }
    let letters =
        declared.iter().zip(&cells.locations).filter_map(|(variable, location)| Some(((*variable)?, *location)));
    restate_letters(function, flow, &merges, &letters.collect());
    substitution.apply(function);
    Change::NeedsCleanUp
}

/// Whether an instruction is a load of a cell that can also be stored.
fn is_candidate(op: Op) -> bool {
    matches!(op, Op::Load(access) if !access.is_pair && !matches!(access.area, Area::Closure | Area::HostParameters))
}

/// Loads in each preheader the letters that its loop loads, and changes only by name. Says whether
/// there are any.
fn load_before_loops(function: &mut Function, flow: &ControlFlow, effects: Effects<'_>) -> bool {
    if flow.loops.is_empty() {
        return false;
    }
    let homes = Homes::new(function);
    let mut has_loaded = false;
    for natural_loop in flow.loops.all() {
        let Some(preheader) = flow.preheader(natural_loop) else { continue };
        let mut letters: Vec<(Location, Type)> = Vec::new();
        for load in natural_loop.instructions(function).filter(|instruction| is_candidate(instruction.op)) {
            let Some(location) = effects.location(function, load) else { continue };
            let is_invariant = homes.is_invariant(location.target.index, &flow.loops, natural_loop);
            if location.owner.is_some()
                && is_invariant
                && letters.iter().all(|(known, _)| known.name() != location.name())
            {
                letters.push((location, function.types[load.output()]));
            }
        }
        for writer in natural_loop.instructions(function).filter(|instruction| instruction.op.has_side_effect()) {
            let written = effects.location(function, writer).map(|location| location.name());
            letters
                .retain(|(letter, _)| written == Some(letter.name()) || !effects.may_write(function, writer, letter));
        }
        let mut builder = Builder::at_end(function, preheader);
        for (letter, kind) in letters {
            builder.load(letter.target, kind);
            has_loaded = true;
        }
    }
    has_loaded
}

/// The cells that the function loads, and what each instruction does to them.
struct Cells {
    locations: Vec<Location>,
    events: SecondaryMap<BlockId, Vec<Event>>,
}

#[derive(Clone)]
struct Event {
    index: usize,
    /// The cells that it may write.
    spoils: Option<FixedBitSet>,
    /// The cell that it loads or stores.
    cell: Option<usize>,
}

/// A load whose cell is available. `earlier` is its value, if the same block has it.
struct Redundant {
    block: BlockId,
    index: usize,
    cell: usize,
    earlier: Option<Operand>,
}

type Assignments = Vec<Vec<(BlockId, Operand)>>;

impl Cells {
    fn new(function: &Function, effects: Effects<'_>) -> Self {
        let mut numbers: FxHashMap<Name, usize> = FxHashMap::default();
        let mut locations: Vec<Location> = Vec::new();
        for load in function.instructions().filter(|instruction| is_candidate(instruction.op)) {
            let Some(location) = effects.location(function, load) else { continue };
            let number = *numbers.entry(location.name()).or_insert(locations.len());
            match locations.get_mut(number) {
                // What is known of the index at one load need not hold at another.
                Some(known) => known.include(&location),
                None => locations.push(location),
            }
        }

        let mut events: SecondaryMap<BlockId, Vec<Event>> = SecondaryMap::new();
        for (id, block) in &function.blocks {
            for (index, instruction) in block.code.iter().enumerate() {
                let own = effects.location(function, instruction);
                let mut spoils = None;
                if matches!(instruction.op, Op::Store(_) | Op::Call(_)) {
                    let mut spoiled = FixedBitSet::with_capacity(locations.len());
                    for (number, location) in locations.iter().enumerate() {
                        spoiled.set(
                            number,
                            match &own {
                                Some(own) => effects.may_alias(own, location),
                                None => effects.may_write(function, instruction, location),
                            },
                        );
                    }
                    spoils = Some(spoiled);
                }
                let cell = own.and_then(|own| numbers.get(&own.name()).copied());
                if spoils.is_some() || cell.is_some() {
                    events[id].push(Event { index, spoils, cell });
                }
            }
        }
        Self { locations, events }
    }

    /// The loads that can go, and for each cell the values that blocks leave in it.
    fn find_redundant(
        &self,
        function: &Function,
        flow: &ControlFlow,
        available: &SecondaryMap<BlockId, Option<FixedBitSet>>,
    ) -> (Assignments, Vec<Redundant>) {
        let mut assignments: Assignments = vec![Vec::new(); self.locations.len()];
        let mut redundant = Vec::new();
        for &block in &flow.graph.order {
            let Some(mut available) = available[block].clone() else { continue };
            for event in &self.events[block] {
                let instruction = &function.blocks[block].code[event.index];
                match (event.cell, instruction.as_store()) {
                    (Some(cell), Some(store)) => assignments[cell].push((block, store.value)),
                    (Some(cell), _) if available[cell] => {
                        let earlier =
                            assignments[cell].last().filter(|(home, _)| *home == block).map(|&(_, value)| value);
                        redundant.push(Redundant { block, index: event.index, cell, earlier });
                    }
                    (Some(cell), _) => assignments[cell].push((block, instruction.output().into())),
                    (None, _) => {}
                }
                event.apply(&mut available);
            }
        }
        (assignments, redundant)
    }
}

impl Event {
    fn apply(&self, available: &mut FixedBitSet) {
        if let Some(spoiled) = &self.spoils {
            available.difference_with(spoiled);
        }
        if let Some(cell) = self.cell {
            available.insert(cell);
        }
    }
}

/// A cell whose index is defined in a loop is never available at that loop's header, because it is
/// not on the way in. So an available name never stands for an earlier iteration's cell.
impl Problem<BlockId> for &Cells {
    type Fact = FixedBitSet;

    fn transfer(&mut self, block: BlockId, mut available: FixedBitSet) -> Option<FixedBitSet> {
        for event in &self.events[block] {
            event.apply(&mut available);
        }
        Some(available)
    }

    fn join(&self, known: &mut FixedBitSet, arriving: &FixedBitSet, _: (BlockId, BlockId)) -> bool {
        let changed = !known.is_subset(arriving);
        known.intersect_with(arriving);
        changed
    }
}

/// Where a letter's values meet in a tight loop, stores it again. That changes nothing, but then one
/// store reaches each exit of the loop, which is what `sink-stores` needs.
fn restate_letters(
    function: &mut Function,
    flow: &ControlFlow,
    merges: &[Merge],
    locations: &FxHashMap<Variable, Location>,
) {
    for natural_loop in flow.loops.innermost() {
        if natural_loop.has_calls(function) || natural_loop.size(function) > LARGEST_TIGHT_LOOP {
            continue;
        }
        let stores = natural_loop.instructions(function).filter_map(Instruction::as_store);
        let stored: Vec<Name> = stores.map(|store| Name::of(store.target)).collect();
        for merge in merges.iter().filter(|merge| flow.loops.contains(natural_loop, merge.block)) {
            let letter = locations[&merge.variable];
            if letter.owner.is_some() && stored.contains(&letter.name()) {
                let block = &mut function.blocks[merge.block];
                let origin = block.code.first().map_or(block.exit.origin, |first| first.origin);
                block
                    .code
                    .insert(0, Store { target: letter.target, value: merge.parameter.into() }.instruction(origin));
            }
        }
    }
}
