//! Register code: the same routines once every value on the stack has a name, and every check is
//! an instruction of its own.
//!
//! A register may be assigned many times. That makes code easy to copy and to move, and Cranelift
//! builds SSA form from it at the end.

use cranelift_entity::{PrimaryMap, entity_impl};
use smallvec::SmallVec;

use super::arithmetic::{Binary, Relation, Unary};
use super::graph::Graph;
use super::stack::{Callee, Service};
use super::{BlockId, Fault, Heading, RoutineId, START, SiteId, Type};

pub type Program = super::Program<Function>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(u32);
entity_impl!(Register, "r");

/// Every function's first parameter: the first memory cell that it owns.
pub const FRAME: Register = Register(0);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operand {
    Register(Register),
    Constant(i64),
}

#[derive(Clone)]
pub struct Function {
    pub heading: Heading,
    pub registers: PrimaryMap<Register, Type>,
    pub parameters: Vec<Register>,
    /// The parameters that hold the base of a frame below this function's own.
    pub outer_frames: Vec<Register>,
    pub results: Vec<Type>,
    pub blocks: PrimaryMap<BlockId, Block>,
    /// How many cells from `FRAME` on belong to this function and the macros inlined in it.
    pub span: i64,
    /// The value of `FRAME`, if it is known to have only one.
    pub fixed_frame: Option<i64>,
    /// It runs only when the stack is nearly full, so it is not worth making fast.
    pub is_fallback: bool,
}

#[derive(Clone)]
pub struct Block {
    pub code: Vec<Instruction>,
    pub exit: Exit,
    pub is_cold: bool,
}

pub type Operands = SmallVec<[Operand; 2]>;

#[derive(Clone)]
pub struct Instruction {
    pub op: Op,
    pub inputs: Operands,
    pub outputs: SmallVec<[Register; 2]>,
    pub site: SiteId,
}

/// A comparison of an instruction's first two inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub relation: Relation,
    pub operands: Type,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    Copy,
    Unary(Unary),
    /// A division's divisor has been checked.
    Binary(Binary),
    /// A division or remainder of integers that are known not to be negative.
    Unsigned(Binary),
    Convert(Conversion),
    /// 1 if the test holds, else 0.
    Compare(Test),
    /// The third input if the test holds, else the fourth.
    Select(Test),
    /// Ends the run with this fault unless the test holds. The first input is the value to show.
    Check(Test, Fault),
    /// Reads at the first input plus the offset.
    Load(Access),
    /// Writes the second input there.
    Store(Access),
    /// The callee's frame is the first input plus the offset. Its other parameters follow.
    Call {
        callee: Callee,
        offset: i64,
    },
    /// Makes a record of a dispatcher and the inputs, which lives as long as this activation.
    Closure(RoutineId),
    /// One that reads the stack gets its depth as the only input.
    Service(Service),
    /// How many values the host left on the stack.
    HostDepth,
    /// How many parameters the host gave.
    HostCount,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    /// From an integer that is small enough to be exact.
    ToDouble,
    Rounded,
    Truncated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub area: Area,
    pub offset: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Area {
    /// Memory, at an address that may be any cell.
    Memory,
    /// A variable: a memory cell at a fixed offset from `FRAME`, or from 0 in the main frame.
    Variable,
    /// Memory, at an address that is none of this function's variables.
    Elsewhere,
    Array,
    Stack,
    HostParameters,
    /// Room in the native frame, for values that wait during a call.
    Saved,
    /// The input is the address of a closure.
    Closure,
}

#[derive(Clone)]
pub struct Exit {
    pub kind: ExitKind,
    pub inputs: Operands,
    pub targets: SmallVec<[BlockId; 2]>,
    pub site: SiteId,
}

#[derive(Clone, PartialEq)]
pub enum ExitKind {
    Jump,
    /// To the first target if the test holds, else to the second.
    Branch(Test),
    /// To the target of the case that equals the input, else to the last one.
    Switch(Vec<i64>),
    Return,
    /// Ends the run. In a library the input is the depth of the stack.
    End,
    Chain(usize),
    /// Goes on in another piece of the same routine, whose results are this function's.
    Continue(RoutineId),
    /// Follows a call that never returns.
    Unreachable,
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

impl From<i64> for Operand {
    fn from(constant: i64) -> Self {
        Self::Constant(constant)
    }
}

impl Operand {
    pub fn constant(self) -> Option<i64> {
        match self {
            Self::Register(_) => None,
            Self::Constant(constant) => Some(constant),
        }
    }

    pub fn register(self) -> Option<Register> {
        match self {
            Self::Register(register) => Some(register),
            Self::Constant(_) => None,
        }
    }
}

impl Test {
    pub const fn integers(relation: Relation) -> Self {
        Self { relation, operands: Type::Integer }
    }

