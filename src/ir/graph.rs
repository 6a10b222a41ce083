//! Walks over directed graphs: of blocks in a routine, and of routines in a program.
//!
//! Nothing here recurses, so no input is too deep. Crossing brackets can make a loop with two ways
//! in, so nothing here assumes that there is only one.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use smallvec::SmallVec;

type Edges<N> = SecondaryMap<N, SmallVec<[N; 2]>>;

/// A map with room for this many keys.
pub fn sized_map<K: EntityRef, V: Clone + Default>(count: usize) -> SecondaryMap<K, V> {
    let mut map = SecondaryMap::new();
    map.resize(count);
    map
}

/// The part of a graph that can be reached from its roots.
#[derive(Clone)]
pub struct Graph<N: EntityRef> {
    /// Reverse postorder: each node comes before its successors, except along edges that go back.
    pub order: Vec<N>,
    pub successors: Edges<N>,
    /// A node is listed once for each edge from it.
    pub predecessors: Edges<N>,
    position: SecondaryMap<N, Option<usize>>,
}

/// Nodes that can all reach each other.
pub struct Component<N> {
    pub members: Vec<N>,
    pub is_cyclic: bool,
}

impl<N: EntityRef> Graph<N> {
    /// `edges` gives the successors of node 0, of node 1, and so on.
    pub fn new<E: IntoIterator<Item = N>>(edges: impl Iterator<Item = E>, roots: impl IntoIterator<Item = N>) -> Self {
        // Graphs are built many times for each function, so every map gets its full size at once.
        let count = edges.size_hint().0;
        let mut successors = sized_map(count);
        for (index, edges) in edges.enumerate() {
            let list: &mut SmallVec<_> = &mut successors[N::new(index)];
            for successor in edges {
                list.push(successor);
            }
        }
        let mut order = Vec::with_capacity(count);
        let mut seen = EntitySet::with_capacity(count);
        for root in roots {
            postorder(root, &successors, &mut seen, &mut order);
        }
        order.reverse();
        let mut predecessors: Edges<N> = sized_map(count);
        let mut position = sized_map(count);
        for (index, &node) in order.iter().enumerate() {
            position[node] = Some(index);
            for &successor in &successors[node] {
                predecessors[successor].push(node);
            }
        }
        Self { order, successors, predecessors, position }
    }

    /// A map with room for every node.
    pub fn map<V: Clone + Default>(&self) -> SecondaryMap<N, V> {
        sized_map(self.position.values().len())
    }

    pub fn contains(&self, node: N) -> bool {
        self.position[node].is_some()
    }

    /// Where a node of the graph stands in `order`.
    pub fn position(&self, node: N) -> usize {
        self.position[node].expect("the node can be reached")
    }

    /// Every cycle has an edge for which this holds.
    pub fn goes_back(&self, from: N, to: N) -> bool {
        self.position[to] <= self.position[from]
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
        for component in self.components() {
            if component.is_cyclic {
                nodes.extend(component.members);
            }
        }
        nodes
    }
}

fn postorder<N: EntityRef>(root: N, edges: &Edges<N>, seen: &mut EntitySet<N>, order: &mut Vec<N>) {
    let mut path: SmallVec<[_; 16]> = SmallVec::new();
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
