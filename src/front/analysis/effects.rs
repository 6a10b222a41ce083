//! What passes between routines: the values that each finds on the stack, and those that it takes.
//!
//! The first flows down the call graph, and the second up.

use super::depth::Depth::{self, Exactly, Unknown, Unreached};
use super::flow::Flow;
use super::routines::{Callee, Routines, takes_and_leaves};
use crate::front::tokens::Tokens;

/// After so many rounds a number that still rises is put down to recursion.
const PATIENCE: usize = 8;
const MOST_ROUNDS: usize = 64;

/// One routine runs another, at a depth that is counted from its own start.
struct Edge {
    from: usize,
    to: usize,
    depth: Depth,
}

pub struct Effects {
    /// The depth of the whole stack when each routine starts, if the program starts with none.
    pub entries: Vec<Depth>,
    /// How many values each routine takes and then leaves, where that is always the same.
    fixed: Vec<Option<(i32, i32)>>,
}

impl Effects {
    pub fn new(tokens: &Tokens<'_>, routines: &Routines, flow: &Flow) -> Self {
        let mut edges = Vec::new();
        let mut taken = vec![0; routines.count];
        for (number, section) in tokens.sections.iter().enumerate() {
            for (index, symbol) in tokens.code(section.tokens.clone()) {
                let from = routines.owner(index);
                let depth = flow.before(index).plus(Exactly(-takes_and_leaves(symbol).0));
                if index > section.tokens.start || number == 0 {
                    taken[from] = taken[from].max(depth.upper_bound().map_or(0, i32::saturating_neg));
                }
                if let Some(Callee::Routine(to)) = routines.callee(tokens, number, index) {
                    edges.push(Edge { from, to, depth });
                }
            }
        }
        for defined in routines.macros() {
            let from = defined.any_parameter;
            edges.extend((1..=defined.most_parameters).map(|number| Edge {
                from,
                to: from + number,
                depth: Exactly(0),
            }));
        }

        let taken = taken_with_callees(&edges, taken);
        let fixed = |(takes, result): (Option<i32>, &Depth)| match result {
            Exactly(change) => Some((takes?, takes?.checked_add(*change)?)),
            _ => None,
        };
        Self {
            entries: entries(&edges, routines.count),
            fixed: taken.into_iter().zip(&flow.results).map(fixed).collect(),
        }
    }

    /// How many values `callee` takes and then leaves, where that is always the same.
    pub fn takes_and_leaves(&self, callee: Callee) -> Option<(i32, i32)> {
        match callee {
            Callee::Routine(routine) => self.fixed[routine],
            Callee::Nothing => Some((0, 0)),
            Callee::Value => Some((0, 1)),
            Callee::Unknown => None,
        }
    }
}

fn entries(edges: &[Edge], count: usize) -> Vec<Depth> {
    let mut entries = vec![Unreached; count];
    entries[0] = Exactly(0);
    for round in 0..MOST_ROUNDS {
        let mut changed = false;
        for edge in edges {
            let (old, arriving) = (entries[edge.to], entries[edge.from].plus(edge.depth));
            entries[edge.to] = if round < PATIENCE { old.join(arriving) } else { old.widen(arriving) };
            changed |= entries[edge.to] != old;
        }
        if !changed {
            return entries;
        }
    }
    vec![Unknown; count]
}

/// Adds what each routine's callees take to what it takes itself. `None` is a number without a bound.
fn taken_with_callees(edges: &[Edge], own: Vec<i32>) -> Vec<Option<i32>> {
    let mut taken: Vec<Option<i32>> = own.into_iter().map(Some).collect();
    for round in 0..MOST_ROUNDS {
        let mut changed = false;
        for edge in edges.iter().rev() {
            let (Some(old), Some(depth)) = (taken[edge.from], edge.depth.upper_bound()) else { continue };
            let new = taken[edge.to].map(|takes| takes.saturating_sub(depth));
            if new.is_none_or(|new| new > old) {
                taken[edge.from] = if round < MOST_ROUNDS / 2 { new } else { None };
                changed = true;
            }
        }
        if !changed {
            return taken;
        }
    }
    vec![None; taken.len()]
}
