//! The functions that have been asked for. A routine can become one for each convention.

use std::collections::VecDeque;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::stack_effects::StackEffects;
use crate::ir::RoutineId;

/// How a function gets and gives the stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Convention {
    /// What it pops are arguments, and what it pushes are results.
    Values,
    /// It takes the depth of the stack in memory, and gives the new depth.
    Memory,
}

pub struct Requests {
    pub effects: StackEffects,
    known: FxHashMap<(RoutineId, Convention), RoutineId>,
    waiting: VecDeque<(RoutineId, Convention)>,
}

impl Requests {
    pub fn new(effects: StackEffects) -> Self {
        Self { effects, known: FxHashMap::default(), waiting: VecDeque::new() }
    }

    /// The number that the function has, or will have.
    pub fn function(&mut self, routine: RoutineId, convention: Convention) -> RoutineId {
        let next = RoutineId::new(self.known.len());
        let id = *self.known.entry((routine, convention)).or_insert(next);
        if id == next {
            self.waiting.push_back((routine, convention));
        }
        id
    }

    pub fn next(&mut self) -> Option<(RoutineId, Convention)> {
        self.waiting.pop_front()
    }
}
