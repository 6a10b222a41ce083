//! Finds the range of every integer, in registers and in letters alike, and acts on it.
//!
//! It removes the checks that cannot fail, decides branches, marks divisions that need no sign,
//! and sorts each access to memory into one of three areas: a certain variable, certainly none, or
//! perhaps one. It also learns which functions reach outside their own frames.

mod facts;
mod interval;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use fixedbitset::FixedBitSet;

use self::facts::{Fact, Facts, Snapshot};
pub use self::interval::Interval;
use super::variables::Variable;
use super::{Liveness, frames, simplify};
use crate::ir::arithmetic::Binary;
use crate::ir::graph::{Graph, Worklist};
use crate::ir::register::{Area, Block, Exit, ExitKind, FRAME, Function, Instruction, Op, Operand, Program};
use crate::ir::{BlockId, Context, FRAME_CELLS, RoutineId, START, Type};

/// How the program uses memory.
#[derive(Default)]
pub struct MemoryUse {
    /// The functions that, with all they call, may read or write below their own frame.
    pub reads_outside: EntitySet<RoutineId>,
    pub writes_outside: EntitySet<RoutineId>,
    /// The functions whose frame is the main program's.
    pub in_main_frame: EntitySet<RoutineId>,
    /// Some fetch from a computed address may read a macro's frame, live or left over.
    pub frames_are_read: bool,
    /// A host or a chained program can look at any cell after a run has stopped anywhere.
    pub is_observed: bool,
}

pub fn run(program: &mut Program) -> MemoryUse {
    let (frames, context) = (frames::ranges(program), &program.context);
    let ends = program.routines.iter().filter_map(|(id, function)| Some(frames[id]?.high + function.span));
    let macro_frames = Interval::new(context.first_frame + FRAME_CELLS, ends.max().unwrap_or(0) - 1);
    let mut memory = MemoryUse { is_observed: context.library || program.entries.len() > 1, ..MemoryUse::default() };

    for component in program.call_graph().components() {
        // A recursion is first taken not to write outside. If it does, it is analysed again.
        loop {
            let analyse = |&id: &RoutineId| {
                let frame = frames[id].expect("each reachable function has a frame");
                let starts_zeroed = id == program.entries[0].routine && !memory.is_observed;
                Analysis::run(
                    &program.routines[id],
                    context,
                    &memory.writes_outside,
                    frame,
                    starts_zeroed,
                    macro_frames,
                )
            };
            let results: Vec<(Function, Reach)> = component.members.iter().map(analyse).collect();
            let outside = |known: &EntitySet<RoutineId>, direct: fn(&Reach) -> bool| {
                results.iter().any(|(function, reach)| {
                    direct(reach)
                        || function.calls_closures()
                        || function.callees().any(|(callee, _)| known.contains(callee))
                })
            };
            let (reads, writes) = (
                outside(&memory.reads_outside, |reach| reach.reads),
                outside(&memory.writes_outside, |reach| reach.writes),
            );
            let members = component.members.iter().copied();
            let is_news = writes && !memory.writes_outside.contains(component.members[0]);
            memory.writes_outside.extend(members.clone().filter(|_| writes));
            if is_news && component.is_cyclic {
                continue;
            }
            memory.reads_outside.extend(members.clone().filter(|_| reads));
            memory.in_main_frame.extend(
                members.clone().filter(|&id| frames[id].is_some_and(|frame| frame.high == context.first_frame)),
            );
            for (id, (mut function, reach)) in members.zip(results) {
                memory.frames_are_read |= reach.reads_frames;
                simplify::straighten(&mut function);
                program.routines[id] = function;
            }
            break;
        }
    }
    memory
}

/// Where one function's own accesses can go.
#[derive(Default)]
struct Reach {
    reads: bool,
    writes: bool,
    reads_frames: bool,
}

struct Analysis<'a> {
    function: &'a Function,
    graph: &'a Graph<BlockId>,
    liveness: &'a Liveness,
    facts: Facts<'a>,
    context: &'a Context,
    /// `None` for a block that cannot be reached.
    arrivals: SecondaryMap<BlockId, Option<Snapshot>>,
    macro_frames: Interval,
    reach: Reach,
    used: FixedBitSet,
    /// The accesses that are no certain variable: block, index and address.
    uncertain: Vec<(BlockId, usize, Fact)>,
}

