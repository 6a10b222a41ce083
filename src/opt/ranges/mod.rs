//! Finds the range of every integer, in registers and in letters alike, and acts on it.
//!
//! It removes the checks that cannot fail, decides branches, marks divisions that need no sign,
//! and sorts each access to memory into one of three areas: a certain variable, certainly none, or
//! perhaps one. It also learns which functions reach outside their own frames.

mod facts;
mod interval;
mod reach;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fixedbitset::FixedBitSet;

use self::facts::{Fact, Facts, Snapshot};
pub use self::interval::Interval;
pub use self::reach::MemoryUse;
use self::reach::{Outside, Reach};
use super::variables::Variable;
use super::{Liveness, frames, simplify};
use crate::ir::arithmetic::Binary;
use crate::ir::graph::{Graph, Worklist};
use crate::ir::register::{Area, Block, Exit, ExitKind, FRAME, Function, Instruction, Op, Operand, Program};
use crate::ir::{BlockId, Context, FRAME_CELLS, RoutineId, START, Type};

pub fn run(program: &mut Program) -> MemoryUse {
    let (frames, context) = (frames::ranges(program), &program.context);
    let ends = program.routines.iter().filter_map(|(id, function)| Some(frames[id]?.high + function.span));
    let frames_end = ends.max().unwrap_or(0);
    let mut exits =
        program.routines.values().flat_map(|function| function.blocks.values()).map(|block| &block.exit.kind);
    let is_observed = context.library || exits.any(|exit| matches!(exit, ExitKind::Chain(_)));
    let mut memory = MemoryUse { frames, first_frame: context.first_frame, is_observed, ..MemoryUse::default() };

    for component in program.call_graph().components() {
        // A recursion is first taken to write nothing outside, then what it was seen to write, and
        // if even that is too little, anything.
        for attempt in 0.. {
            let analyse = |&id: &RoutineId| Analysis::run(program, id, &memory, frames_end);
            let findings: Vec<Findings> = component.members.iter().map(analyse).collect();
            let callees =
                findings.iter().flat_map(|found| found.function.callees()).map(|(callee, _)| memory.reach[callee]);
            let own = findings
                .iter()
                .map(|found| if found.function.calls_closures() { Reach::ANYWHERE } else { found.reach });
            let reach = own.chain(callees).fold(Reach::default(), Reach::join);
            let must_repeat = component.is_cyclic && reach.writes != memory.reach[component.members[0]].writes;
            let reach = if must_repeat && attempt > 0 { Reach::ANYWHERE } else { reach };
            component.members.iter().for_each(|&id| memory.reach[id] = reach);
            if must_repeat {
                continue;
            }
            for (&id, Findings { mut function, reads_frames, .. }) in component.members.iter().zip(findings) {
                memory.frames_are_read |= reads_frames;
                simplify::straighten(&mut function);
                program.routines[id] = function;
            }
            break;
        }
    }
    memory
}

/// A function as it was rewritten, and where its own accesses can go.
struct Findings {
    function: Function,
    reach: Reach,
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
    /// No frame reaches this address.
    frames_end: i64,
    reach: Reach,
    reads_frames: bool,
    used: FixedBitSet,
    /// The accesses that are no certain variable: block, index and address.
    uncertain: Vec<(BlockId, usize, Fact)>,
}

impl<'a> Analysis<'a> {
    fn run(program: &Program, id: RoutineId, memory: &MemoryUse, frames_end: i64) -> Findings {
        let (function, context, frame) = (&program.routines[id], &program.context, memory.frame(id));
        let starts_zeroed = id == program.entries[0].routine && !memory.is_observed;
        let graph = function.graph();
        let mut analysis = Analysis {
            function,
            graph: &graph,
            liveness: &Liveness::new(function, &graph),
            facts: Facts::new(program, id, memory),
            context,
            arrivals: SecondaryMap::new(),
            frames_end,
            reach: Reach::default(),
            reads_frames: false,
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
        let function = Function { fixed_frame: frame.constant(), ..function.with_blocks(blocks) };
        Findings { function, reach: analysis.reach, reads_frames: analysis.reads_frames }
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
                let first_frame = self.context.first_frame;
                if address.offset.low < 0 {
                    let highest = address.value.high.min(self.facts.of(FRAME.into()).value.high - 1);
                    let outside = if is_load { &mut self.reach.reads } else { &mut self.reach.writes };
                    *outside = outside
                        .join(Outside::at(Interval::new(address.value.low - first_frame, highest - first_frame)));
                }
                if let Some(variable) = self.facts.variable_at(address) {
                    self.used.insert(variable.index());
                    (*access, inputs[0]) = variable.access(self.context);
                } else {
                    self.reads_frames |= is_load
                        && address.value.low < self.frames_end
                        && address.value.high >= first_frame + FRAME_CELLS;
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
