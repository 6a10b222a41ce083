//! Blocks, functions and whole programs of SSA code.

use std::hash::{DefaultHasher, Hash, Hasher};

use cranelift_entity::PrimaryMap;
use smallvec::{SmallVec, smallvec};

use super::instruction::{Instruction, Op};
use super::operand::{Operand, Operands, Type, Value};
use super::origin::{InlineStacks, Origin};
use super::views::Test;
use crate::ir::arithmetic::Relation;
use crate::ir::graph::Graph;
use crate::ir::interval::Interval;
use crate::ir::{BlockId, Context, Entry, Heading, Role, RoutineId, START};

pub struct Program {
    pub functions: PrimaryMap<RoutineId, Function>,
    /// The main program comes first.
    pub entries: Vec<Entry>,
    pub context: Context,
    pub inline_stacks: InlineStacks,
}

#[derive(Clone)]
pub struct Function {
    pub heading: Heading,
    pub purpose: Purpose,
    /// It is a part of another function, which goes on here by a tail call.
    pub is_piece: bool,
    /// It is known to touch no memory but letters whose values nobody else can see, and to have no
    /// other effect than failing.
    pub is_pure: bool,
    pub types: PrimaryMap<Value, Type>,
    pub results: Vec<Type>,
    /// The parameters of the first block are the function's.
    pub blocks: PrimaryMap<BlockId, Block>,
    /// The addresses at which its frame can lie.
    pub frames: Interval,
    /// Fenced accesses stay at least this many cells above the frame.
    pub fence: i64,
    /// The copy that its guards leave for, as long as it has any checkpoints.
    pub general: Option<RoutineId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The code that is expected to run, and the only kind that is worth making fast.
    Usual,
    /// A copy that checks each push. It runs only when the stack is nearly full.
    Fallback,
    /// A copy that assumes nothing. It runs only after a guard has failed.
    General,
}

#[derive(Clone, Hash)]
pub struct Block {
    pub parameters: Vec<Value>,
    pub code: Vec<Instruction>,
    pub exit: Exit,
    /// It hardly ever runs.
    pub is_cold: bool,
    /// It is a loop of one block that only finishes what a vector loop has left over.
    pub is_leftover: bool,
}

#[derive(Clone, Hash)]
pub struct Exit {
    pub kind: ExitKind,
    pub inputs: Operands,
    pub edges: SmallVec<[Edge; 2]>,
    /// It is a branch that a guard has become. Its second edge leads to the general copy.
    pub is_guard: bool,
    pub origin: Origin,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Edge {
    pub target: BlockId,
    pub arguments: Vec<Operand>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ExitKind {
    Jump,
    /// Takes the first edge if the relation holds between the inputs, else the second.
    Branch(Relation),
    /// Takes the edge of the case that equals the input, or else the last edge.
    Switch(Vec<i64>),
    Return,
    /// A tail call to a piece, in the same frame.
    Continue(RoutineId),
    /// Ends the run. In a library the input is the depth of the stack.
    End,
    /// Drops the stack and all calls, and goes on with the program's entry of this index.
    Chain(usize),
    /// Follows a call that never returns, or a check that never passes.
    Unreachable,
}

impl From<BlockId> for Edge {
    fn from(target: BlockId) -> Self {
        Self { target, arguments: Vec::new() }
    }
}

impl Exit {
    /// An exit that leaves the function.
    pub fn leave(kind: ExitKind, inputs: &[Operand], origin: Origin) -> Self {
        Self { kind, inputs: Operands::from_slice(inputs), edges: SmallVec::new(), is_guard: false, origin }
    }

    pub fn jump(edge: Edge, origin: Origin) -> Self {
        Self { edges: smallvec![edge], ..Self::leave(ExitKind::Jump, &[], origin) }
    }

    pub fn branch(test: Test, edges: [Edge; 2], origin: Origin) -> Self {
        Self { edges: edges.into(), ..Self::leave(ExitKind::Branch(test.relation), &test.sides(), origin) }
    }

    pub fn targets(&self) -> impl Iterator<Item = BlockId> {
        self.edges.iter().map(|edge| edge.target)
    }

    /// Its inputs, and the arguments of its edges.
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.inputs.iter().chain(self.edges.iter().flat_map(|edge| &edge.arguments)).copied()
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        self.inputs.iter_mut().chain(self.edges.iter_mut().flat_map(|edge| &mut edge.arguments))
    }
}

impl Block {
    pub fn new(code: Vec<Instruction>, exit: Exit, is_cold: bool) -> Self {
        Self { parameters: Vec::new(), code, exit, is_cold, is_leftover: false }
    }

