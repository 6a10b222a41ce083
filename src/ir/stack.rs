//! Stack code: Mouse's operations, with its brackets turned into jumps between basic blocks.

use cranelift_entity::{PrimaryMap, entity_impl};
use smallvec::SmallVec;

use super::arithmetic::{Binary, Bitwise, Relation, Unary};
use super::graph::Graph;
use super::{BlockId, Context, Entry, Heading, RoutineId, SiteId, TextRange, Type};
use crate::runtime::decimal::{Body, FUNCTIONS};

pub struct Program {
    pub routines: PrimaryMap<RoutineId, Routine>,
    /// The main program comes first.
    pub entries: Vec<Entry>,
    pub context: Context,
}

/// The most values that an expression keeps waiting under a `%`, and its most operations. The
/// stack in memory has that much room to spare, since expressions are not held to its limit.
pub const EXPRESSION_WAITING: usize = 3;
pub const EXPRESSION_LENGTH: usize = 32;

/// A variable of one activation of a routine. Only passes make them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Temp(u32);
entity_impl!(Temp, "t");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TempKind {
    Cell,
    /// The base of a frame below the routine's own.
    Frame,
    Closure,
    /// The number of a parameter.
    Number,
}

/// A main program, a macro or a parameter.
#[derive(Clone)]
pub struct Routine {
    pub heading: Heading,
    pub blocks: PrimaryMap<BlockId, Block>,
    pub temps: PrimaryMap<Temp, TempKind>,
    /// The temps that a caller fills.
    pub inputs: Vec<Temp>,
    /// A parameter that only computes one value from a few others. Its pushes are not counted
    /// against the stack limit, so it can be evaluated early without moving an overflow.
    pub is_expression: bool,
    /// A parameter that `bind` may run without the `%`s that only pass it on. A backtrace says so.
    pub is_relayed: bool,
}

#[derive(Clone)]
pub struct Block {
    pub code: Vec<Instruction>,
    pub exit: Exit,
    pub exit_site: SiteId,
}

#[derive(Clone)]
pub struct Instruction {
    pub op: Op,
    pub site: SiteId,
    /// Whether a push here can be a stack overflow.
    pub counted: bool,
}

/// What an address is counted from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Base {
    Zero,
    /// As parsed: the frame that letters belong to. After `bind`: the first cell that the running
    /// routine owns, which for a parameter is the first free cell.
    Frame,
    Temp(Temp),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Store {
    Memory,
    /// Mouse-2002's `&sto` and `&rcl`.
    Array,
}

#[derive(Clone, PartialEq)]
// A tag of its own, and not one hidden in a field, saves the interpreter a tenth of its instructions.
#[repr(u8)]
pub enum Op {
    Number(i64),
    Address(Base, i64),
    Unary(Unary),
    Binary(Binary),
    Compare(Relation),
    /// Pops `takes` values and pushes them in this order, where 0 is the deepest.
    Shuffle {
        takes: usize,
        order: &'static [u8],
    },
    ClearStack,
    Fetch(Store),
    Store(Store),
    Service(Service),
    /// `#X`. The pass `bind` replaces this and the next two.
    Call {
        callee: RoutineId,
        parameters: Vec<RoutineId>,
    },
    /// `%`.
    Parameter,
    /// Runs the rest of a split macro, with the same frame and parameters.
    Resume {
        rest: RoutineId,
        arguments: Vec<Temp>,
    },

    /// Pushes a temp.
    Get(Temp),
    /// Pops into a temp. A `Number` gets the number truncated.
    Set(Temp),
    /// Takes the value with this index out of a closure.
    Unpack {
        to: Temp,
        closure: Temp,
        index: usize,
    },
    /// Fails if the stack is full, as the push that stood here would have.
    Reserve,
    /// Fails if a frame at this offset would be one call too many.
    Deepen(i64),
    /// Runs a routine whose frame is at `offset` from this one's.
    Invoke {
        callee: Callee,
        offset: i64,
        arguments: Vec<Argument>,
    },
    /// Pushes 1 if the host gave a parameter with this number, else 0.
    HostHas(Temp),
    HostGet(Temp),
}

