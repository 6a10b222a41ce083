//! Lowering: one function of SSA code, as Cranelift's IR. Both have blocks with parameters, so values
//! and edges map one to one. Only checks, polls, some divisions and byte I/O add blocks of their own.

mod anchor;
mod arithmetic;
mod branches;
mod control;
mod division;
mod doubles;
mod emitter;
mod memory;
mod polls;
mod services;
mod vectors;

use cranelift_codegen::ir::{self, InstBuilder};
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::Module;
use rustc_hash::FxHashMap;

use self::branches::Surroundings;
use self::emitter::Emitter;
use super::copies;
use super::locations::Locations;
use super::options::Options;
use super::symbols::machine_type;
use super::unit::Unit;
use crate::ir::ssa::{Function, Instruction, Op, Program, Purpose, Type, Value};
use crate::ir::{BlockId, RoutineId, START};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::{Definitions, use_counts};

pub fn function(
    result: &mut ir::Function,
    scratch: &mut FunctionBuilderContext,
    unit: &mut Unit,
    program: &Program,
    id: RoutineId,
    options: &Options,
) -> Locations {
    let function = &program.functions[id];
    let flow = ControlFlow::new(function);
    let definitions = Definitions::new(function);
    let mut builder = FunctionBuilder::new(result, scratch);
    let labels: PrimaryMap<BlockId, ir::Block> = function.blocks.keys().map(|_| builder.create_block()).collect();
    let state = builder.append_block_param(labels[START], ir::types::I64);
    let mut values = SecondaryMap::new();
    // An entry is given only the state. Its frame is a constant.
    let is_entry = program.role_of(id).is_some();
    for (id, block) in function.blocks.iter().skip(is_entry.into()) {
        for &parameter in &block.parameters {
            values[parameter] = Some(builder.append_block_param(labels[id], machine_type(function.types[parameter])));
        }
    }
    let mut emitter = Emitter {
        builder,
        unit,
        options,
        program,
        id,
        function,
        definitions: &definitions,
        uses: use_counts(function),
        carried: carried_values(function, &flow, &definitions),
        state,
        values,
        locations: Locations::default(),
        is_hot: false,
        is_cold: false,
        selects_doubles: options.passes.costs.selects_doubles,
        before_loop: None,
        invariants: FxHashMap::default(),
        slots: FxHashMap::default(),
        references: FxHashMap::default(),
    };

    // The block of Cranelift's in which each of ours ends.
    let mut endings: SecondaryMap<BlockId, Option<ir::Block>> = SecondaryMap::new();
    for &id in &flow.graph.order {
        let block = &function.blocks[id];
        emitter.builder.switch_to_block(labels[id]);
        if block.is_cold && id != START {
            emitter.builder.set_cold_block(labels[id]);
        }
        emitter.is_cold = block.is_cold;
        emitter.is_hot = options.passes.optimise && flow.is_hot(function, id);
        let tight_loop = flow
            .loops
            .innermost_at(id)
            .filter(|natural_loop| emitter.is_hot && natural_loop.is_innermost && !natural_loop.has_calls(function));
        emitter.before_loop =
            tight_loop.and_then(|natural_loop| endings[flow.dominators.parent(natural_loop.header)?]);
        if id == START && function.is_piece && options.is_for_stepping() {
            emitter.anchor_piece();
        }
        if options.interruptible && polls::needs_poll(function, &flow.graph, id) {
            emitter.poll(block);
        }
        for instruction in &block.code {
            lower_instruction(&mut emitter, instruction);
        }
        endings[id] = emitter.builder.current_block();
        emitter.exit(&block.exit, &Surroundings { labels: &labels, loops: &flow.loops, from: id }, is_entry);
    }
    emitter.builder.seal_all_blocks();
    let Emitter { builder, locations, unit, .. } = emitter;
    builder.finalize(unit.module.target_config());
    if options.passes.optimise && function.purpose == Purpose::Usual {
        copies::add(result);
    }
    locations
}

/// What goes round a loop, and the sums and quotients that it is made of. An unrolled loop has several.
fn carried_values(function: &Function, flow: &ControlFlow, definitions: &Definitions) -> EntitySet<Value> {
    let mut waiting = Vec::new();
    for natural_loop in flow.loops.all() {
        for edge in natural_loop.latches.iter().flat_map(|&latch| &function.blocks[latch].exit.edges) {
            waiting.extend(edge.arguments.iter().filter_map(|argument| argument.value()));
        }
    }
    let mut carried = EntitySet::new();
    while let Some(value) = waiting.pop() {
        if carried.insert(value)
            && let Some((Op::ADD | Op::DIVIDE, parts)) = definitions.operation(value.into())
        {
            waiting.extend(parts.iter().filter_map(|part| part.value()));
        }
    }
    carried
}

fn lower_instruction(emitter: &mut Emitter<'_>, instruction: &Instruction) {
    let Instruction { op, inputs, outputs, origin } = instruction;
    emitter.go_to(*origin);
    let kind = outputs.first().map_or(Type::Integer, |&output| emitter.function.types[output]);
    let result = match *op {
        Op::Assume(_) => return,
        Op::Checkpoint(_) | Op::Guard(_) => unreachable!("`expand-guards` removes these"),
        Op::Check(relation, fault) => return emitter.check(relation, fault, inputs),
        Op::Store(access) => return emitter.store(access, inputs),
        Op::NoteStray => return emitter.note_stray(),
        Op::Call(call) => return emitter.call(call, inputs, outputs),
        Op::Service(service) => return emitter.service(service, inputs, outputs),
        Op::Save(slot) => return emitter.save(slot, inputs[0]),
        Op::Restore(slot) => emitter.restore(slot, kind),
        Op::Load(access) => emitter.load(access, inputs, kind),
        Op::Locate(area) => emitter.pointer_to(area, inputs[0]),
        Op::Read(field) => emitter.read(field),
        Op::Closure(dispatcher) => emitter.closure(dispatcher, inputs),
        _ if matches!(kind, Type::Integers | Type::Doubles) => emitter.vector(*op, inputs, kind),
        Op::Unary(unary) => emitter.unary(unary, inputs[0]),
        Op::Binary(binary) if kind == Type::Double => emitter.double_binary(binary, inputs[0], inputs[1]),
        Op::Binary(binary) if op.is_division() => {
            emitter.signed_division(binary, inputs[0], inputs[1], emitter.carried.contains(outputs[0]))
        }
        Op::Binary(binary) => emitter.integer_binary(binary, inputs[0], inputs[1]),
        Op::Unsigned(binary, bits) => emitter.unsigned_division(binary, bits, inputs[0], inputs[1]),
        Op::Bitwise(bitwise) => emitter.bitwise(bitwise, inputs[0], inputs[1]),
        Op::Convert(conversion) => emitter.convert(conversion, inputs[0]),
        Op::Compare(relation) => {
            let holds = emitter.test(relation, inputs);
            emitter.builder.ins().uextend(ir::types::I64, holds)
        }
        Op::Select(relation) => emitter.select(relation, inputs),
        Op::Pair => unreachable!("it gives a vector"),
    };
    emitter.values[outputs[0]] = Some(result);
}
