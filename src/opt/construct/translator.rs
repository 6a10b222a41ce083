//! Translates one routine block by block. The values that are held at the start of a block become
//! its parameters, and so does the depth of the stack in memory.

use cranelift_entity::SecondaryMap;

use super::calls::{Invocation, Temps, assume_cell};
use super::held::{Bounds, PLENTY, Slot, Stack, UNKNOWN};
use super::operations::{self, temp_type};
use super::requests::{Convention, Requests};
use super::stack_effects::{Fixed, MOST_HELD};
use crate::ir::arithmetic::Relation;
use crate::ir::graph::Graph;
use crate::ir::ssa::{Edge, Exit, ExitKind, Field, Function, InlineStack, Op, Operand, Origin, Purpose, Step, Type};
use crate::ir::stack::{self, Callee, Routine, TempKind};
use crate::ir::{BlockId, Kind, RoutineId, START};
use crate::opt::analysis::dataflow::{self, Problem};
use crate::opt::analysis::frames;
use crate::opt::edit::blocks::{remove_unreachable_blocks, split_edge};
use crate::opt::edit::builder::Builder;

/// A bound that a loop wears down drops to this at once, so that the analysis soon settles. Few
/// loops push or pop more in one iteration.
const LOOP_BOUND: i64 = 8;

/// What is known of the stack at the start of a block.
#[derive(Clone, Copy, PartialEq)]
struct Arrival {
    held: usize,
    bounds: Bounds,
}

/// The latest translation of a block of stack code. Its edges still name blocks of stack code.
#[derive(Clone)]
struct Translation {
    first: BlockId,
    last: BlockId,
    held: Vec<Slot>,
    stored: Option<Operand>,
}

struct Translator<'a> {
    source: &'a stack::Program,
    routine: &'a Routine,
    graph: &'a Graph<BlockId>,
    requests: &'a mut Requests,
    stack: Stack<'a>,
    temps: Temps,
    translations: SecondaryMap<BlockId, Option<Translation>>,
    removed: Option<InlineStack>,
}

/// `removed` stands for calls that may have led to the routine, and that `bind` has left out.
pub fn translate(
    source: &stack::Program,
    id: RoutineId,
    convention: Convention,
    removed: Option<InlineStack>,
    requests: &mut Requests,
) -> Function {
    let (routine, context) = (&source.routines[id], &source.context);
    let fixed = requests.effects[id];
    let has_other_copy =
        convention == Convention::Memory && fixed.is_some_and(|fixed| fixed.peak <= context.limits.stack as i64);
    let purpose = if has_other_copy { Purpose::Fallback } else { Purpose::Usual };
    let mut function = Function::new(routine.heading.clone(), purpose, frames::all(context));
    let builder = Builder::at_end(&mut function, START);
    let stack = Stack { builder, context, held: Vec::new(), stored: None, bounds: Bounds::UNKNOWN };
    let graph = routine.graph();
    let translations = SecondaryMap::new();
    let mut translator =
        Translator { source, routine, graph: &graph, requests, stack, temps: Temps::default(), translations, removed };

    translator.receive_temps();
    match fixed {
        Some(fixed) if convention == Convention::Values => translator.receive_values(fixed),
        _ => translator.receive_depth(),
    }
    let start = Arrival { held: translator.stack.held.len(), bounds: translator.stack.bounds };
    let arrivals = dataflow::forward(&graph, &mut translator, start);
    translator.connect(&arrivals);
    remove_unreachable_blocks(&mut function);
    function
}

/// A block is translated again whenever less turns out to be known at its start.
impl Problem<BlockId> for Translator<'_> {
    type Fact = Arrival;

    fn transfer(&mut self, id: BlockId, arrival: Arrival) -> Option<Arrival> {
        // Nothing jumps to the first block, so it goes on where the parameters were received.
        if id != START {
            self.begin_block(arrival);
        }
        let first = self.stack.builder.block;
        let goes_on = self.translate_block(&self.routine.blocks[id]);
        let held = std::mem::take(&mut self.stack.held);
        let leaving = Arrival { held: held.len(), bounds: self.stack.bounds };
        self.translations[id] =
            Some(Translation { first, last: self.stack.builder.block, held, stored: self.stack.stored });
        if goes_on { Some(leaving) } else { None }
    }

    fn join(&self, known: &mut Arrival, arriving: &Arrival, (from, to): (BlockId, BlockId)) -> bool {
        let goes_back = self.graph.goes_back(from, to);
        let lower = |old: i64, new: i64| if new < old && goes_back { new.min(LOOP_BOUND) } else { old.min(new) };
        let least = lower(known.bounds.least, arriving.bounds.least);
        let room = lower(known.bounds.room, arriving.bounds.room);
        let bounds = Bounds { least, room: if room < 0 { UNKNOWN } else { room } };
        let joined = Arrival { held: known.held.min(arriving.held), bounds };
        std::mem::replace(known, joined) != joined
    }
}