    pub fn has_calls(&self) -> bool {
        self.code.iter().any(|instruction| matches!(instruction.op, Op::Call(_)))
    }

    /// Everything that it uses.
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.code.iter().flat_map(|instruction| &instruction.inputs).copied().chain(self.exit.operands())
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        self.code.iter_mut().flat_map(|instruction| &mut instruction.inputs).chain(self.exit.operands_mut())
    }

    /// Everything that it defines.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.parameters.iter().chain(self.code.iter().flat_map(|instruction| &instruction.outputs)).copied()
    }

    /// A measure of the code, for budgets.
    pub fn size(&self) -> usize {
        self.code.iter().filter(|instruction| !instruction.op.is_note()).count() + 1
    }

    /// Whether a guard may stand at its end: a checkpoint follows its last side effect.
    pub fn can_end_in_guard(&self) -> bool {
        let mut since_effect = self.code.iter().rev().take_while(|instruction| !instruction.op.has_side_effect());
        since_effect.any(|instruction| matches!(instruction.op, Op::Checkpoint(_)))
    }
}

impl Function {
    /// A function whose only block takes the frame, and goes nowhere yet.
    pub fn new(heading: Heading, purpose: Purpose, frames: Interval) -> Self {
        let mut function = Self {
            heading,
            purpose,
            is_piece: false,
            is_pure: false,
            types: PrimaryMap::new(),
            results: Vec::new(),
            blocks: PrimaryMap::new(),
            frames,
            fence: 0,
            general: None,
        };
        function.add_block();
        function.add_parameter(START, Type::Address);
        function
    }

    /// Adds an empty block, whose exit is still to be set.
    pub fn add_block(&mut self) -> BlockId {
        let exit = Exit::leave(ExitKind::Unreachable, &[], self.heading.site.into());
        self.blocks.push(Block::new(Vec::new(), exit, false))
    }

    pub fn add_parameter(&mut self, block: BlockId, kind: Type) -> Value {
        let parameter = self.types.push(kind);
        self.blocks[block].parameters.push(parameter);
        parameter
    }

    pub fn parameters(&self) -> &[Value] {
        &self.blocks[START].parameters
    }

    pub fn type_of(&self, operand: Operand) -> Type {
        match operand {
            Operand::Value(value) => self.types[value],
            Operand::Integer(_) => Type::Integer,
            Operand::Double(_) => Type::Double,
            Operand::Address(_) => Type::Address,
            Operand::Null => Type::Pointer,
        }
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.values().flat_map(|block| &block.code)
    }

    pub fn size(&self) -> usize {
        self.blocks.values().map(Block::size).sum()
    }

    /// A hash of its code, which shows whether that has changed.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.blocks.values().as_slice().hash(&mut hasher);
        hasher.finish()
    }

    pub fn graph(&self) -> Graph<BlockId> {
        Graph::new(self.blocks.values().map(|block| block.exit.targets()), [START])
    }

    /// If it is a general copy's piece: the blocks that its entrances lead to, in the order of their numbers.
    pub fn entrances(&self) -> Option<Vec<BlockId>> {
        (self.is_piece && self.purpose == Purpose::General).then(|| self.blocks[START].exit.targets().collect())
    }

    /// The pieces that it can go on in.
    pub fn pieces(&self) -> impl Iterator<Item = RoutineId> {
        self.blocks.values().filter_map(|block| match block.exit.kind {
            ExitKind::Continue(piece) => Some(piece),
            _ => None,
        })
    }

    /// The functions that it calls, makes closures of, or can go on in.
    pub fn mentions(&self) -> impl Iterator<Item = RoutineId> {
        let in_code = self.instructions().filter_map(|instruction| match instruction.op {
            Op::Closure(dispatcher) => Some(dispatcher),
            op => op.callee(),
        });
        in_code.chain(self.pieces()).chain(self.general)
    }
}

impl Program {
    /// Which function mentions which, from the entries on.
    pub fn call_graph(&self) -> Graph<RoutineId> {
        Graph::new(self.functions.values().map(Function::mentions), self.entries.iter().map(|entry| entry.routine))
    }

    /// `None` unless the function is an entry.
    pub fn role_of(&self, function: RoutineId) -> Option<Role> {
        self.entries.iter().find(|entry| entry.routine == function).map(|entry| entry.role)
    }

    /// Whether someone can look at memory after a run has stopped: a host, or a chained program.
    pub fn memory_outlasts_run(&self) -> bool {
        let mut exits = self.functions.values().flat_map(|function| function.blocks.values()).map(|block| &block.exit);
        self.context.library || exits.any(|exit| matches!(exit.kind, ExitKind::Chain(_)))
    }
}