impl<'a> Analysis<'a> {
    fn run(
        function: &Function,
        context: &Context,
        writes_outside: &EntitySet<RoutineId>,
        frame: Interval,
        starts_zeroed: bool,
        macro_frames: Interval,
    ) -> (Function, Reach) {
        let graph = function.graph();
        let mut analysis = Analysis {
            function,
            graph: &graph,
            liveness: &Liveness::new(function, &graph),
            facts: Facts::new(function, context, writes_outside, frame.high == context.first_frame),
            context,
            arrivals: SecondaryMap::new(),
            macro_frames,
            reach: Reach::default(),
            used: FixedBitSet::with_capacity(Variable::count(function)),
            uncertain: Vec::new(),
        };
        analysis.arrivals[START] = Some(analysis.at_start(frame, starts_zeroed));
        analysis.settle();
        let mut blocks: PrimaryMap<BlockId, Block> = function.blocks.keys().map(|id| analysis.rewrite(id)).collect();
        for &(block, index, address) in &analysis.uncertain {
            let may_be_variable =
                analysis.facts.variables_within(address).any(|variable| analysis.used[variable.index()]);
            if let (Op::Load(access) | Op::Store(access), false) = (&mut blocks[block].code[index].op, may_be_variable)
            {
                access.area = Area::Elsewhere;
            }
        }
        (function.with_blocks(blocks), analysis.reach)
    }

    fn at_start(&self, frame: Interval, zeroed: bool) -> Snapshot {
        let variables = (0..self.function.span).filter(|_| zeroed).map(|offset| Variable::Own(offset).index());
        let mut start: Snapshot = variables.map(|key| (key, Fact::of(Interval::exactly(0)))).collect();
        start.push((self.facts.key(FRAME), Fact { value: frame, offset: Interval::exactly(0) }));
        let highest = frame.high - FRAME_CELLS;
        let below = Fact {
            value: Interval::new(self.context.first_frame, highest),
            offset: Interval::new(-frame.high, -FRAME_CELLS),
        };
        start.extend(self.function.outer_frames.iter().map(|&register| (self.facts.key(register), below)));
        start.sort_by_key(|(key, _)| *key);
        start
    }

    /// Takes up the facts at the start of a block, and says whether it can be reached.
    fn enter(&mut self, id: BlockId) -> bool {
        self.arrivals[id].as_ref().map(|arrival| self.facts.restore(arrival, self.liveness.at_start(id))).is_some()
    }

    /// The facts along one edge out of a block, or `None` if it is never taken.
    fn along(&mut self, id: BlockId, edge: usize) -> Option<Snapshot> {
        let block = &self.function.blocks[id];
        let passes = self.enter(id) && block.code.iter().all(|instruction| self.facts.step(instruction));
        let taken = match block.exit.kind {
            ExitKind::Branch(test) => passes && self.facts.assume(test, &block.exit.inputs, edge == 0),
            _ => passes,
        };
        taken.then(|| self.facts.snapshot(self.liveness.at_start(block.exit.targets[edge])))
    }

    fn settle(&mut self) {
        let mut waiting = Worklist::new(self.graph, [START]);
        while let Some(id) = waiting.earliest() {
            for (edge, &next) in self.function.blocks[id].exit.targets.iter().enumerate() {
                let Some(mut arrival) = self.along(id, edge) else { continue };
                if let Some(known) = &self.arrivals[next] {
                    arrival = merge(
                        known,
                        &arrival,
                        if self.graph.goes_back(id, next) { Interval::widen } else { Interval::join },
                    );
                }
                if self.arrivals[next].as_ref() != Some(&arrival) {
                    self.arrivals[next] = Some(arrival);
                    waiting.extend([next]);
                }
            }
        }
    }

