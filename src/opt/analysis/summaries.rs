//! What each function, with all that it calls, may read and write.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::dataflow::{self, Problem};
use super::frames::{Letters, Owner, letter_at};
use crate::ir::RoutineId;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Call, ExitKind, Function, Instruction, Op, Program, Target};
use crate::ir::stack::Callee;
use crate::ir::{Context, START};

/// Some cells, as a function's caller sees them.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Reach {
    /// Letters of the main program.
    pub main: Letters,
    /// Letters of any frame below the function's own.
    pub callers: Letters,
    /// Cells from the function's own frame upward.
    pub above: bool,
    /// Cells at computed addresses, which may be any letter's.
    pub computed: Option<Interval>,
    /// Cells at computed addresses above a fence.
    pub fenced: bool,
    pub array: bool,
    pub stack: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Summary {
    pub reads: Reach,
    pub writes: Reach,
    /// It may write any cell at all, but if it does it sets the machine's flag for stray stores.
    pub may_stray: bool,
    /// It does input or output, ends the program, or makes a number of a frame's address.
    pub is_visible: bool,
}

impl Reach {
    const EVERYTHING: Self = Self {
        main: !0,
        callers: !0,
        above: true,
        computed: Some(Interval::ALL),
        fenced: true,
        array: true,
        stack: true,
    };

    pub fn has_memory(self) -> bool {
        self.main != 0 || self.callers != 0 || self.above || self.computed.is_some()
    }

    fn include(&mut self, other: Self) {
        self.main |= other.main;
        self.callers |= other.callers;
        self.above |= other.above;
        self.fenced |= other.fenced;
        self.array |= other.array;
        self.stack |= other.stack;
        if let Some(cells) = other.computed {
            self.computed = Some(self.computed.map_or(cells, |known| known.join(cells)));
        }
    }
}

impl Summary {
    const ANYTHING: Self =
        Self { reads: Reach::EVERYTHING, writes: Reach::EVERYTHING, may_stray: true, is_visible: true };

    /// Whether the function does nothing but compute, fail, and use letters from its own frame upward.
    pub fn keeps_to_own_letters(mut self) -> bool {
        self.reads.above = false;
        self.writes.above = false;
        self == Self::default()
    }

    fn include(&mut self, other: Self) {
        self.reads.include(other.reads);
        self.writes.include(other.writes);
        self.may_stray |= other.may_stray;
        self.is_visible |= other.is_visible;
    }

    /// The same, for code that sets the flag before it writes to computed addresses.
    fn flagged(mut self) -> Self {
        if self.writes.computed.take().is_some() {
            self.writes.above = true;
            self.may_stray = true;
        }
        self
    }
}

#[derive(Default)]
pub struct Summaries {
    functions: SecondaryMap<RoutineId, Summary>,
    pure: EntitySet<RoutineId>,
    recursive: EntitySet<RoutineId>,
    /// Wherever a run stops, someone may then read all of memory.
    pub memory_outlasts_run: bool,
}

impl Summaries {
    pub fn new(program: &Program) -> Self {
        let mut own = SecondaryMap::new();
        for (id, function) in &program.functions {
            own[id] = own_summary(function, &program.context);
        }
        let mut problem = Callers { program, own, whole: SecondaryMap::new() };
        let graph = program.call_graph();
        dataflow::backward(&graph, &mut problem, Summary::default());
        let mut pure = EntitySet::new();
        for (id, function) in &program.functions {
            if function.is_pure || problem.whole[id] == Summary::default() {
                pure.insert(id);
            }
        }
        let recursive = graph.cyclic_nodes();
        Self { functions: problem.whole, pure, recursive, memory_outlasts_run: program.memory_outlasts_run() }
    }

    /// Whether a function's results depend on its arguments alone, and it has no effect but failing.
    pub fn is_pure(&self, id: RoutineId) -> bool {
        self.pure.contains(id)
    }

    pub fn is_recursive(&self, id: RoutineId) -> bool {
        self.recursive.contains(id)
    }

    pub fn of(&self, callee: Callee) -> Summary {
        match callee {
            Callee::Direct(id) => self.functions[id],
            Callee::Closure => Summary::ANYTHING,
        }
    }
}

/// Passes each function's summary on to those that mention it.
struct Callers<'a> {
    program: &'a Program,
    own: SecondaryMap<RoutineId, Summary>,
    whole: SecondaryMap<RoutineId, Summary>,
}

impl Problem<RoutineId> for Callers<'_> {
    type Fact = Summary;

    fn transfer(&mut self, id: RoutineId, mut summary: Summary) -> Option<Summary> {
        summary.include(self.own[id]);
        let first = self.program.functions[id].blocks[START].code.first();
        if first.is_some_and(|instruction| instruction.op == Op::NoteStray) {
            summary = summary.flagged();
        }
        self.whole[id] = summary;
        Some(summary)
    }

    fn join(&self, known: &mut Summary, arriving: &Summary, (callee, caller): (RoutineId, RoutineId)) -> bool {
        let before = *known;
        // A guard that fails sets the flag on its way to the general copy.
        let is_general_copy = self.program.functions[caller].general == Some(callee);
        known.include(if is_general_copy { arriving.flagged() } else { *arriving });
        *known != before
    }
}

/// What a function does itself, without the functions that it mentions.
fn own_summary(function: &Function, context: &Context) -> Summary {
    let mut summary = Summary::default();
    for block in function.blocks.values() {
        for instruction in &block.code {
            match instruction.op {
                Op::Load(_) => summary.reads.include(reach(instruction, function, context)),
                Op::Store(_) => summary.writes.include(reach(instruction, function, context)),
                Op::Call(Call { callee: Callee::Closure, .. }) => summary.include(Summary::ANYTHING),
                Op::Service(service) => {
                    summary.is_visible = true;
                    summary.reads.stack |= service.reads_stack();
                }
                Op::TO_INTEGER | Op::Closure(_) | Op::Read(_) | Op::NoteStray | Op::ForgetStray => {
                    summary.is_visible = true
                }
                _ => {}
            }
        }
        summary.is_visible |= matches!(block.exit.kind, ExitKind::End | ExitKind::Chain(_));
    }
    summary
}

fn reach(instruction: &Instruction, function: &Function, context: &Context) -> Reach {
    let mut reach = Reach::default();
    let Some(Target { access, index, .. }) = instruction.target() else { return reach };
    match access.area {
        Area::Letter => match Owner::of(index, access.offset, function, context) {
            Owner::Own(_) => reach.above = true,
            Owner::Main => reach.main = letter_at(access.offset),
            Owner::Caller => reach.callers = letter_at(access.offset),
            Owner::Unknown => {
                reach.callers = letter_at(access.offset);
                reach.above = true;
            }
        },
        Area::Memory => reach.computed = Some(access.cells),
        Area::Fenced => {
            reach.above = true;
            reach.fenced = true;
        }
        Area::Array => reach.array = true,
        // Nothing writes the last two, but a function that reads them is not pure.
        Area::Stack | Area::HostParameters | Area::Closure => reach.stack = true,
    }
    reach
}
