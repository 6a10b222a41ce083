//! Live range splitting round calls: a value that outlives a call is saved in the native frame, and
//! restored where it is next needed.
//!
//! ```text
//!                                               save 1, v1
//! v2 = call macro_F(v1) at frame + 26     →     v2 = call macro_F(v1) at frame + 26
//! v3 = add v1, v2                               v4 = restore 1
//!                                               v3 = add v4, v2
//! ```
//!
//! Few registers survive a call. When Cranelift runs out of them it cuts a value's whole life into
//! scraps, and then even the paths without a call keep loading it. After this pass nothing but the
//! frame is live across a call. The method is that of Braun and Hack, with registers to spare.
//!
//! It is safe because at every place each live value is in a register, or has been saved on every
//! way there, or both. Each value has a slot of its own.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;

use crate::ir::BlockId;
use crate::ir::ssa::{Function, Instruction, Op, Operand, Value};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::dataflow::{self, Problem};
use crate::opt::analysis::liveness::{self, LiveSet, Liveness};
use crate::opt::edit::blocks::split_edge;
use crate::opt::edit::builder::Builder;
use crate::opt::passes::environment::{Change, Environment};
use crate::opt::passes::values::simplify::remove_trivial_parameters;

pub fn run(function: &mut Function, flow: &ControlFlow, _: Environment<'_>) -> Change {
    if !flow.graph.order.iter().any(|&id| flow.is_hot(function, id) && function.blocks[id].has_calls()) {
        return Change::None;
    }
    let mut splitter = Splitter::new(function, flow);
    if splitter.crossing.is_empty() {
        return Change::None;
    }
    for &id in &flow.graph.order {
        let mut places = splitter.enter(function, id);
        splitter.through_block(function, id, &mut places);
        splitter.at_end[id] = Some(places);
    }
    for &id in &flow.graph.order {
        for index in 0..function.blocks[id].exit.edges.len() {
            splitter.along_edge(function, id, index);
        }
    }
    remove_trivial_parameters(function);
    Change::Tidy
}

fn is_call(instruction: &Instruction) -> bool {
    matches!(instruction.op, Op::Call(_))
}

/// Where the values that outlive calls are, at one place.
#[derive(Clone, Default)]
struct Places {
    /// Those in registers, each with the name that it has there.
    names: BTreeMap<Value, Operand>,
    saved: LiveSet,
}

impl Places {
    fn define(&mut self, value: Value) {
        self.names.insert(value, value.into());
    }

    fn save(&mut self, builder: &mut Builder<'_>, value: Value) {
        if self.saved.insert(value) {
            builder.emit(Op::Save(value.as_u32()), &[self.names[&value]]);
        }
    }

    /// The name of a value in a register, where it is restored if need be.
    fn fetch(&mut self, builder: &mut Builder<'_>, value: Value) -> Operand {
        let kind = builder.function.types[value];
        *self.names.entry(value).or_insert_with(|| builder.produce(Op::Restore(value.as_u32()), &[], kind))
    }
}

struct Splitter<'a> {
    flow: &'a ControlFlow,
    /// The values that outlive any call, and for each block those that outlive each of its calls.
    crossing: LiveSet,
    across_calls: SecondaryMap<BlockId, Vec<LiveSet>>,
    /// At the start of each block: which of those are live, and which may be used before another call.
    live: SecondaryMap<BlockId, LiveSet>,
    wanted: SecondaryMap<BlockId, LiveSet>,
    at_start: SecondaryMap<BlockId, Places>,
    at_end: SecondaryMap<BlockId, Option<Places>>,
}

impl<'a> Splitter<'a> {
    fn new(function: &Function, flow: &'a ControlFlow) -> Self {
        let liveness = Liveness::new(function, &flow.graph);
        let mut crossing = LiveSet::new();
        let mut across_calls: SecondaryMap<BlockId, Vec<LiveSet>> = SecondaryMap::new();
        let mut live: SecondaryMap<BlockId, LiveSet> = SecondaryMap::new();
        for &id in &flow.graph.order {
            let block = &function.blocks[id];
            let mut here = liveness.before_exit(id, block);
            for instruction in block.code.iter().rev() {
                if is_call(instruction) {
                    let across: LiveSet =
                        here.iter().copied().filter(|one| !instruction.outputs.contains(one)).collect();
                    crossing.extend(&across);
                    across_calls[id].push(across);
                }
                liveness::step_back(&mut here, instruction);
            }
            here.retain(|value| !block.parameters.contains(value));
            live[id] = here;
        }
        for values in live.values_mut() {
            values.retain(|value| crossing.contains(value));
        }
        let mut uses = NearUses { function, flow, crossing: &crossing, at_start: SecondaryMap::new() };
        dataflow::backward(&flow.graph, &mut uses, LiveSet::new());
        let wanted = uses.at_start;
        Self { flow, crossing, across_calls, live, wanted, at_start: SecondaryMap::new(), at_end: SecondaryMap::new() }
    }