    fn rewrite(&mut self, id: BlockId) -> Block {
        let original = &self.function.blocks[id];
        let unreachable = Exit::new(ExitKind::Unreachable, &[], &[], original.exit.site);
        let mut block = Block { code: Vec::new(), exit: unreachable, is_cold: original.is_cold };
        if !self.enter(id) {
            return block;
        }
        for instruction in &original.code {
            let mut better = instruction.clone();
            let is_needed = self.improve(&mut better, id, block.code.len());
            let passes = self.facts.step(instruction);
            if let (true, &[output]) = (better.op.is_removable(), &better.outputs[..])
                && let Some(constant) = self.facts.of(output.into()).value.constant()
            {
                better = Instruction::copy(output, constant.into(), better.site);
            }
            block.code.extend(is_needed.then_some(better));
            if !passes {
                return block;
            }
        }
        block.exit = original.exit.clone();
        let edges = 0..original.exit.targets.len();
        let targets: Vec<Option<BlockId>> = edges.map(|edge| self.destination(id, edge)).collect();
        match (&original.exit.kind, &targets[..]) {
            (ExitKind::Branch(_), [Some(only), None] | [None, Some(only)]) => {
                block.exit = Exit::jump(*only, block.exit.site)
            }
            _ => block
                .exit
                .targets
                .iter_mut()
                .zip(targets)
                .for_each(|(target, better)| *target = better.unwrap_or(*target)),
        }
        block
    }

    /// Where an edge really leads: past a block that only tests what this edge has settled.
    fn destination(&mut self, id: BlockId, edge: usize) -> Option<BlockId> {
        const LONGEST_TEST: usize = 6;
        let (arrival, target) = (self.along(id, edge)?, self.function.blocks[id].exit.targets[edge]);
        let next = &self.function.blocks[target];
        // Skipping a loop's header would give the loop a second way in.
        let is_header = self.graph.predecessors[target].iter().any(|&from| self.graph.goes_back(from, target));
        let ExitKind::Branch(test) = next.exit.kind else { return Some(target) };
        if is_header
            || next.code.len() > LONGEST_TEST
            || !next.code.iter().all(|instruction| instruction.op.is_removable())
        {
            return Some(target);
        }
        self.facts.restore(&arrival, self.liveness.at_start(target));
        next.code.iter().for_each(|instruction| _ = self.facts.step(instruction));
        let beyond = self.facts.outcome(test, &next.exit.inputs).map(|holds| next.exit.targets[usize::from(!holds)]);
        let mut outputs = next.code.iter().flat_map(|instruction| &instruction.outputs);
        let can_skip = |&beyond: &BlockId| {
            self.arrivals[beyond].is_some() && !outputs.any(|output| self.liveness.at_start(beyond).contains(output))
        };
        Some(beyond.filter(can_skip).unwrap_or(target))
    }

    /// Rewrites an instruction by the facts before it, and says whether it is still needed.
    fn improve(&mut self, instruction: &mut Instruction, block: BlockId, index: usize) -> bool {
        let is_load = matches!(instruction.op, Op::Load(_));
        let inputs = &mut instruction.inputs;
        match &mut instruction.op {
            Op::Check(test, _) if self.facts.outcome(*test, inputs) == Some(true) => return false,
            &mut Op::Binary(binary @ (Binary::Divide | Binary::Remainder))
                if self.function.registers[instruction.outputs[0]] == Type::Integer
                    && inputs.iter().all(|&input| self.facts.of(input).value.low >= 0) =>
            {
                instruction.op = Op::Unsigned(binary);
            }
            Op::Load(access) | Op::Store(access) if access.area == Area::Memory => {
                let address = self.facts.address(*access, inputs[0]);
                *if is_load { &mut self.reach.reads } else { &mut self.reach.writes } |= address.offset.low < 0;
                if let Some(variable) = self.facts.variable_at(address) {
                    self.used.insert(variable.index());
                    (*access, inputs[0]) = variable.access(self.context);
                } else {
                    let frames = self.macro_frames;
                    self.reach.reads_frames |=
                        is_load && address.value.low <= frames.high && address.value.high >= frames.low;
                    self.uncertain.push((block, index, address));
                }
            }
            _ => {}
        }
        for input in inputs.iter_mut().filter(|input| **input != FRAME.into()) {
            *input = self.facts.of(*input).value.constant().map_or(*input, Operand::from);
        }
        true
    }
}

/// The facts that hold on both of two ways into a block.
fn merge(known: &Snapshot, arriving: &Snapshot, combine: fn(Interval, Interval) -> Interval) -> Snapshot {
    let mut arriving = arriving.iter().peekable();
    let both = |&(key, old): &(usize, Fact)| {
        while arriving.next_if(|(other, _)| *other < key).is_some() {}
        let (_, new) = arriving.next_if(|(other, _)| *other == key)?;
        Some((key, Fact { value: combine(old.value, new.value), offset: combine(old.offset, new.offset) }))
    };
    known.iter().filter_map(both).filter(|(_, fact)| *fact != Fact::UNKNOWN).collect()
}
