//! The dominator tree. A block dominates another if every path from the start to the other passes
//! through it.
//!
//! This is the iterative method of Cooper, Harvey and Kennedy, which is right for any graph.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::ir::graph::Graph;
use crate::ir::{BlockId, START};

#[derive(Clone)]
pub struct Dominators {
    parents: SecondaryMap<BlockId, Option<BlockId>>,
    /// Each block is followed by all that it dominates. Siblings stand in reverse postorder.
    pub preorder: Vec<BlockId>,
    /// Where each block stands in `preorder`, and how many blocks it dominates.
    places: SecondaryMap<BlockId, (usize, usize)>,
}

/// For each block, the joins at which its dominance ends.
pub type Frontiers = SecondaryMap<BlockId, SmallVec<[BlockId; 2]>>;

impl Dominators {
    pub fn new(graph: &Graph<BlockId>) -> Self {
        let parents = immediate_dominators(graph);
        // A parent comes before its children in reverse postorder.
        let mut sizes: SecondaryMap<BlockId, usize> = graph.map();
        for &block in graph.order.iter().rev() {
            sizes[block] += 1;
            if let Some(parent) = parents[block] {
                sizes[parent] += sizes[block];
            }
        }
        let mut places = graph.map();
        let mut next_free: SecondaryMap<BlockId, usize> = graph.map();
        let mut preorder = vec![START; graph.order.len()];
        for &block in &graph.order {
            let mut place = 0;
            if let Some(parent) = parents[block] {
                place = next_free[parent];
                next_free[parent] += sizes[block];
            }
            next_free[block] = place + 1;
            places[block] = (place, sizes[block]);
            preorder[place] = block;
        }
        Self { parents, preorder, places }
    }

    /// The nearest other block that dominates this one.
    pub fn parent(&self, block: BlockId) -> Option<BlockId> {
        self.parents[block]
    }

    /// Every block dominates itself.
    pub fn dominates(&self, upper: BlockId, lower: BlockId) -> bool {
        let (first, size) = self.places[upper];
        (first..first + size).contains(&self.places[lower].0)
    }

    /// The nearest block that dominates both.
    pub fn common(&self, mut one: BlockId, other: BlockId) -> BlockId {
        while !self.dominates(one, other) {
            one = self.parents[one].unwrap_or(START);
        }
        one
    }

    pub fn frontiers(&self, graph: &Graph<BlockId>) -> Frontiers {
        let mut frontiers = graph.map::<SmallVec<_>>();
        for &join in &graph.order {
            for &predecessor in &graph.predecessors[join] {
                let mut runner = Some(predecessor);
                while let Some(block) = runner
                    && runner != self.parents[join]
                    && frontiers[block].last() != Some(&join)
                {
                    frontiers[block].push(join);
                    runner = self.parents[block];
                }
            }
        }
        frontiers
    }
}

fn immediate_dominators(graph: &Graph<BlockId>) -> SecondaryMap<BlockId, Option<BlockId>> {
    let mut parents: SecondaryMap<BlockId, Option<BlockId>> = graph.map();
    let mut changed = true;
    while changed {
        changed = false;
        for &block in &graph.order[1..] {
            let mut nearest = None;
            for &predecessor in &graph.predecessors[block] {
                if predecessor != START && parents[predecessor].is_none() {
                    continue;
                }
                // Climb from both blocks, the later one first, until they meet.
                let mut one = predecessor;
                let mut other = nearest.unwrap_or(predecessor);
                while one != other {
                    let later = if graph.position(one) > graph.position(other) { &mut one } else { &mut other };
                    *later = parents[*later].unwrap_or(START);
                }
                nearest = Some(one);
            }
            changed |= parents[block] != nearest;
            parents[block] = nearest;
        }
    }
    parents
}
