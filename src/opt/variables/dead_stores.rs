//! Removes the stores to variables that nothing can read. Needs `promote`.
//!
//! Frames are not cleared, so a store can outlive its call. It matters then only if some function
//! may read that letter before writing it, or if a computed address may read a frame.

use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;

use super::Variable;
use crate::ir::graph::Worklist;
use crate::ir::register::{Area, Block, ExitKind, Function, Instruction, Op, Program};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, FRAME_CELLS, RoutineId, START};
use crate::opt::ranges::MemoryUse;
use crate::opt::simplify;
use crate::opt::usage::Letters;

pub fn run(program: &mut Program, memory: &MemoryUse) {
    if memory.is_observed {
        return;
    }
    let order = program.call_graph().order;
    let mut overwritten = SecondaryMap::new();
    order.iter().for_each(|&id| overwritten[id] = first_stores(&program.routines[id]));
    let mut readers = Readers { memory, overwritten, stale: if memory.frames_are_read { Letters::MAX } else { 0 } };
    if !memory.frames_are_read {
        let stale =
            order.iter().map(|&id| readers.stale_letters(&program.routines[id], id == program.entries[0].routine, id));
        readers.stale = stale.fold(0, |all, letters| all | letters);
    }

    for id in order {
        let function = &mut program.routines[id];
        let live_in = readers.solve(function, id);
        let size = function.size();
        for block in function.blocks.keys() {
            let mut live = readers.at_exit(function, id, &function.blocks[block], &live_in);
            let mut code = std::mem::take(&mut function.blocks[block].code);
            code.reverse();
            code.retain(|instruction| readers.step(function, id, instruction, &mut live));
            code.reverse();
            function.blocks[block].code = code;
        }
        if function.size() < size {
            simplify::function(function);
        }
    }
}

/// The offsets of the cells that a function assigns before it does anything else.
fn first_stores(function: &Function) -> Vec<i64> {
    let start = function.blocks[START].code.iter().filter(|instruction| instruction.op != Op::Copy);
    start
        .map_while(|instruction| match (instruction.op, Variable::of(instruction)?) {
            (Op::Store(_), Variable::Own(offset)) => Some(offset),
            _ => None,
        })
        .collect()
}

type LiveSets = SecondaryMap<BlockId, FixedBitSet>;

/// Who may read which variable.
struct Readers<'a> {
    memory: &'a MemoryUse,
    overwritten: SecondaryMap<RoutineId, Vec<i64>>,
    /// The letters that some function may read as an earlier call left them.
    stale: Letters,
}

impl Readers<'_> {
    fn is_stale(&self, offset: i64) -> bool {
        self.stale >> (offset % FRAME_CELLS) & 1 == 1
    }

    /// Adds the variables that a call may read.
    fn call(&self, function: &Function, id: RoutineId, callee: Callee, offset: i64, live: &mut FixedBitSet) {
        let reads = self.memory.reach_of(callee).reads;
        let overwritten = if let Callee::Direct(callee) = callee { &self.overwritten[callee][..] } else { &[] };
        for variable in Variable::all(function) {
            match variable {
                Variable::Own(cell) if overwritten.contains(&(cell - offset)) => live.remove(variable.index()),
                Variable::Own(cell) if cell >= offset => {
                    live.set(variable.index(), live[variable.index()] || self.is_stale(cell))
                }
                _ if reads.includes(variable, self.memory.is_main(id)) => live.insert(variable.index()),
                _ => {}
            }
        }
    }

    fn at_exit(&self, function: &Function, id: RoutineId, block: &Block, live_in: &LiveSets) -> FixedBitSet {
        let mut live = FixedBitSet::with_capacity(Variable::count(function));
        block.exit.targets.iter().for_each(|&target| live.union_with(&live_in[target]));
        let goes_on = matches!(block.exit.kind, ExitKind::Continue(_));
        if goes_on || block.exit.kind == ExitKind::Return {
            let outlives = |variable: &Variable| match *variable {
                Variable::Global(_) => true,
                Variable::Own(offset) => {
                    self.is_stale(offset) || (goes_on && self.memory.is_main(id) && offset < FRAME_CELLS)
                }
            };
            live.extend(Variable::all(function).filter(outlives).map(Variable::index));
        }
        live
    }

    /// Goes backward over an instruction, and says whether it is needed.
    fn step(&self, function: &Function, id: RoutineId, instruction: &Instruction, live: &mut FixedBitSet) -> bool {
        match (instruction.op, Variable::of(instruction)) {
            (Op::Store(_), Some(variable)) => {
                let is_read = live[variable.index()];
                live.remove(variable.index());
                return is_read;
            }
            (_, Some(variable)) => live.insert(variable.index()),
            (Op::Load(access), _) if access.area == Area::Memory => live.insert_range(..),
            (Op::Call { callee, offset }, _) => self.call(function, id, callee, offset, live),
            _ => {}
        }
        true
    }

    fn solve(&self, function: &Function, id: RoutineId) -> LiveSets {
        let (graph, mut live_in) = (function.graph(), LiveSets::new());
        let mut waiting = Worklist::new(&graph, graph.order.iter().copied());
        while let Some(block) = waiting.latest() {
            let mut live = self.at_exit(function, id, &function.blocks[block], &live_in);
            function.blocks[block]
                .code
                .iter()
                .rev()
                .for_each(|instruction| _ = self.step(function, id, instruction, &mut live));
            if !live.is_subset(&live_in[block]) {
                live_in[block] = live;
                waiting.extend(graph.predecessors[block].iter().copied());
            }
        }
        live_in
    }

    /// The letters that a function may read as another function left them: at its own start, or
    /// in the frame of a call that it made.
    fn stale_letters(&self, function: &Function, is_first_to_run: bool, id: RoutineId) -> Letters {
        let letters_from = |live: &FixedBitSet, offset: i64| {
            let cells = (offset..function.span).filter(|&cell| live.contains(Variable::Own(cell).index()));
            cells.fold(0, |letters: Letters, cell| letters | 1 << (cell % FRAME_CELLS))
        };
        let live_in = self.solve(function, id);
        let mut letters = if is_first_to_run { 0 } else { letters_from(&live_in[START], 0) };
        for block in function.blocks.values() {
            let mut live = self.at_exit(function, id, block, &live_in);
            for instruction in block.code.iter().rev() {
                if let Op::Call { offset, .. } = instruction.op {
                    letters |= letters_from(&live, offset);
                }
                self.step(function, id, instruction, &mut live);
            }
        }
        letters
    }
}
