//! SSA construction: turns something that is assigned in several blocks into values.
//!
//! Where the assignments meet, a block needs a parameter. Those blocks are the iterated dominance
//! frontier of the assignments (Cytron and others). A parameter is added only once it is asked for.
//! Anywhere else, the value is that at the end of the immediate dominator.

use std::collections::VecDeque;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::BlockId;
use crate::ir::graph::Graph;
use crate::ir::ssa::{Function, Operand, Type, Value};
use crate::opt::analysis::definitions::Homes;
use crate::opt::analysis::dominators::{Dominators, Frontiers};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variable(u32);
entity_impl!(Variable);

/// A parameter that was added for a variable.
#[derive(Clone, Copy)]
pub struct Merge {
    pub variable: Variable,
    pub block: BlockId,
    pub parameter: Value,
}

pub struct Variables<'a> {
    graph: &'a Graph<BlockId>,
    dominators: &'a Dominators,
    frontiers: Frontiers,
    types: PrimaryMap<Variable, Type>,
    assigned: FxHashMap<(Variable, BlockId), Operand>,
    joins: FxHashSet<(Variable, BlockId)>,
    at_start: FxHashMap<(Variable, BlockId), Operand>,
    /// The parameters whose edges do not pass an argument yet.
    unfinished: VecDeque<Merge>,
}

impl<'a> Variables<'a> {
    pub fn new(graph: &'a Graph<BlockId>, dominators: &'a Dominators) -> Self {
        Self {
            graph,
            dominators,
            frontiers: dominators.frontiers(graph),
            types: PrimaryMap::new(),
            assigned: FxHashMap::default(),
            joins: FxHashSet::default(),
            at_start: FxHashMap::default(),
            unfinished: VecDeque::new(),
        }
    }

    /// A variable, with its value at the end of each block that assigns it. Of two for one block,
    /// the later counts.
    pub fn declare(&mut self, kind: Type, assignments: &[(BlockId, Operand)]) -> Variable {
        let variable = self.types.push(kind);
        let mut waiting = Vec::new();
        for &(block, value) in assignments {
            self.assigned.insert((variable, block), value);
            waiting.push(block);
        }
        while let Some(block) = waiting.pop() {
            for &join in &self.frontiers[block] {
                if self.joins.insert((variable, join)) {
                    waiting.push(join);
                }
            }
        }
        variable
    }

    /// A variable's value at the start of a block. On a path that never assigns it, that is 0.
    pub fn at_start(&mut self, function: &mut Function, variable: Variable, wanted: BlockId) -> Operand {
        let mut block = wanted;
        let value = loop {
            if let Some(&known) = self.at_start.get(&(variable, block)) {
                break known;
            }
            if self.joins.contains(&(variable, block)) {
                let parameter = function.add_parameter(block, self.types[variable]);
                self.unfinished.push_back(Merge { variable, block, parameter });
                self.at_start.insert((variable, block), parameter.into());
                break parameter.into();
            }
            let Some(parent) = self.dominators.parent(block) else { break self.types[variable].zero() };
            if let Some(&assigned) = self.assigned.get(&(variable, parent)) {
                break assigned;
            }
            block = parent;
        };
        self.at_start.insert((variable, wanted), value);
        value
    }

    fn at_end(&mut self, function: &mut Function, variable: Variable, block: BlockId) -> Operand {
        match self.assigned.get(&(variable, block)) {
            Some(&assigned) => assigned,
            None => self.at_start(function, variable, block),
        }
    }

    /// Gives each new parameter its arguments, which may need more parameters, and lists them all.
    pub fn finish(mut self, function: &mut Function) -> Vec<Merge> {
        let mut merges = Vec::new();
        while let Some(merge) = self.unfinished.pop_front() {
            let mut predecessors = self.graph.predecessors[merge.block].clone();
            predecessors.dedup();
            for from in predecessors {
                let argument = self.at_end(function, merge.variable, from);
                for edge in &mut function.blocks[from].exit.edges {
                    if edge.target == merge.block {
                        edge.arguments.push(argument);
                    }
                }
            }
            merges.push(merge);
        }
        merges
    }
}

/// A second definition of a value: from the end of `block` on, `copy` stands for `original`.
#[derive(Clone, Copy)]
pub struct Redefinition {
    pub original: Value,
    pub block: BlockId,
    pub copy: Operand,
}

/// Restores SSA form after code has been copied: each use of a value outside the block that defines
/// it gets whichever definition reaches it.
pub fn repair(function: &mut Function, redefinitions: &[Redefinition]) {
    let graph = function.graph();
    let dominators = Dominators::new(&graph);
    let homes = Homes::new(function);
    let mut assignments: FxHashMap<Value, Vec<(BlockId, Operand)>> = FxHashMap::default();
    for &Redefinition { original, block, copy } in redefinitions {
        let own = homes.of(original).map(|home| (home, original.into()));
        assignments.entry(original).or_insert_with(|| Vec::from_iter(own)).push((block, copy));
    }

    let mut variables = Variables::new(&graph, &dominators);
    let mut declared = FxHashMap::default();
    for &block in &graph.order {
        let mut operands: Vec<Operand> = function.blocks[block].operands().collect();
        for operand in &mut operands {
            if let Operand::Value(value) = *operand
                && homes.of(value) != Some(block)
                && let Some(assignments) = assignments.get(&value)
            {
                let variable =
                    *declared.entry(value).or_insert_with(|| variables.declare(function.types[value], assignments));
                *operand = variables.at_start(function, variable, block);
            }
        }
        for (operand, reaching) in function.blocks[block].operands_mut().zip(operands) {
            *operand = reaching;
        }
    }
    variables.finish(function);
}
