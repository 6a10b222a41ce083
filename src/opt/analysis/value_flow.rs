//! Where values go in the whole program: into parameters of blocks, into callees, back as results,
//! and through letters. It ignores the order of things, so it serves for guesses that a guard backs.

use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;

use crate::ir::ssa::{ExitKind, Function, Operand, Program, Purpose, Value};
use crate::ir::{FRAME_CELLS, Kind, RoutineId};

use super::frames::Owner;

/// A value of a function, one of its results, or a letter.
pub type Node = usize;

/// Numbers the nodes. The main program's letters come first, and then those of the macros inlined in it.
#[derive(Clone)]
pub struct Nodes {
    firsts: SecondaryMap<RoutineId, FirstNodes>,
    count: usize,
}

#[derive(Clone, Copy, Default)]
struct FirstNodes {
    values: Node,
    results: Node,
    letters: Node,
}

/// A set of nodes.
pub struct Marks {
    nodes: Nodes,
    pub set: FixedBitSet,
}

/// A directed graph of nodes.
#[derive(Default)]
pub struct Flows(Vec<(Node, Node)>);

impl Nodes {
    pub fn new(program: &Program) -> Self {
        let mut nodes = Self { firsts: SecondaryMap::new(), count: 2 * FRAME_CELLS as usize };
        for (id, function) in &program.functions {
            let results = nodes.count + function.types.len();
            let letters = results + function.results.len();
            nodes.firsts[id] = FirstNodes { values: nodes.count, results, letters };
            nodes.count = letters + FRAME_CELLS as usize;
        }
        nodes
    }

    pub fn value(&self, function: RoutineId, value: Value) -> Node {
        self.firsts[function].values + value.index()
    }

    pub fn result(&self, function: RoutineId, index: usize) -> Node {
        self.firsts[function].results + index
    }

    /// The frames that a function holds share their nodes.
    fn letter(&self, program: &Program, id: RoutineId, frame: Operand, offset: i64) -> Node {
        let (function, letter) = (&program.functions[id], offset.rem_euclid(FRAME_CELLS) as usize);
        match Owner::of(frame, offset, function, &program.context) {
            Owner::Main => letter,
            Owner::Own(0..FRAME_CELLS) if function.frames.high == program.context.first_frame => letter,
            _ if function.heading.kind == Kind::Entry => FRAME_CELLS as usize + letter,
            _ => self.firsts[id].letters + letter,
        }
    }

    /// Calls `copy` for each place where an operand of a function becomes another node unchanged.
    pub fn copies(&self, program: &Program, id: RoutineId, mut copy: impl FnMut(Operand, Node)) {
        let function = &program.functions[id];
        let mut pass = |arguments: &[Operand], to: RoutineId, parameters: &[Value]| {
            for (&argument, &parameter) in arguments.iter().zip(parameters) {
                copy(argument, self.value(to, parameter));
            }
        };
        for block in function.blocks.values() {
            for instruction in &block.code {
                if let Some(callee) = instruction.op.callee() {
                    pass(&instruction.inputs, callee, program.functions[callee].parameters());
                }
            }
            for edge in &block.exit.edges {
                pass(&edge.arguments, id, &function.blocks[edge.target].parameters);
            }
        }
        for block in function.blocks.values().filter(|block| block.exit.kind == ExitKind::Return) {
            for (index, &result) in block.exit.inputs.iter().enumerate() {
                copy(result, self.result(id, index));
            }
        }
    }

    /// Each call's output, with the callee's result that it is.
    pub fn outputs(&self, id: RoutineId, function: &Function) -> Vec<(Node, Node)> {
        let mut pairs = Vec::new();
        for instruction in function.instructions() {
            if let Some(callee) = instruction.op.callee() {
                let outputs = instruction.outputs.iter().enumerate();
                pairs.extend(outputs.map(|(index, &output)| (self.result(callee, index), self.value(id, output))));
            }
        }
        pairs
    }

    /// Calls `store` for each operand that goes into a letter, and gives each load with its letter.
    pub fn letters(&self, program: &Program, id: RoutineId, mut store: impl FnMut(Operand, Node)) -> Vec<(Node, Node)> {
        let mut loads = Vec::new();
        for instruction in program.functions[id].instructions() {
            let Some(target) = instruction.target().filter(|target| target.is_letter()) else { continue };
            let letter = self.letter(program, id, target.index, target.access.offset);
            match instruction.as_store() {
                Some(stored) => store(stored.value, letter),
                None => loads.push((letter, self.value(id, instruction.output()))),
            }
        }
        loads
    }

    pub fn no_marks(&self) -> Marks {
        Marks { nodes: self.clone(), set: FixedBitSet::with_capacity(self.count) }
    }
}

/// The functions that are expected to run.
pub fn usual_functions(program: &Program) -> impl Iterator<Item = (RoutineId, &Function)> {
    program.functions.iter().filter(|(_, function)| function.purpose == Purpose::Usual)
}

impl Marks {
    pub fn contains(&self, function: RoutineId, value: Value) -> bool {
        self.set.contains(self.nodes.value(function, value))
    }

    pub fn contains_result(&self, function: RoutineId, index: usize) -> bool {
        self.set.contains(self.nodes.result(function, index))
    }
}

impl Flows {
    pub fn add(&mut self, from: Node, to: Node) {
        self.0.push((from, to));
    }

    pub fn extend(&mut self, edges: impl IntoIterator<Item = (Node, Node)>) {
        self.0.extend(edges);
    }

    /// Marks all that can be reached from a marked node, without entering one that `may_enter` refuses.
    pub fn spread(&mut self, marks: &mut Marks, may_enter: impl Fn(Node) -> bool) {
        self.0.sort_unstable();
        let mut waiting: Vec<Node> = marks.set.ones().collect();
        while let Some(node) = waiting.pop() {
            let first = self.0.partition_point(|&(from, _)| from < node);
            for &(_, next) in self.0[first..].iter().take_while(|&&(from, _)| from == node) {
                if may_enter(next) && !marks.set.put(next) {
                    waiting.push(next);
                }
            }
        }
    }
}
