//! The data-flow solver: lets facts flow along the edges of a graph until nothing changes.
//!
//! It ends if `transfer` is monotone, and `join` can change a fact only a bounded number of times.

use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;

use crate::ir::graph::Graph;

pub trait Problem<N> {
    type Fact: Clone;

    /// What flows out of a node, given what flows in. `None` if nothing gets through.
    fn transfer(&mut self, node: N, fact: Self::Fact) -> Option<Self::Fact>;

    /// Merges what flows from one node to another into what is `known` there, and says whether
    /// that changed.
    fn join(&self, known: &mut Self::Fact, arriving: &Self::Fact, edge: (N, N)) -> bool;
}

/// What flows into each node, or `None` if nothing does.
pub type Solution<N, Fact> = SecondaryMap<N, Option<Fact>>;

/// Follows the edges from the graph's first node, where `start` holds.
pub fn forward<N: EntityRef, P: Problem<N>>(graph: &Graph<N>, problem: &mut P, start: P::Fact) -> Solution<N, P::Fact> {
    let mut facts: Solution<N, P::Fact> = graph.map();
    facts[graph.order[0]] = Some(start);
    solve(graph, problem, facts, Direction::Forward)
}

/// Goes against the edges. Every node begins with `nothing`, so that endless loops are covered too.
pub fn backward<N: EntityRef, P: Problem<N>>(
    graph: &Graph<N>,
    problem: &mut P,
    nothing: P::Fact,
) -> Solution<N, P::Fact> {
    let mut facts: Solution<N, P::Fact> = graph.map();
    for &node in &graph.order {
        facts[node] = Some(nothing.clone());
    }
    solve(graph, problem, facts, Direction::Backward)
}

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Backward,
}

/// Sweeps over the nodes that wait. In this order, code without loops settles in one sweep.
fn solve<N: EntityRef, P: Problem<N>>(
    graph: &Graph<N>,
    problem: &mut P,
    mut facts: Solution<N, P::Fact>,
    direction: Direction,
) -> Solution<N, P::Fact> {
    let count = graph.order.len();
    let mut waiting = FixedBitSet::with_capacity(count);
    waiting.insert_range(..);
    while !waiting.is_clear() {
        for step in 0..count {
            let (position, edges) = match direction {
                Direction::Forward => (step, &graph.successors),
                Direction::Backward => (count - 1 - step, &graph.predecessors),
            };
            if !waiting.contains(position) {
                continue;
            }
            waiting.remove(position);
            let node = graph.order[position];
            let Some(leaving) = facts[node].clone().and_then(|fact| problem.transfer(node, fact)) else { continue };
            for &next in &edges[node] {
                let changed = match &mut facts[next] {
                    Some(known) => problem.join(known, &leaving, (node, next)),
                    unknown => {
                        *unknown = Some(leaving.clone());
                        true
                    }
                };
                if changed {
                    waiting.insert(graph.position(next));
                }
            }
        }
    }
    facts
}
