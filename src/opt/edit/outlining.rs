//! Makes a function of some blocks of another: a piece, which is entered by a tail call.
//!
//! A piece may have several entrances. Its arguments are the frame, the number of the entrance, and
//! the values that are live there:
//!
//! ```text
//! b0(frame: address, v1: integer, v2: double):
//!   switch v1 [0: b1] else b2
//! ```

use super::cloning::BlockCopy;
use super::variables::{self, Redefinition};
use crate::ir::ssa::{Edge, Exit, ExitKind, FRAME, Function, Operand, Type, Value};
use crate::ir::{BlockId, START};

pub struct Entrance {
    pub block: BlockId,
    /// The block's parameters, and then the other values that are live at its start.
    pub values: Vec<Value>,
}

/// The entrances of a piece, and the parameters that they share.
pub struct Entrances {
    entrances: Vec<Entrance>,
    shared: Vec<Type>,
    /// For each entrance, the shared parameter that carries each of its values.
    carriers: Vec<Vec<usize>>,
}

impl Entrances {
    pub fn new(source: &Function, entrances: Vec<Entrance>) -> Self {
        let mut shared = Vec::new();
        let mut carriers = Vec::new();
        for entrance in &entrances {
            let mut taken: Vec<usize> = Vec::new();
            for &value in &entrance.values {
                let kind = source.types[value];
                let free = (0..shared.len()).find(|index| shared[*index] == kind && !taken.contains(index));
                taken.push(free.unwrap_or(shared.len()));
                if free.is_none() {
                    shared.push(kind);
                }
            }
            carriers.push(taken);
        }
        Self { entrances, shared, carriers }
    }

    pub fn get(&self, number: usize) -> &Entrance {
        &self.entrances[number]
    }

    /// The arguments of a tail call to one entrance, given an operand for each of its values.
    pub fn arguments(&self, number: usize, operands: &[Operand]) -> Vec<Operand> {
        let mut carried: Vec<Operand> = self.shared.iter().map(|kind| kind.zero()).collect();
        for (&carrier, &operand) in self.carriers[number].iter().zip(operands) {
            carried[carrier] = operand;
        }
        [vec![FRAME.into(), Operand::Integer(number as i64)], carried].concat()
    }

    /// The piece itself. No edge may lead out of `blocks`.
    pub fn outline(&self, source: &Function, blocks: &[BlockId]) -> Function {
        let mut piece = Function::new(source.heading.clone(), source.purpose, source.frames);
        piece.is_piece = true;
        piece.results.clone_from(&source.results);
        piece.fence = source.fence;
        let number = piece.add_parameter(START, Type::Integer);
        let shared: Vec<Value> = self.shared.iter().map(|&kind| piece.add_parameter(START, kind)).collect();

        // A value that only comes from outside gets a name that nothing defines. `repair` then
        // replaces each use of it with the parameter that brought it.
        let mut copy = BlockCopy::default();
        copy.values.insert(FRAME, FRAME.into());
        let own: rustc_hash::FxHashSet<Value> =
            blocks.iter().flat_map(|&block| source.blocks[block].values()).collect();
        for &value in self.entrances.iter().flat_map(|entrance| &entrance.values).filter(|value| !own.contains(value)) {
            copy.values.entry(value).or_insert_with(|| piece.types.push(source.types[value]).into());
        }
        copy.import(&mut piece, source, blocks);

        let mut redefinitions = Vec::new();
        let mut choice = Exit::leave(ExitKind::Unreachable, &[number.into()], source.heading.site.into());
        for (entrance, carriers) in self.entrances.iter().zip(&self.carriers) {
            let block = piece.add_block();
            let mut edge = Edge::from(copy.blocks[&entrance.block]);
            for (&value, &carrier) in entrance.values.iter().zip(carriers) {
                let brought = Operand::from(shared[carrier]);
                if source.blocks[entrance.block].parameters.contains(&value) {
                    edge.arguments.push(brought);
                } else if let Operand::Value(original) = copy.operand(value.into()) {
                    redefinitions.push(Redefinition { original, block, copy: brought });
                }
            }
            piece.blocks[block].exit = Exit::jump(edge, source.blocks[entrance.block].exit.origin);
            choice.edges.push(block.into());
        }
        choice.kind = ExitKind::Switch((0..self.entrances.len() as i64 - 1).collect());
        piece.blocks[START].exit = choice;
        variables::repair(&mut piece, &redefinitions);
        piece
    }
}
