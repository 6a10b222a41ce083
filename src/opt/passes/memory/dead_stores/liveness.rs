//! Which letters may still be read, at each place of one function.

use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;

use super::inherited::Inherited;
use crate::ir::graph::Graph;
use crate::ir::ssa::{CallSite, Exit, ExitKind, FRAME, Function, Instruction, Op, Operand, Program, Store};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, Context, FRAME_CELLS, RoutineId, START};
use crate::opt::analysis::dataflow::{self, Problem};
use crate::opt::analysis::effects::{Effects, Location};
use crate::opt::analysis::frames::{Letters, Owner, letter_at};
use crate::opt::analysis::summaries::Summaries;

const FRAME_SIZE: usize = FRAME_CELLS as usize;

/// What is known so far of the whole program.
pub struct Knowledge<'a> {
    summaries: &'a Summaries,
    frames_are_read: bool,
    stale: Letters,
    /// For each function, and each entrance if it is a piece. There is none until it has been analysed.
    inherited: SecondaryMap<RoutineId, Vec<Inherited>>,
    /// The letters of its first frame that each function assigns before anything can read them.
    overwritten: SecondaryMap<RoutineId, Letters>,
}

impl<'a> Knowledge<'a> {
    pub fn new(program: &Program, summaries: &'a Summaries, frames_are_read: bool) -> Self {
        let mut overwritten = SecondaryMap::new();
        for (id, function) in &program.functions {
            let is_harmless =
                |one: &&Instruction| one.op.is_pure() || one.op.is_note() || matches!(one.op, Op::Store(_));
            let first_stores =
                function.blocks[START].code.iter().take_while(is_harmless).filter_map(Instruction::as_store);
            for Store { target, .. } in first_stores {
                if target.is_letter() && target.index == FRAME.into() && target.access.offset < FRAME_CELLS {
                    overwritten[id] |= letter_at(target.access.offset);
                }
            }
        }
        let stale = if frames_are_read || summaries.memory_outlasts_run { !0 } else { 0 };
        Self { summaries, frames_are_read, stale, inherited: SecondaryMap::new(), overwritten }
    }

    /// Whether a function reads no letter above its frame's start before writing it, and nobody reads
    /// what it leaves there.
    pub fn has_private_letters(&self, id: RoutineId) -> bool {
        self.stale == 0 && self.inherited_by(id, None) == Inherited::default()
    }

    fn inherited_by(&self, callee: RoutineId, entrance: Option<&Operand>) -> Inherited {
        let entrances = &self.inherited[callee];
        if let Some(&Operand::Integer(number)) = entrance
            && entrances.len() > 1
        {
            return entrances[number as usize];
        }
        let mut all = Inherited::default();
        for &one in entrances {
            all.include(one);
        }
        all
    }
}

/// The cells are numbered: the main program's letters, the function's own cells, and then one frame
/// that stands for all the frames above those.
pub struct LiveCells<'a> {
    id: RoutineId,
    function: &'a Function,
    graph: Graph<BlockId>,
    effects: Effects<'a>,
    cells: Vec<Location>,
}

impl<'a> LiveCells<'a> {
    pub fn new(id: RoutineId, function: &'a Function, context: &Context, effects: Effects<'a>) -> Self {
        let mut end = FRAME_CELLS;
        for instruction in function.instructions() {
            if let Some(Owner::Own(offset)) =
                effects.location(function, instruction).and_then(|location| location.owner)
            {
                end = end.max((offset / FRAME_CELLS + 1) * FRAME_CELLS);
            }
        }
        let main =
            (0..FRAME_CELLS).map(|letter| effects.letter(function, Operand::Address(context.first_frame), letter));
        let own = (0..end).map(|offset| effects.letter(function, FRAME.into(), offset));
        let above = (end..end + FRAME_CELLS).map(|offset| effects.letter_and_those_above(function, offset));
        Self { id, function, graph: function.graph(), effects, cells: main.chain(own).chain(above).collect() }
    }

    /// Each of the function's own cells: its number, and its offset from the frame.
    fn own(&self) -> impl Iterator<Item = (usize, i64)> {
        (FRAME_SIZE..self.cells.len()).zip(0..)
    }

    /// The offset of the frame that stands for all above.
    fn end(&self) -> i64 {
        (self.cells.len() - 2 * FRAME_SIZE) as i64
    }

    fn number(&self, location: &Location) -> Option<usize> {
        match location.owner? {
            Owner::Main => Some(location.offset() as usize),
            Owner::Own(offset) => Some(FRAME_SIZE + offset as usize),
            Owner::Caller | Owner::Unknown => None,
        }
    }

    /// Lists the dead stores under what is known, and says whether more is known now.
    pub fn solve(&self, knowledge: &mut Knowledge<'_>, dead: &mut Vec<(RoutineId, BlockId, usize)>) -> bool {
        let mut walk =
            Walk { cells: self, knowledge, stale: knowledge.stale, dead: Vec::new(), at_start: SecondaryMap::new() };
        let after_exits = dataflow::backward(&self.graph, &mut walk, FixedBitSet::with_capacity(self.cells.len()));
        walk.dead.clear();
        for &block in &self.graph.order {
            walk.transfer(block, after_exits[block].clone().unwrap_or_default());
        }
        dead.extend(walk.dead.iter().map(|&(block, index)| (self.id, block, index)));

        let entrances = self.function.entrances().unwrap_or(vec![START]);
        let inherited: Vec<Inherited> =
            entrances.into_iter().map(|block| self.inherited(&walk.at_start[block])).collect();
        let stale = walk.stale;
        let changed = stale != knowledge.stale || inherited != knowledge.inherited[self.id];
        knowledge.stale = stale;
        knowledge.inherited[self.id] = inherited;
        changed
    }