/// Operations that the runtime carries out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Service {
    ReadNumber,
    ReadByte,
    WriteNumber,
    WriteByte,
    WriteText(TextRange),
    /// A row of Mouse-2002's table, and the string that `&f"` writes.
    Function(usize, TextRange),
    ShowStack,
    SetTracing(bool),
    /// Writes a line if tracing is on. A symbol that is about to pop shows the stack without that
    /// many `hidden` values.
    Trace {
        symbol: TextRange,
        hidden: usize,
    },
    /// Pops the address of the frame's first letter, and shows the letters and the stack to a debugger.
    /// At a stop, a breakpoint on the line takes effect.
    Reveal {
        is_stop: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(RoutineId),
    /// The dispatcher of the closure that is the first argument.
    Closure,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Argument {
    Temp(Temp),
    Frame(Base, i64),
    /// A record on the native stack: a dispatcher, and the values that it needs.
    Closure(RoutineId, Vec<Argument>),
}

#[derive(Clone, PartialEq)]
pub enum Exit {
    Jump(BlockId),
    /// Pops a value, and goes to the first block if it is above 0.
    Branch([BlockId; 2]),
    /// Goes to the case with the temp's value, or else to the last block.
    Switch {
        on: Temp,
        cases: Vec<i64>,
        targets: Vec<BlockId>,
    },
    Return,
    End,
    /// Drops the stack and all calls, and goes on with the program's entry of this index.
    Chain(usize),
}

/// How many values an operation pops and then pushes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effect {
    pub takes: usize,
    pub leaves: usize,
}

impl Service {
    pub fn effect(self) -> Effect {
        let (takes, leaves) = match self {
            Self::ReadNumber | Self::ReadByte => (0, 1),
            Self::WriteNumber | Self::WriteByte | Self::Reveal { .. } => (1, 0),
            Self::Function(index, _) => (FUNCTIONS[index].takes, FUNCTIONS[index].leaves),
            Self::WriteText(_) | Self::ShowStack | Self::SetTracing(_) | Self::Trace { .. } => (0, 0),
        };
        Effect { takes, leaves }
    }

    /// What it does, if it is one of Mouse-2002's functions on bits. `&not` is an exclusive or with −1.
    pub fn on_bits(self) -> Option<Bitwise> {
        let Self::Function(index, _) = self else { return None };
        match FUNCTIONS[index].name {
            "and" => Some(Bitwise::And),
            "or" => Some(Bitwise::Or),
            "xor" | "not" => Some(Bitwise::Xor),
            "shl" => Some(Bitwise::ShiftLeft),
            "shr" => Some(Bitwise::ShiftRight),
            _ => None,
        }
    }

    /// Whether the runtime looks at the whole stack, which must then be in memory.
    pub fn reads_stack(self) -> bool {
        match self {
            Self::Function(index, _) => matches!(FUNCTIONS[index].body, Body::Runtime { reads_stack: true, .. }),
            other => matches!(other, Self::ShowStack | Self::Trace { .. } | Self::Reveal { .. }),
        }
    }
}

impl Op {
    pub const NOTHING: Self = Self::Shuffle { takes: 0, order: &[] };
    pub const SWAP: Self = Self::Shuffle { takes: 2, order: &[1, 0] };