    /// The test that holds exactly when this one does not, if there is one.
    pub fn negated(self) -> Option<Self> {
        let relation = match (self.relation, self.operands) {
            (Relation::Equal, _) => Relation::NotEqual,
            (Relation::NotEqual, _) => Relation::Equal,
            (Relation::NotLess, _) => Relation::Less,
            (Relation::Less, Type::Double) => Relation::NotLess,
            (Relation::Below, _) | (_, Type::Double) => return None,
            (Relation::Less, _) => Relation::GreaterOrEqual,
            (Relation::LessOrEqual, _) => Relation::Greater,
            (Relation::GreaterOrEqual, _) => Relation::Less,
            (Relation::Greater, _) => Relation::LessOrEqual,
        };
        Some(Self { relation, ..self })
    }
}

impl Op {
    /// Whether it can be left out when nothing uses its output.
    pub fn is_removable(self) -> bool {
        !matches!(self, Self::Check(..) | Self::Store(_) | Self::Call { .. } | Self::Service(_))
    }
}

impl Instruction {
    pub fn new(op: Op, inputs: &[Operand], outputs: &[Register], site: SiteId) -> Self {
        Self { op, inputs: inputs.into(), outputs: outputs.into(), site }
    }

    pub fn copy(to: Register, from: Operand, site: SiteId) -> Self {
        Self::new(Op::Copy, &[from], &[to], site)
    }
}

impl Exit {
    pub fn new(kind: ExitKind, inputs: &[Operand], targets: &[BlockId], site: SiteId) -> Self {
        Self { kind, inputs: inputs.into(), targets: targets.into(), site }
    }

    pub fn jump(target: BlockId, site: SiteId) -> Self {
        Self::new(ExitKind::Jump, &[], &[target], site)
    }
}

impl Block {
    pub fn new(code: Vec<Instruction>, exit: Exit) -> Self {
        Self { code, exit, is_cold: false }
    }

    /// Applies `rename` to every register that the block reads or writes.
    pub fn rename(&mut self, mut rename: impl FnMut(Register) -> Register) {
        let code = self.code.iter_mut().map(|instruction| (&mut instruction.inputs, &mut instruction.outputs[..]));
        for (inputs, outputs) in code.chain([(&mut self.exit.inputs, &mut [][..])]) {
            for input in inputs {
                *input = input.register().map_or(*input, |register| rename(register).into());
            }
            outputs.iter_mut().for_each(|output| *output = rename(*output));
        }
    }
}

impl Function {
    /// The same function with another body.
    pub fn with_blocks(&self, blocks: PrimaryMap<BlockId, Block>) -> Self {
        Self {
            heading: self.heading.clone(),
            registers: self.registers.clone(),
            parameters: self.parameters.clone(),
            outer_frames: self.outer_frames.clone(),
            results: self.results.clone(),
            blocks,
            ..*self
        }
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.values().flat_map(|block| &block.code)
    }

    /// A measure of the code, for budgets.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.code.len() + 1).sum()
    }

    pub fn graph(&self) -> Graph<BlockId> {
        Graph::new(self.blocks.values().map(|block| block.exit.targets.iter().copied()), [START])
    }

    /// The functions that this one names, each with the offset of its frame. For a dispatcher that
    /// is unknown.
    pub fn callees(&self) -> impl Iterator<Item = (RoutineId, Option<i64>)> {
        let named = self.instructions().filter_map(|instruction| match instruction.op {
            Op::Call { callee: Callee::Direct(callee), offset } => Some((callee, Some(offset))),
            Op::Closure(dispatcher) => Some((dispatcher, None)),
            _ => None,
        });
        named.chain(self.blocks.values().filter_map(|block| match block.exit.kind {
            ExitKind::Continue(piece) => Some((piece, Some(0))),
            _ => None,
        }))
    }

    /// Whether it goes on in another function, and so may return from there.
    pub fn is_in_pieces(&self) -> bool {
        self.blocks.values().any(|block| matches!(block.exit.kind, ExitKind::Continue(_)))
    }

    pub fn calls_closures(&self) -> bool {
        self.instructions().any(|instruction| matches!(instruction.op, Op::Call { callee: Callee::Closure, .. }))
    }

    /// Puts a new block with this code on one edge out of `from`.
    pub fn split_edge(&mut self, from: BlockId, edge: usize, code: Vec<Instruction>) -> BlockId {
        let exit = &self.blocks[from].exit;
        let middle = self.blocks.push(Block::new(code, Exit::jump(exit.targets[edge], exit.site)));
        self.blocks[from].exit.targets[edge] = middle;
        middle
    }
}

impl Program {
    /// Which function names which, from the entries on.
    pub fn call_graph(&self) -> Graph<RoutineId> {
        let named = self.routines.values().map(|function| function.callees().map(|(callee, _)| callee));
        Graph::new(named, self.entries.iter().map(|entry| entry.routine))
    }
}