    fn inherited(&self, live: &FixedBitSet) -> Inherited {
        let mut inherited = Inherited::default();
        for (_, offset) in self.own().filter(|&(number, _)| live.contains(number)) {
            inherited.insert(offset, offset >= self.end());
        }
        inherited
    }
}

struct Walk<'a> {
    cells: &'a LiveCells<'a>,
    knowledge: &'a Knowledge<'a>,
    stale: Letters,
    dead: Vec<(BlockId, usize)>,
    at_start: SecondaryMap<BlockId, FixedBitSet>,
}

impl Problem<BlockId> for Walk<'_> {
    type Fact = FixedBitSet;

    fn transfer(&mut self, id: BlockId, mut live: FixedBitSet) -> Option<FixedBitSet> {
        let block = &self.cells.function.blocks[id];
        self.exit(&block.exit, &mut live);
        for (index, instruction) in block.code.iter().enumerate().rev() {
            if !self.instruction(instruction, &mut live) {
                self.dead.push((id, index));
            }
        }
        self.at_start[id].clone_from(&live);
        Some(live)
    }

    fn join(&self, known: &mut FixedBitSet, arriving: &FixedBitSet, _: (BlockId, BlockId)) -> bool {
        let changed = !arriving.is_subset(known);
        known.union_with(arriving);
        changed
    }
}

impl Walk<'_> {
    fn exit(&self, exit: &Exit, live: &mut FixedBitSet) {
        let inherited = match exit.kind {
            ExitKind::Return => Inherited::in_every_frame(self.knowledge.stale),
            // A piece has the same frame, and its next argument is the number of an entrance.
            ExitKind::Continue(piece) if let [Operand::Value(FRAME), entrance, ..] = &exit.inputs[..] => {
                self.knowledge.inherited_by(piece, Some(entrance))
            }
            ExitKind::Continue(_) => Inherited::ALL,
            ExitKind::End | ExitKind::Chain(_) if self.knowledge.summaries.memory_outlasts_run => Inherited::ALL,
            _ => return,
        };
        // In the main program, its letters are among its own cells.
        live.insert_range(..FRAME_SIZE);
        for (number, offset) in self.cells.own() {
            if inherited.includes(offset, offset >= self.cells.end()) {
                live.insert(number);
            }
        }
    }

    /// Goes backward over an instruction, and says whether it is needed.
    fn instruction(&mut self, instruction: &Instruction, live: &mut FixedBitSet) -> bool {
        let LiveCells { function, effects, cells, .. } = self.cells;
        if let Some(site) = instruction.as_call() {
            self.call(site, live);
        }
        if effects.may_show_memory(instruction) {
            live.insert_range(..);
        }
        let Some(location) = effects.location(function, instruction) else { return true };
        match (instruction.op, self.cells.number(&location)) {
            (Op::Store(_), Some(number)) => {
                let is_read = live.contains(number);
                live.remove(number);
                return is_read;
            }
            (Op::Store(_), None) => {}
            (_, Some(number)) => live.insert(number),
            (_, None) => {
                live.extend((0..cells.len()).filter(|&number| effects.may_alias(&location, &cells[number])));
                if location.owner == Some(Owner::Unknown) {
                    self.stale |= letter_at(location.offset());
                }
            }
        }
        true
    }

    fn call(&mut self, CallSite { call, frame, .. }: CallSite<'_>, live: &mut FixedBitSet) {
        let reads = self.knowledge.summaries.of(call.callee).reads;
        let (mut inherited, overwritten) = match call.callee {
            Callee::Direct(callee) if frame == FRAME.into() => {
                (self.knowledge.inherited_by(callee, None), self.knowledge.overwritten[callee])
            }
            _ => {
                self.stale = !0;
                return live.insert_range(..);
            }
        };
        if self.knowledge.frames_are_read && (reads.above || reads.computed.is_some()) {
            inherited = Inherited::ALL;
        }
        for (number, cell) in self.cells.cells.iter().enumerate() {
            let offset = number as i64 - FRAME_CELLS;
            let stands_for_many = offset >= self.cells.end();
            if offset >= call.offset || stands_for_many {
                if live.contains(number) {
                    self.stale |= letter_at(offset);
                }
                let height = offset - call.offset;
                let is_overwritten = !stands_for_many && height < FRAME_CELLS && overwritten & letter_at(offset) != 0;
                let is_read =
                    inherited.includes(if stands_for_many { offset % FRAME_CELLS } else { height }, stands_for_many);
                live.set(number, !is_overwritten && (is_read || live.contains(number)));
            }
            if offset < call.offset && self.cells.effects.reaches_below(reads, offset, cell.cells) {
                live.insert(number);
            }
        }
    }
}