    /// The effect on the stack, unless that depends on other code or on the stack itself.
    pub fn effect(&self) -> Option<Effect> {
        let (takes, leaves) = match self {
            Self::Number(_) | Self::Address(..) | Self::Get(_) | Self::HostHas(_) | Self::HostGet(_) => (0, 1),
            Self::Unary(_) | Self::Fetch(_) => (1, 1),
            Self::Binary(_) | Self::Compare(_) => (2, 1),
            Self::Shuffle { takes, order } => (*takes, order.len()),
            Self::Store(_) => (2, 0),
            Self::Set(_) => (1, 0),
            Self::Service(service) => return Some(service.effect()),
            Self::Unpack { .. } | Self::Reserve | Self::Deepen(_) => (0, 0),
            Self::ClearStack | Self::Call { .. } | Self::Parameter | Self::Resume { .. } | Self::Invoke { .. } => {
                return None;
            }
        };
        Some(Effect { takes, leaves })
    }

    /// The routines that this operation names.
    pub fn routines(&self) -> SmallVec<[RoutineId; 4]> {
        let mut found = SmallVec::new();
        match self {
            Self::Call { callee, parameters } => found.extend([callee].into_iter().chain(parameters).copied()),
            Self::Resume { rest, .. } => found.push(*rest),
            Self::Invoke { callee, arguments, .. } => {
                if let Callee::Direct(callee) = callee {
                    found.push(*callee);
                }
                for argument in arguments {
                    argument.find_dispatchers(&mut found);
                }
            }
            _ => {}
        }
        found
    }
}

impl Argument {
    fn find_dispatchers(&self, found: &mut SmallVec<[RoutineId; 4]>) {
        if let Self::Closure(dispatcher, captured) = self {
            found.push(*dispatcher);
            for argument in captured {
                argument.find_dispatchers(found);
            }
        }
    }
}

impl Instruction {
    /// An instruction that a pass adds. The source has no such push, so it is not counted.
    pub fn added(op: Op, site: SiteId) -> Self {
        Self { op, site, counted: false }
    }
}

impl Exit {
    pub fn targets(&self) -> &[BlockId] {
        match self {
            Self::Jump(target) => std::slice::from_ref(target),
            Self::Branch(targets) => targets,
            Self::Switch { targets, .. } => targets,
            Self::Return | Self::End | Self::Chain(_) => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [BlockId] {
        match self {
            Self::Jump(target) => std::slice::from_mut(target),
            Self::Branch(targets) => targets,
            Self::Switch { targets, .. } => targets,
            Self::Return | Self::End | Self::Chain(_) => &mut [],
        }
    }
}

impl Block {
    /// The parameter that the `%` at `index` runs, if a number stands right before it.
    pub fn parameter_number(&self, index: usize, cell: Type) -> Option<i64> {
        match (&self.code.get(index.checked_sub(1)?)?.op, &self.code.get(index)?.op) {
            (&Op::Number(number), Op::Parameter) => Some(cell.truncated(number)),
            _ => None,
        }
    }
}

impl Routine {
    /// A routine with one block, which only returns.
    pub fn new(heading: Heading) -> Self {
        let site = heading.site;
        let (blocks, temps) = (PrimaryMap::new(), PrimaryMap::new());
        let mut routine = Self { heading, blocks, temps, inputs: Vec::new(), is_expression: false, is_relayed: false };
        routine.add_block(site);
        routine
    }

    /// Adds an empty block that returns.
    pub fn add_block(&mut self, site: SiteId) -> BlockId {
        self.blocks.push(Block { code: Vec::new(), exit: Exit::Return, exit_site: site })
    }

    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        self.blocks.values().flat_map(|block| &block.code).map(|instruction| &instruction.op)
    }

    /// A measure of the code, for budgets.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.code.len() + 1).sum()
    }

    pub fn graph(&self) -> Graph<BlockId> {
        Graph::new(self.blocks.values().map(|block| block.exit.targets().iter().copied()), [super::START])
    }
}

impl Program {
    /// Which routine names which, from the entries on.
    pub fn call_graph(&self) -> Graph<RoutineId> {
        let named = self.routines.values().map(|routine| routine.ops().flat_map(Op::routines));
        Graph::new(named, self.entries.iter().map(|entry| entry.routine))
    }
}
