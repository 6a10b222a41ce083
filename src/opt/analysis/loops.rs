//! The loop tree.
//!
//! A natural loop has a header that dominates all its blocks, and latches that go back there.
//! Crossed brackets, as in `[ ( ] )`, can make a cycle with two ways in. Such an irreducible cycle
//! counts as code that repeats, but it is not in the tree, so no pass transforms it as a loop.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};

use super::dominators::Dominators;
use crate::ir::BlockId;
use crate::ir::graph::Graph;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LoopId(u32);
entity_impl!(LoopId, "loop");

#[derive(Clone)]
pub struct Loop {
    pub id: LoopId,
    pub header: BlockId,
    pub latches: Vec<BlockId>,
    /// All its blocks in reverse postorder, those of inner loops included. The header is the first.
    pub blocks: Vec<BlockId>,
    pub parent: Option<LoopId>,
    /// No other cycle lies inside it.
    pub is_innermost: bool,
}

#[derive(Clone)]
pub struct Loops {
    /// Inner loops come before the loops around them.
    loops: PrimaryMap<LoopId, Loop>,
    innermost: SecondaryMap<BlockId, Option<LoopId>>,
    /// Only where there is an irreducible cycle: the blocks on any cycle.
    cyclic: EntitySet<BlockId>,
}

impl Loops {
    pub fn new(graph: &Graph<BlockId>, dominators: &Dominators) -> Self {
        let mut tree = Self { loops: PrimaryMap::new(), innermost: graph.map(), cyclic: EntitySet::new() };
        let mut irreducible = Vec::new();
        for &header in graph.order.iter().rev() {
            let mut latches = Vec::new();
            for &from in &graph.predecessors[header] {
                if dominators.dominates(header, from) {
                    latches.push(from);
                } else if graph.goes_back(from, header) {
                    irreducible.push(from);
                }
            }
            if !latches.is_empty() {
                tree.add_loop(graph, header, latches);
            }
        }
        for &block in &graph.order {
            let mut enclosing = tree.innermost[block];
            while let Some(id) = enclosing {
                tree.loops[id].blocks.push(block);
                enclosing = tree.loops[id].parent;
            }
        }
        if !irreducible.is_empty() {
            tree.cyclic = graph.cyclic_nodes();
        }
        for id in irreducible.into_iter().filter_map(|block| tree.innermost[block]) {
            tree.loops[id].is_innermost = false;
        }
        tree
    }

    /// Walks back from the latches to the header. A loop that is met on the way becomes a child.
    fn add_loop(&mut self, graph: &Graph<BlockId>, header: BlockId, latches: Vec<BlockId>) {
        let id = self.loops.next_key();
        let mut waiting = latches.clone();
        self.loops.push(Loop { id, header, latches, blocks: Vec::new(), parent: None, is_innermost: true });
        self.innermost[header] = Some(id);
        while let Some(block) = waiting.pop() {
            let Some(mut outermost) = self.innermost[block] else {
                self.innermost[block] = Some(id);
                waiting.extend(&graph.predecessors[block]);
                continue;
            };
            while let Some(parent) = self.loops[outermost].parent {
                outermost = parent;
            }
            if outermost != id {
                self.loops[outermost].parent = Some(id);
                self.loops[id].is_innermost = false;
                waiting.extend(&graph.predecessors[self.loops[outermost].header]);
            }
        }
    }

    /// Inner loops come before the loops around them.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = &Loop> {
        self.loops.values()
    }

    pub fn innermost(&self) -> impl Iterator<Item = &Loop> {
        self.all().filter(|candidate| candidate.is_innermost)
    }

    pub fn is_empty(&self) -> bool {
        self.loops.is_empty()
    }

    /// The smallest loop that holds a block.
    pub fn innermost_at(&self, block: BlockId) -> Option<&Loop> {
        Some(&self.loops[self.innermost[block]?])
    }

    pub fn contains(&self, outer: &Loop, block: BlockId) -> bool {
        let mut enclosing = self.innermost[block];
        // A parent's number is above its children's.
        while let Some(id) = enclosing
            && id.as_u32() < outer.id.as_u32()
        {
            enclosing = self.loops[id].parent;
        }
        enclosing == Some(outer.id)
    }

    /// Whether an edge leaves the smallest loop that it begins in.
    pub fn is_exit(&self, from: BlockId, to: BlockId) -> bool {
        self.innermost_at(from).is_some_and(|natural_loop| !self.contains(natural_loop, to))
    }

    pub fn is_header(&self, block: BlockId) -> bool {
        self.innermost_at(block).is_some_and(|natural_loop| natural_loop.header == block)
    }

    /// Whether a block lies on a cycle of either kind.
    pub fn repeats(&self, block: BlockId) -> bool {
        self.innermost[block].is_some() || self.cyclic.contains(block)
    }
}
