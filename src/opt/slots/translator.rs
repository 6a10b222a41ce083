//! Translates one routine block by block, and passes the held values along its edges.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use smallvec::SmallVec;

use super::held::{Bounds, PLENTY, Slot, UNKNOWN};
use super::{Convention, Functions, MOST_HELD};
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::graph::Worklist;
use crate::ir::register::{Block, Exit, ExitKind, FRAME, Function, Instruction, Op, Operand, Register, Test};
use crate::ir::stack::{self, Routine, Temp, TempKind};
use crate::ir::{BlockId, Context, FRAME_CELLS, Kind, RoutineId, START, SiteId, Type};

/// A bound that a loop wears down drops to this at once, so that the analysis soon settles.
const LOOP_BOUND: i64 = 8;

/// The stack at the start of a block. Its held values are in the first of the `slots`.
#[derive(Clone, Copy, PartialEq)]
struct Arrival {
    held: usize,
    bounds: Bounds,
}

impl Arrival {
    fn join(self, other: Self, goes_back: bool) -> Self {
        let lower = |old: i64, new: i64| if new < old && goes_back { new.min(LOOP_BOUND) } else { old.min(new) };
        let (least, room) = (lower(self.bounds.least, other.bounds.least), lower(self.bounds.room, other.bounds.room));
        Self { held: self.held.min(other.held), bounds: Bounds { least, room: if room < 0 { UNKNOWN } else { room } } }
    }
}

pub struct Translator<'a> {
    pub context: &'a Context,
    pub functions: &'a mut Functions,
    pub routine: &'a Routine,
    pub function: Function,
    /// The number of values on the stack in memory, for a function that has one.
    pub stored: Option<Register>,
    /// The registers that carry held values from block to block.
    slots: Vec<Register>,
    pub held: Vec<Slot>,
    pub bounds: Bounds,
    pub block: BlockId,
    pub site: SiteId,
}

impl<'a> Translator<'a> {
    pub fn translate(
        source: &'a stack::Program,
        id: RoutineId,
        convention: Convention,
        functions: &'a mut Functions,
    ) -> Function {
        let (routine, context, fixed) = (&source.routines[id], &source.context, functions.effects[id]);
        let site = routine.heading.site;
        let empty = Block::new(Vec::new(), Exit::new(ExitKind::Unreachable, &[], &[], site));
        let mut registers = PrimaryMap::from_iter([Type::Integer]);
        routine
            .temps
            .values()
            .for_each(|&kind| _ = registers.push(if kind == TempKind::Cell { context.cell } else { Type::Integer }));
        let frames = routine.inputs.iter().filter(|&&input| routine.temps[input] == TempKind::Frame);
        let function = Function {
            heading: routine.heading.clone(),
            registers,
            parameters: [FRAME].into_iter().chain(routine.inputs.iter().copied().map(temp)).collect(),
            outer_frames: frames.copied().map(temp).collect(),
            results: Vec::new(),
            // Each block moves up by one, which leaves the first for what runs only once.
            blocks: std::iter::repeat_n(empty, routine.blocks.len() + 1).collect(),
            span: if routine.heading.kind == Kind::Entry { FRAME_CELLS } else { 0 },
            fixed_frame: (routine.heading.kind == Kind::Entry).then_some(context.first_frame),
            is_fallback: convention == Convention::Memory
                && fixed.is_some_and(|fixed| fixed.peak <= context.limits.stack as i64),
        };
        let (slots, held, bounds) = (Vec::new(), Vec::new(), Bounds::UNKNOWN);
        let mut translator =
            Self { context, functions, routine, function, stored: None, slots, held, bounds, block: START, site };
        match fixed.filter(|_| convention == Convention::Registers) {
            Some(fixed) => translator.begin_in_registers(fixed.takes, fixed.leaves()),
            None => translator.begin_in_memory(),
        }
        translator.translate_blocks();
        translator.function
    }

    fn begin_in_registers(&mut self, takes: usize, leaves: usize) {
        for _ in 0..takes {
            let parameter = self.function.registers.push(self.context.cell);
            self.function.parameters.push(parameter);
            self.held.push(Slot::Value(parameter.into()));
        }
        self.function.results = vec![self.context.cell; leaves];
        self.bounds = Bounds { least: takes as i64, room: PLENTY };
    }

    fn begin_in_memory(&mut self) {
        let stored = self.function.registers.push(Type::Integer);
        self.stored = Some(stored);
        if self.routine.heading.kind != Kind::Entry {
            self.function.parameters.push(stored);
            self.function.results.push(Type::Integer);
        } else if self.context.library {
            self.emit(Op::HostDepth, &[], &[stored]);
        } else {
            self.clear();
        }
    }

