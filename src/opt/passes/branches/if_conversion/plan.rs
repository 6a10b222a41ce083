//! Whether both arms of a diamond can run, and what then has to be chosen.

use crate::ir::BlockId;
use crate::ir::ssa::{Function, Instruction, Operand, Store};
use crate::opt::analysis::diamonds::Diamond;
use crate::opt::analysis::effects::{Effects, Location, Name};

/// A value for each way. `None` is what a cell held before.
pub type Choice = [Option<Operand>; 2];

pub struct Plan {
    pub diamond: Diamond,
    /// What both arms do apart from storing.
    pub code: Vec<Instruction>,
    pub stores: Vec<ChosenStore>,
    /// The places in the head of the stores that these take over.
    pub overwritten: Vec<usize>,
}

pub struct ChosenStore {
    pub location: Location,
    pub values: Choice,
}

impl Plan {
    /// `None` if it would not be safe.
    pub fn new(function: &Function, effects: Effects<'_>, diamond: Diamond) -> Option<Self> {
        let code = diamond.code(function);
        let mut plan = Self { diamond, code: Vec::new(), stores: Vec::new(), overwritten: Vec::new() };
        for (side, instruction) in code {
            if let Some(store) = instruction.as_store() {
                plan.add_store(effects.locate(function, store.target), store, side)?;
            } else if instruction.as_assumption().is_none() {
                plan.add_other(function, effects, instruction, side)?;
            }
        }
        plan.take_over_from_head(function, effects);
        for (index, store) in plan.stores.iter().enumerate() {
            // Only a letter can be loaded, to be stored again, where the program does not touch it.
            let is_complete = store.location.target.is_letter() || store.values.iter().all(Option::is_some);
            // What an arm knows of an index holds only there, but by now each location holds on both ways.
            let meets_other =
                plan.stores[..index].iter().any(|other| effects.may_alias(&other.location, &store.location));
            if !is_complete || meets_other {
                return None;
            }
        }
        Some(plan)
    }

    fn add_store(&mut self, location: Location, store: Store, side: usize) -> Option<()> {
        if !store.target.is_plain() {
            return None;
        }
        match self.stores.iter_mut().find(|known| known.location.name() == location.name()) {
            Some(known) => {
                known.location.include(&location);
                known.values[side] = Some(store.value);
            }
            None => {
                let mut values = [None, None];
                values[side] = Some(store.value);
                self.stores.push(ChosenStore { location, values });
            }
        }
        Some(())
    }

    /// `None` if the instruction could do harm on the other way, or a store cannot move past it.
    fn add_other(&mut self, function: &Function, effects: Effects<'_>, one: &Instruction, side: usize) -> Option<()> {
        let is_harmless = one.can_run_anywhere() || one.as_load().is_some_and(|load| load.target.is_letter());
        let mut delayed = self.stores.iter().filter(|store| store.values[side].is_some());
        if !is_harmless || delayed.any(|store| effects.may_read(function, one, &store.location)) {
            return None;
        }
        self.code.push(one.clone());
        Some(())
    }

    /// Where the head has just stored to the cell of an arm's store, one store can do for both.
    fn take_over_from_head(&mut self, function: &Function, effects: Effects<'_>) {
        for store in self.stores.iter_mut().filter(|store| !store.location.target.is_letter()) {
            let head = self.diamond.head;
            let Some((index, earlier)) = last_unread_store(function, effects, head, store.location.name()) else {
                continue;
            };
            let location = effects.locate(function, earlier.target);
            if !self.code.iter().any(|one| effects.may_read(function, one, &location)) {
                store.values = store.values.map(|value| value.or(Some(earlier.value)));
                store.location = location;
                self.overwritten.push(index);
            }
        }
    }

    /// The pairs of values that need a select.
    pub fn choices(&self) -> Vec<Choice> {
        let [then, otherwise] = &self.diamond.edges;
        let arguments = then.arguments.iter().zip(&otherwise.arguments);
        let mut choices: Vec<Choice> = arguments.map(|(&then, &otherwise)| [Some(then), Some(otherwise)]).collect();
        choices.extend(self.stores.iter().map(|store| store.values));
        choices.retain(|[then, otherwise]| then != otherwise);
        choices.sort_unstable();
        choices.dedup();
        choices
    }
}

/// A block's last store to a cell, with its place, if nothing in the block touches that cell afterwards.
fn last_unread_store(function: &Function, effects: Effects<'_>, block: BlockId, cell: Name) -> Option<(usize, Store)> {
    let code = &function.blocks[block].code;
    let index = code.iter().rposition(|one| one.as_store().is_some_and(|store| Name::of(store.target) == cell))?;
    let store = code[index].as_store()?;
    let location = effects.locate(function, store.target);
    if code[index + 1..].iter().any(|one| effects.may_touch(function, one, &location)) {
        None
    } else {
        Some((index, store))
    }
}
