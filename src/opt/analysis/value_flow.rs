//! Where values go in the whole program: into parameters of blocks, into callees, back as results,
//! and through letters. It ignores the order of things, so it serves for guesses that a guard backs.

use rustc_hash::FxHashSet;

use super::frames::Owner;
use crate::ir::ssa::{ExitKind, Function, Operand, Program, Purpose, Target, Value};
use crate::ir::{FRAME_CELLS, Kind, RoutineId};

/// A place where a value can be.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Constant(Operand),
    Value(RoutineId, Value),
    Result(RoutineId, usize),
    MainLetter(i64),
    /// A letter of any macro that is inlined in the main program, or in one of its pieces.
    InlinedLetter(i64),
    /// A letter of any frame that a function holds.
    Letter(RoutineId, i64),
}

impl Node {
    pub fn of(function: RoutineId, operand: impl Into<Operand>) -> Self {
        match operand.into() {
            Operand::Value(value) => Self::Value(function, value),
            constant => Self::Constant(constant),
        }
    }

    fn of_letter(program: &Program, id: RoutineId, target: Target) -> Self {
        let (function, letter) = (&program.functions[id], target.access.offset.rem_euclid(FRAME_CELLS));
        match Owner::of(target.index, target.access.offset, function, &program.context) {
            Owner::Main => Self::MainLetter(letter),
            Owner::Own(0..FRAME_CELLS) if function.frames.high == program.context.first_frame => {
                Self::MainLetter(letter)
            }
            _ if function.heading.kind == Kind::Entry => Self::InlinedLetter(letter),
            _ => Self::Letter(id, letter),
        }
    }
}

pub type Marks = FxHashSet<Node>;

/// A directed graph of nodes, as a list of its edges.
#[derive(Clone)]
pub struct Flows(Vec<(Node, Node)>);

/// The functions that are expected to run.
pub fn usual_functions(program: &Program) -> impl Iterator<Item = (RoutineId, &Function)> {
    program.functions.iter().filter(|(_, function)| function.purpose == Purpose::Usual)
}

impl Flows {
    /// The ways on which a value goes on unchanged, without being stored.
    pub fn of_copies(program: &Program) -> Self {
        let mut edges = Vec::new();
        for (id, function) in usual_functions(program) {
            for block in function.blocks.values() {
                for instruction in &block.code {
                    let Some(callee) = instruction.op.callee() else { continue };
                    for (&input, &parameter) in instruction.inputs.iter().zip(program.functions[callee].parameters()) {
                        edges.push((Node::of(id, input), Node::Value(callee, parameter)));
                    }
                    for (index, &output) in instruction.outputs.iter().enumerate() {
                        edges.push((Node::Result(callee, index), Node::Value(id, output)));
                    }
                }
                for edge in &block.exit.edges {
                    for (&argument, &parameter) in edge.arguments.iter().zip(&function.blocks[edge.target].parameters) {
                        edges.push((Node::of(id, argument), Node::Value(id, parameter)));
                    }
                }
                if block.exit.kind == ExitKind::Return {
                    for (index, &result) in block.exit.inputs.iter().enumerate() {
                        edges.push((Node::of(id, result), Node::Result(id, index)));
                    }
                }
            }
        }
        Self(edges)
    }

    /// The same, and the ways through letters.
    pub fn of_copies_and_letters(program: &Program) -> Self {
        let Self(mut edges) = Self::of_copies(program);
        for (id, function) in usual_functions(program) {
            for instruction in function.instructions() {
                let Some(target) = instruction.target().filter(|target| target.is_letter()) else { continue };
                let letter = Node::of_letter(program, id, target);
                edges.push(match instruction.as_store() {
                    Some(store) => (Node::of(id, store.value), letter),
                    None => (letter, Node::Value(id, instruction.output())),
                });
            }
        }
        Self(edges)
    }

    /// Lets some operands of an instruction flow into its result.
    pub fn add(&mut self, function: RoutineId, inputs: &[Operand], output: Value) {
        self.0.extend(inputs.iter().map(|&input| (Node::of(function, input), Node::Value(function, output))));
    }

    /// The nodes that flow anywhere.
    pub fn sources(&self) -> impl Iterator<Item = Node> {
        self.0.iter().map(|&(from, _)| from)
    }

    pub fn reversed(self) -> Self {
        Self(self.0.into_iter().map(|(from, to)| (to, from)).collect())
    }

    /// Marks all that can be reached from a marked node, without entering one that `may_enter` refuses.
    pub fn spread(&mut self, marks: &mut Marks, may_enter: impl Fn(&Node) -> bool) {
        self.0.sort_unstable();
        let mut waiting = Vec::from_iter(marks.iter().copied());
        while let Some(node) = waiting.pop() {
            let first = self.0.partition_point(|&(from, _)| from < node);
            for &(_, next) in self.0[first..].iter().take_while(|&&(from, _)| from == node) {
                if may_enter(&next) && marks.insert(next) {
                    waiting.push(next);
                }
            }
        }
    }
}