    /// Translates each block again whenever less turns out to be known at its start. Then it is
    /// known how many values each block wants held, and the edges can deliver them.
    fn translate_blocks(&mut self) {
        let graph = self.routine.graph();
        let mut arrivals: SecondaryMap<BlockId, Option<Arrival>> = SecondaryMap::new();
        arrivals[START] = Some(Arrival { held: self.held.len(), bounds: self.bounds });
        self.end_block(ExitKind::Jump, &[], &[moved(START)]);
        let prologue = (START, std::mem::take(&mut self.held));
        let mut departures: SecondaryMap<BlockId, Option<(BlockId, Vec<Slot>)>> = SecondaryMap::new();

        let mut waiting = Worklist::new(&graph, [START]);
        while let Some(id) = waiting.earliest() {
            let Some(arrival) = arrivals[id] else { continue };
            self.translate_block(id, arrival);
            let leaving = Arrival { held: self.held.len(), bounds: self.bounds };
            for next in self.function.blocks[self.block].exit.targets.iter().map(|&target| unmoved(target)) {
                let joined = arrivals[next].map_or(leaving, |known| known.join(leaving, graph.goes_back(id, next)));
                if arrivals[next].replace(joined) != Some(joined) {
                    waiting.extend([next]);
                }
            }
            departures[id] = Some((self.block, std::mem::take(&mut self.held)));
        }

        for (from, held) in departures.values().flatten().chain([&prologue]).filter(|(_, held)| !held.is_empty()) {
            for (edge, target) in self.function.blocks[*from].exit.targets.clone().into_iter().enumerate() {
                self.site = self.function.blocks[*from].exit.site;
                self.block = self.function.split_edge(*from, edge, Vec::new());
                self.held.clone_from(held);
                self.deliver(arrivals[unmoved(target)].map_or(0, |arrival| arrival.held));
            }
        }
    }

    fn translate_block(&mut self, id: BlockId, arrival: Arrival) {
        let block = &self.routine.blocks[id];
        (self.block, self.bounds) = (moved(id), arrival.bounds);
        self.site = block.code.first().map_or(block.exit_site, |first| first.site);
        self.function.blocks[self.block].code.clear();
        // Fresh registers, so that filling the slots for the next block cannot overwrite a value.
        for index in 0..arrival.held {
            let slot = self.slot(index);
            let value = self.compute(Op::Copy, &[slot.into()], self.context.cell);
            self.held.push(Slot::Value(value));
        }
        for instruction in &block.code {
            self.site = instruction.site;
            if !self.instruction(instruction) {
                return self.end_block(ExitKind::Unreachable, &[], &[]);
            }
            if self.held.len() > MOST_HELD {
                self.spill(0);
            }
        }
        self.site = block.exit_site;
        let (kind, inputs) = self.exit(&block.exit);
        let targets: SmallVec<[BlockId; 2]> = block.exit.targets().iter().copied().map(moved).collect();
        self.end_block(kind, &inputs, &targets);
    }

    fn exit(&mut self, exit: &stack::Exit) -> (ExitKind, Vec<Operand>) {
        match exit {
            stack::Exit::Jump(_) => (ExitKind::Jump, Vec::new()),
            stack::Exit::Branch(_) => {
                self.require(1);
                let test = Test { relation: Relation::Greater, operands: self.context.cell };
                (ExitKind::Branch(test), vec![self.pop(), 0.into()])
            }
            stack::Exit::Switch { on, cases, .. } => (ExitKind::Switch(cases.clone()), vec![temp(*on).into()]),
            stack::Exit::Return if self.stored.is_none() => (ExitKind::Return, self.pop_many(self.held.len())),
            stack::Exit::Return => (ExitKind::Return, vec![self.spill_all()]),
            stack::Exit::End if self.context.library => (ExitKind::End, vec![self.spill_all()]),
            stack::Exit::End => (ExitKind::End, Vec::new()),
            stack::Exit::Chain(entry) => (ExitKind::Chain(*entry), Vec::new()),
        }
    }

    fn slot(&mut self, index: usize) -> Register {
        while self.slots.len() <= index {
            self.slots.push(self.function.registers.push(self.context.cell));
        }
        self.slots[index]
    }

    /// Puts the top `count` values in the slots, and any others in memory.
    fn deliver(&mut self, count: usize) {
        self.spill(count);
        for (index, value) in self.pop_many(count).into_iter().enumerate() {
            let slot = self.slot(index);
            self.emit(Op::Copy, &[value], &[slot]);
        }
    }

    pub fn end_block(&mut self, kind: ExitKind, inputs: &[Operand], targets: &[BlockId]) {
        self.function.blocks[self.block].exit = Exit::new(kind, inputs, targets, self.site);
    }

    pub fn emit(&mut self, op: Op, inputs: &[Operand], outputs: &[Register]) {
        self.function.blocks[self.block].code.push(Instruction::new(op, inputs, outputs, self.site));
    }

    pub fn compute(&mut self, op: Op, inputs: &[Operand], kind: Type) -> Operand {
        let output = self.function.registers.push(kind);
        self.emit(op, inputs, &[output]);
        output.into()
    }

    pub fn add(&mut self, base: Operand, offset: i64) -> Operand {
        match base {
            _ if offset == 0 => base,
            Operand::Constant(base) => (base + offset).into(),
            Operand::Register(_) => self.compute(Op::Binary(Binary::Add), &[base, offset.into()], Type::Integer),
        }
    }
}

/// The temps follow `FRAME` among the registers.
pub fn temp(temp: Temp) -> Register {
    Register::new(temp.index() + 1)
}

fn moved(block: BlockId) -> BlockId {
    BlockId::new(block.index() + 1)
}

fn unmoved(block: BlockId) -> BlockId {
    BlockId::new(block.index() - 1)
}