    /// Decides where the values are at the start of a block. Those in registers become its parameters.
    fn enter(&mut self, function: &mut Function, id: BlockId) -> Places {
        let predecessors = &self.flow.graph.predecessors[id];
        let mut earlier: Vec<BlockId> =
            predecessors.iter().copied().filter(|&from| self.at_end[from].is_some()).collect();
        let is_header = earlier.len() < predecessors.len();
        // The cold ways in have to fit in with the others.
        if earlier.iter().any(|&from| !function.blocks[from].is_cold) {
            earlier.retain(|&from| !function.blocks[from].is_cold);
        }
        let arriving: Vec<&Places> = earlier.iter().filter_map(|&from| self.at_end[from].as_ref()).collect();
        let loop_calls =
            is_header && self.flow.loops.innermost_at(id).is_some_and(|natural_loop| natural_loop.has_calls(function));

        let mut places = Places::default();
        for &value in &self.live[id] {
            let in_registers = arriving.iter().filter(|other| other.names.contains_key(&value)).count();
            let is_wanted = self.wanted[id].contains(&value);
            let keeps_register =
                if is_header { is_wanted } else { in_registers == arriving.len() || (is_wanted && in_registers > 0) };
            if keeps_register {
                places.names.insert(value, function.add_parameter(id, function.types[value]).into());
            }
            if !keeps_register || loop_calls || arriving.iter().all(|other| other.saved.contains(&value)) {
                places.saved.insert(value);
            }
        }
        self.at_start[id] = places.clone();
        for &parameter in function.blocks[id].parameters.iter().filter(|one| self.crossing.contains(one)) {
            places.define(parameter);
        }
        places
    }

    fn through_block(&mut self, function: &mut Function, id: BlockId, places: &mut Places) {
        let code = std::mem::take(&mut function.blocks[id].code);
        let mut builder = Builder::at_end(function, id);
        for mut instruction in code {
            builder.origin = instruction.origin;
            self.fetch_all(&mut builder, places, &mut instruction.inputs);
            if is_call(&instruction) {
                for value in self.across_calls[id].pop().expect("each call has its set") {
                    places.save(&mut builder, value);
                }
                places.names.clear();
            }
            for &output in instruction.outputs.iter().filter(|one| self.crossing.contains(one)) {
                places.define(output);
            }
            builder.push(instruction);
        }
        let mut inputs = builder.function.blocks[id].exit.inputs.clone();
        self.fetch_all(&mut builder, places, &mut inputs);
        function.blocks[id].exit.inputs = inputs;
    }

    fn fetch_all(&self, builder: &mut Builder<'_>, places: &mut Places, operands: &mut [Operand]) {
        for operand in operands {
            if let Some(value) = operand.value().filter(|value| self.crossing.contains(value)) {
                *operand = places.fetch(builder, value);
            }
        }
    }

    /// Brings the values from where a block leaves them to where its successor expects them.
    fn along_edge(&self, function: &mut Function, mut from: BlockId, mut index: usize) {
        let mut places = self.at_end[from].clone().expect("every block has been seen");
        let mut edge = function.blocks[from].exit.edges[index].clone();
        let expected = &self.at_start[edge.target];
        edge.arguments.extend(expected.names.keys().map(|&value| Operand::from(value)));
        let mut passed = edge.arguments.iter().filter_map(|argument| argument.value());
        let must_restore = passed.any(|value| self.crossing.contains(&value) && !places.names.contains_key(&value));
        if (must_restore || !expected.saved.is_subset(&places.saved)) && function.blocks[from].exit.edges.len() > 1 {
            from = split_edge(function, from, index);
            index = 0;
        }
        let mut builder = Builder::at_end(function, from);
        for &value in &expected.saved {
            places.save(&mut builder, value);
        }
        self.fetch_all(&mut builder, &mut places, &mut edge.arguments);
        function.blocks[from].exit.edges[index] = edge;
    }
}

/// The values that may be used before the next call, without leaving the loop or the usual path.
struct NearUses<'a> {
    function: &'a Function,
    flow: &'a ControlFlow,
    crossing: &'a LiveSet,
    at_start: SecondaryMap<BlockId, LiveSet>,
}

impl NearUses<'_> {
    fn is_near(&self, from: BlockId, to: BlockId) -> bool {
        !self.flow.loops.is_exit(from, to) && !self.function.blocks[to].is_cold
    }
}

impl Problem<BlockId> for NearUses<'_> {
    type Fact = LiveSet;

    fn transfer(&mut self, id: BlockId, mut used: LiveSet) -> Option<LiveSet> {
        let block = &self.function.blocks[id];
        let near_edges = block.exit.edges.iter().filter(|edge| self.is_near(id, edge.target));
        let operands = block.exit.inputs.iter().chain(near_edges.flat_map(|edge| &edge.arguments));
        used.extend(operands.filter_map(|operand| operand.value()));
        for instruction in block.code.iter().rev() {
            if is_call(instruction) {
                used.clear();
            }
            liveness::step_back(&mut used, instruction);
        }
        used.retain(|value| self.crossing.contains(value) && !block.parameters.contains(value));
        self.at_start[id].clone_from(&used);
        Some(used)
    }

    fn join(&self, known: &mut LiveSet, arriving: &LiveSet, (to, from): (BlockId, BlockId)) -> bool {
        let before = known.len();
        if self.is_near(from, to) {
            known.extend(arriving);
        }
        known.len() > before
    }
}
