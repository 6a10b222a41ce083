//! Gives every value on the stack a register, wherever its depth is known. Needs `bind`.
//!
//! While a routine is translated, the top of its stack exists only at compile time, as a list of
//! operands. A routine with a fixed effect holds its whole stack that way: it takes and leaves its
//! values in registers, and checks nothing. Any other routine also gets the depth of a stack in
//! memory, which lies below the held values, and checks the pushes and pops that it cannot prove.
//!
//! Before the second kind calls the first, it makes sure that the stack has room for the callee's
//! peak. If not, it calls a copy of the second kind, which fails at the right symbol.

mod calls;
mod effects;
mod held;
mod operations;
mod translator;

use std::collections::VecDeque;

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::FxHashMap;

use self::effects::Effects;
use self::translator::Translator;
use crate::ir::{Entry, RoutineId, register, stack};

/// The most values that are held in registers at once.
const MOST_HELD: usize = 32;

/// How a function gets and gives the stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Convention {
    Registers,
    Memory,
}

/// The functions that have been asked for.
struct Functions {
    effects: Effects,
    known: FxHashMap<(RoutineId, Convention), RoutineId>,
    waiting: VecDeque<(RoutineId, Convention)>,
}

impl Functions {
    fn request(&mut self, routine: RoutineId, convention: Convention) -> RoutineId {
        let next = RoutineId::new(self.known.len());
        *self.known.entry((routine, convention)).or_insert_with(|| {
            self.waiting.push_back((routine, convention));
            next
        })
    }
}

pub fn run(source: stack::Program) -> register::Program {
    let mut functions =
        Functions { effects: effects::infer(&source), known: Default::default(), waiting: VecDeque::new() };
    let entry = |entry: &Entry| Entry { routine: functions.request(entry.routine, Convention::Memory), ..*entry };
    let entries = source.entries.iter().map(entry).collect();
    let mut routines = PrimaryMap::new();
    while let Some((routine, convention)) = functions.waiting.pop_front() {
        routines.push(Translator::translate(&source, routine, convention, &mut functions));
    }
    register::Program { routines, entries, context: source.context }
}