impl Translator<'_> {
    fn parameter(&mut self, kind: Type) -> Operand {
        self.stack.builder.function.add_parameter(self.stack.builder.block, kind).into()
    }

    fn receive_temps(&mut self) {
        for &input in &self.routine.inputs {
            let value = self.parameter(temp_type(self.routine.temps[input], self.stack.context));
            self.temps.set(input, value);
            if self.routine.temps[input] == TempKind::Cell {
                assume_cell(&mut self.stack, value);
            }
        }
    }

    fn receive_values(&mut self, fixed: Fixed) {
        let cell = self.stack.context.cell.into();
        for _ in 0..fixed.takes {
            let value = self.parameter(cell);
            assume_cell(&mut self.stack, value);
            self.stack.held.push(Slot::Value(value));
        }
        self.stack.builder.function.results = vec![cell; fixed.leaves()];
        self.stack.bounds = Bounds { least: fixed.takes as i64, room: PLENTY };
    }

    fn receive_depth(&mut self) {
        if self.routine.heading.kind != Kind::Entry {
            self.stack.stored = Some(self.parameter(Type::Integer));
            self.stack.builder.function.results = vec![Type::Integer];
        } else if self.stack.context.library {
            self.stack.stored = Some(self.stack.builder.produce(Op::Read(Field::Depth), &[], Type::Integer));
        } else {
            self.stack.clear();
        }
    }

    fn begin_block(&mut self, arrival: Arrival) {
        self.stack.builder.block = self.stack.builder.function.add_block();
        self.stack.bounds = arrival.bounds;
        for _ in 0..arrival.held {
            let value = self.parameter(self.stack.context.cell.into());
            self.stack.held.push(Slot::Value(value));
        }
        if self.stack.stored.is_some() {
            self.stack.stored = Some(self.parameter(Type::Integer));
        }
    }

    /// Says whether control can reach the block's exit.
    fn translate_block(&mut self, block: &stack::Block) -> bool {
        for instruction in &block.code {
            self.stack.builder.origin = Origin { site: instruction.site, inlined: self.removed.into() };
            if let stack::Op::Invoke { callee, offset, ref arguments } = instruction.op {
                let step = self.step(callee);
                let mut call =
                    Invocation { callee, offset, arguments, step, temps: &self.temps, requests: self.requests };
                if !call.translate(&mut self.stack) {
                    self.end_block(Exit::leave(ExitKind::Unreachable, &[], instruction.site.into()));
                    return false;
                }
            } else {
                operations::translate(instruction, self.routine, &mut self.stack, &mut self.temps);
            }
            if self.stack.held.len() > MOST_HELD {
                self.stack.spill(0);
            }
        }
        self.stack.builder.origin = Origin { site: block.exit_site, inlined: self.removed.into() };
        let (kind, inputs) = self.exit(&block.exit);
        let mut exit = Exit::leave(kind, &inputs, self.stack.builder.origin);
        exit.edges.extend(block.exit.targets().iter().map(|&target| Edge::from(target)));
        self.end_block(exit);
        true
    }

    /// What a call from this routine is in the source.
    fn step(&self, callee: Callee) -> Step {
        let callee =
            if let Callee::Direct(id) = callee { self.source.routines[id].heading.kind } else { Kind::Dispatcher };
        match (self.routine.heading.kind, callee) {
            (Kind::Dispatcher, _) | (Kind::Head, Kind::Macro) => Step::Hidden,
            (_, Kind::Parameter | Kind::Dispatcher) => Step::Parameter,
            _ => Step::Macro,
        }
    }

    fn exit(&mut self, exit: &stack::Exit) -> (ExitKind, Vec<Operand>) {
        let stack = &mut self.stack;
        match exit {
            stack::Exit::Jump(_) => (ExitKind::Jump, Vec::new()),
            stack::Exit::Branch(_) => {
                stack.require(1);
                (ExitKind::Branch(Relation::Greater), vec![stack.pop(), Operand::cell(stack.context.cell, 0)])
            }
            stack::Exit::Switch { on, cases, .. } => (ExitKind::Switch(cases.clone()), vec![self.temps.get(*on)]),
            stack::Exit::Return if stack.stored.is_none() => (ExitKind::Return, stack.pop_many(stack.held.len())),
            stack::Exit::Return => (ExitKind::Return, vec![stack.spill_all()]),
            stack::Exit::End if stack.context.library => (ExitKind::End, vec![stack.spill_all()]),
            stack::Exit::End => (ExitKind::End, Vec::new()),
            stack::Exit::Chain(entry) => (ExitKind::Chain(*entry), Vec::new()),
        }
    }

    fn end_block(&mut self, exit: Exit) {
        self.stack.builder.function.blocks[self.stack.builder.block].exit = exit;
    }

    /// Now that it is known how many values each block wants held, the edges can deliver them.
    fn connect(&mut self, arrivals: &SecondaryMap<BlockId, Option<Arrival>>) {
        for from in self.translations.values().flatten() {
            for index in 0..self.stack.builder.function.blocks[from.last].exit.edges.len() {
                let function = &mut *self.stack.builder.function;
                let exit = &mut function.blocks[from.last].exit;
                let target = exit.edges[index].target;
                let (Some(arrival), Some(to)) = (arrivals[target], &self.translations[target]) else {
                    unreachable!("each block that an exit leads to has been translated")
                };
                exit.edges[index].target = to.first;
                self.stack.builder.origin = exit.origin;

                // Values that the target does not hold go to memory, in a block on the edge.
                let mut edge = (from.last, index);
                if from.held.len() > arrival.held && exit.edges.len() > 1 {
                    edge = (split_edge(function, from.last, index), 0);
                }
                self.stack.builder.block = edge.0;
                self.stack.held.clone_from(&from.held);
                self.stack.stored = from.stored;
                self.stack.spill(arrival.held);
                let mut arguments = self.stack.pop_many(arrival.held);
                arguments.extend(self.stack.stored);
                self.stack.builder.function.blocks[edge.0].exit.edges[edge.1].arguments = arguments;
            }
        }
    }
}
