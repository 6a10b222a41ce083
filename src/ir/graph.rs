//! Walks over directed graphs: of blocks in a routine, and of routines in a program.
//!
//! Nothing here recurses, so no input is too deep. Crossing brackets can make a loop with two ways
//! in, so nothing here assumes that there is only one.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use smallvec::SmallVec;

type Edges<N> = SecondaryMap<N, SmallVec<[N; 2]>>;

/// The part of a graph that can be reached from its roots.
pub struct Graph<N: EntityRef> {
    /// Reverse postorder: each node comes before its successors, except along edges that go back.
    pub order: Vec<N>,
    pub successors: Edges<N>,
    pub predecessors: Edges<N>,
    position: SecondaryMap<N, Option<usize>>,
}

/// A cycle of blocks.
pub struct Loop<N> {
    pub header: N,
    /// All its nodes in reverse postorder, so the header comes first.
    pub body: Vec<N>,
}

/// Nodes that can all reach each other.
pub struct Component<N> {
    pub members: Vec<N>,
    pub is_cyclic: bool,
}

impl<N: EntityRef> Graph<N> {
    /// `edges` gives the successors of node 0, of node 1, and so on.
    pub fn new<E: IntoIterator<Item = N>>(edges: impl Iterator<Item = E>, roots: impl IntoIterator<Item = N>) -> Self {
        let mut successors = Edges::new();
        for (index, edges) in edges.enumerate() {
            successors[N::new(index)] = edges.into_iter().collect();
        }
        let (mut order, mut seen) = (Vec::new(), EntitySet::new());
        for root in roots {
            postorder(root, &successors, &mut seen, &mut order);
        }
        order.reverse();
        let (mut predecessors, mut position) = (Edges::new(), SecondaryMap::new());
        for (index, &node) in order.iter().enumerate() {
            position[node] = Some(index);
            successors[node].iter().for_each(|&successor| predecessors[successor].push(node));
        }
        Self { order, successors, predecessors, position }
    }

    pub fn contains(&self, node: N) -> bool {
        self.position[node].is_some()
    }

    /// Every cycle has an edge for which this holds.
    pub fn goes_back(&self, from: N, to: N) -> bool {
        self.position[to] <= self.position[from]
    }

    /// The loops of at most `most` nodes, outer ones before those inside them.
    pub fn loops(&self, most: usize) -> Vec<Loop<N>> {
        let loop_at = |header: N| {
            let latches = self.predecessors[header].iter().copied().filter(|&from| self.goes_back(from, header));
            let mut waiting: Vec<N> = latches.collect();
            if waiting.is_empty() {
                return None;
            }
            let mut body = BTreeSet::from([self.position[header]]);
            while let Some(node) = waiting.pop() {
                if self.goes_back(node, header) && body.insert(self.position[node]) {
                    waiting.extend(&self.predecessors[node]);
                }
                if body.len() > most {
                    return None;
                }
            }
            Some(Loop { header, body: body.into_iter().flatten().map(|index| self.order[index]).collect() })
        };
        self.order.iter().filter_map(|&header| loop_at(header)).collect()
    }

    /// Whether no other loop lies inside this one.
    pub fn is_innermost(&self, cycle: &Loop<N>) -> bool {
        let is_header = |node: N| self.predecessors[node].iter().any(|&from| self.goes_back(from, node));
        !cycle.body[1..].iter().any(|&node| is_header(node))
    }

    /// The strongly connected components, each after those that it leads to (Kosaraju's method).
    pub fn components(&self) -> Vec<Component<N>> {
        let (mut components, mut seen) = (Vec::new(), EntitySet::new());
        for &node in &self.order {
            let mut members = Vec::new();
            postorder(node, &self.predecessors, &mut seen, &mut members);
            if !members.is_empty() {
                let is_cyclic = members.len() > 1 || self.successors[node].contains(&node);
                members.sort_by_key(|&member| std::cmp::Reverse(self.position[member]));
                components.push(Component { members, is_cyclic });
            }
        }
        components.reverse();
        components
    }

    /// The nodes that lie on a cycle.
    pub fn cyclic_nodes(&self) -> EntitySet<N> {
        let mut nodes = EntitySet::new();
        nodes.extend(self.components().into_iter().filter(|found| found.is_cyclic).flat_map(|found| found.members));
        nodes
    }
}

fn postorder<N: EntityRef>(root: N, edges: &Edges<N>, seen: &mut EntitySet<N>, order: &mut Vec<N>) {
    let mut path = Vec::new();
    if seen.insert(root) {
        path.push((root, edges[root].iter()));
    }
    while let Some((node, rest)) = path.last_mut() {
        // Taking the last successor first puts the first one next in reverse postorder.
        match rest.next_back() {
            Some(&next) if seen.insert(next) => path.push((next, edges[next].iter())),
            Some(_) => {}
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
}

/// The nodes that a data-flow analysis must visit again, in the order that settles soonest.
pub struct Worklist<'a, N: EntityRef> {
    graph: &'a Graph<N>,
    waiting: BTreeSet<usize>,
}

impl<'a, N: EntityRef> Worklist<'a, N> {
    pub fn new(graph: &'a Graph<N>, nodes: impl IntoIterator<Item = N>) -> Self {
        let mut list = Self { graph, waiting: BTreeSet::new() };
        list.extend(nodes);
        list
    }

    pub fn extend(&mut self, nodes: impl IntoIterator<Item = N>) {
        self.waiting.extend(nodes.into_iter().filter_map(|node| self.graph.position[node]));
    }

    /// The next node for an analysis that runs forward.
    pub fn earliest(&mut self) -> Option<N> {
        self.waiting.pop_first().map(|index| self.graph.order[index])
    }

    /// The next node for an analysis that runs backward.
    pub fn latest(&mut self) -> Option<N> {
        self.waiting.pop_last().map(|index| self.graph.order[index])
    }
}
