//! Carries out the forecast. Each wanted double becomes `to_double` of a new integer, and whatever
//! needs that integer takes `truncated` of the double. `simplify` then cancels the two.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::arithmetic;
use super::forecast::{Forecast, Recipe};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Block, Conversion, Exit, ExitKind, Function, Instruction, Op, Operand, Program, Type, Value};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, RoutineId, START};
use crate::opt::analysis::definitions::use_counts;
use crate::opt::analysis::value_flow::Node;
use crate::opt::edit::builder::Builder;

/// How a function's parameters and results change.
#[derive(Clone, Default)]
struct Signature {
    /// The positions of the parameters that become integers.
    parameters: Vec<usize>,
    /// The positions of the results that come back packed.
    results: Vec<usize>,
    general: Option<RoutineId>,
}

type Signatures = SecondaryMap<RoutineId, Signature>;

pub fn apply(program: &mut Program, forecast: &Forecast) {
    let mut signatures = Signatures::new();
    for (id, function) in &program.functions {
        let Some(general) = function.general else { continue };
        let results: Vec<usize> =
            (0..function.results.len()).filter(|&index| forecast.wanted.contains(&Node::Result(id, index))).collect();
        let mut parameters = wanted_positions(function.parameters(), id, forecast);
        if function.is_piece {
            parameters.clear();
        }
        signatures[general].results.clone_from(&results);
        signatures[id] = Signature { parameters, results, general: Some(general) };
    }
    for (id, function) in &mut program.functions {
        if function.general.is_some() {
            Rewriter::new(id, function, forecast, &signatures).rewrite(function);
        } else {
            keep_doubles(function, &signatures[id], &signatures);
        }
        for &position in &signatures[id].results {
            function.results[position] = Type::Integer;
        }
    }
}

fn wanted_positions(values: &[Value], id: RoutineId, forecast: &Forecast) -> Vec<usize> {
    (0..values.len()).filter(|&index| forecast.is_wanted(id, values[index])).collect()
}

/// Fits a function that has no guards to the new signatures.
fn keep_doubles(function: &mut Function, own: &Signature, signatures: &Signatures) {
    for id in function.blocks.keys() {
        let code = std::mem::take(&mut function.blocks[id].code);
        let mut builder = Builder::at_end(function, id);
        for mut instruction in code {
            builder.origin = instruction.origin;
            let (Some(callee), Op::Call(call)) = (instruction.op.callee(), &mut instruction.op) else {
                builder.push(instruction);
                continue;
            };
            let signature = &signatures[callee];
            if let Some(general) = signature.general
                && !signature.parameters.is_empty()
            {
                call.callee = Callee::Direct(general);
            }
            push_call(&mut builder, instruction, signature);
        }
        pack_results(&mut builder, own);
    }
}

/// Adds a call, and then unpacks those of its outputs that come back packed.
fn push_call(builder: &mut Builder<'_>, mut call: Instruction, signature: &Signature) {
    let mut unpacking = Vec::new();
    for &position in &signature.results {
        let packed = builder.function.types.push(Type::Integer);
        let double = std::mem::replace(&mut call.outputs[position], packed);
        unpacking.push(Instruction::new(Op::UNPACK, &[packed.into()], &[double], call.origin));
    }
    builder.push(call);
    builder.function.blocks[builder.block].code.extend(unpacking);
}

fn pack_results(builder: &mut Builder<'_>, signature: &Signature) {
    if builder.function.blocks[builder.block].exit.kind == ExitKind::Return {
        for &position in &signature.results {
            let packed =
                builder.convert(Conversion::Pack, builder.function.blocks[builder.block].exit.inputs[position]);
            builder.function.blocks[builder.block].exit.inputs[position] = packed;
        }
    }
}

/// Takes out a last call whose results are returned as they are. They need no guard here, since the
/// callee gives packed each result that its caller wants so.
fn take_tail_call(code: &mut Vec<Instruction>, exit: &Exit) -> Option<Instruction> {
    let index = code.iter().rposition(|instruction| !matches!(instruction.op, Op::Checkpoint(_)))?;
    let call = &code[index];
    let returns_outputs = call.outputs.iter().map(|&output| Operand::from(output)).eq(exit.inputs.iter().copied());
    if call.op.callee().is_none() || exit.kind != ExitKind::Return || !returns_outputs {
        return None;
    }
    code.drain(index..).next()
}

/// A wanted value that can be guarded only after the next checkpoint. Until then `raw` has its double.
struct Arrival {
    value: Value,
    raw: Value,
    /// It is the result of a call that gave it packed.
    is_packed: bool,
}

struct Rewriter<'a> {
    id: RoutineId,
    forecast: &'a Forecast,
    signatures: &'a Signatures,
    /// For each block, the positions of its parameters that become integers.
    positions: SecondaryMap<BlockId, Vec<usize>>,
    unsigned_zeros: FxHashSet<Operand>,
    arrivals: Vec<Arrival>,
}

/// The values whose only use is the same for 0 and for −0.
fn unsigned_zeros(id: RoutineId, function: &Function, forecast: &Forecast) -> FxHashSet<Operand> {
    let uses = use_counts(function);
    let is_used_once = |operand: Operand| operand.value().is_some_and(|value| uses[value] == 1);
    let is_never_negative_zero = |operand: Operand| match operand {
        Operand::Value(value) => forecast.is_wanted(id, value),
        constant => constant != Operand::from(-0.0),
    };
    let mut found = FxHashSet::default();
    for instruction in function.instructions() {
        match (instruction.op, &instruction.inputs[..]) {
            // Only −0 + −0 is −0, so it is enough that one side of a sum is not.
            (Op::ADD, &[y, x]) if is_used_once(y) && is_never_negative_zero(x) => found.extend([y]),
            (Op::ADD | Op::SUBTRACT, &[y, x]) if is_never_negative_zero(y) => found.extend([x]),
            (Op::REMAINDER, &[y, _]) => found.extend([y]),
            (Op::Compare(_) | Op::Convert(Conversion::Rounded), inputs) => found.extend(inputs),
            _ => {}
        }
    }
    for branch in function.blocks.values().filter_map(|block| block.exit.as_branch()) {
        found.extend(branch.test.sides());
    }
    found.retain(|&operand| is_used_once(operand));
    found
}

impl<'a> Rewriter<'a> {
    fn new(id: RoutineId, function: &Function, forecast: &'a Forecast, signatures: &'a Signatures) -> Self {
        let mut positions = SecondaryMap::new();
        for (block, Block { parameters, .. }) in &function.blocks {
            positions[block] = wanted_positions(parameters, id, forecast);
        }
        let unsigned_zeros = unsigned_zeros(id, function, forecast);
        Self { id, forecast, signatures, positions, unsigned_zeros, arrivals: Vec::new() }
    }

    fn rewrite(&mut self, function: &mut Function) {
        for id in function.blocks.keys() {
            let mut code = std::mem::take(&mut function.blocks[id].code);
            let mut builder = Builder::at_end(function, id);
            builder.origin = code.first().map_or(builder.origin, |first| first.origin);
            self.parameters(&mut builder);
            let tail_call = take_tail_call(&mut code, &builder.function.blocks[id].exit);
            for instruction in code {
                builder.origin = instruction.origin;
                self.instruction(&mut builder, instruction);
            }
            if let Some(mut call) = tail_call {
                let signature = self.fit_arguments(&mut builder, &mut call);
                push_call(&mut builder, call, signature.expect("it is a direct call"));
            }
            self.fit_edges(&mut builder);
            pack_results(&mut builder, &self.signatures[self.id]);
        }
    }

    fn define(builder: &mut Builder<'_>, value: Value, integer: Operand) {
        builder.push(Instruction::new(Op::TO_DOUBLE, &[integer], &[value], builder.origin));
    }

    fn parameters(&mut self, builder: &mut Builder<'_>) {
        let keeps_type = builder.block == START && builder.function.is_piece;
        for &position in &self.positions[builder.block] {
            let new = builder.function.types.push(if keeps_type { Type::Double } else { Type::Integer });
            let value = std::mem::replace(&mut builder.function.blocks[builder.block].parameters[position], new);
            if keeps_type {
                self.arrivals.push(Arrival { value, raw: new, is_packed: false });
                continue;
            }
            if builder.block == START {
                builder.emit(Op::Assume(Interval::EXACT), &[new.into()]);
            }
            Self::define(builder, value, new.into());
        }
    }

    fn instruction(&mut self, builder: &mut Builder<'_>, mut instruction: Instruction) {
        if matches!(instruction.op, Op::Checkpoint(_)) {
            return self.checkpoint(builder, instruction);
        }
        let output = instruction.outputs.first().copied().filter(|&output| self.forecast.is_wanted(self.id, output));
        if let Some(output) = output
            && let Some(&recipe) = self.forecast.recipes.get(&(self.id, output))
            && let Some(integer) = self.follow(builder, recipe, output)
        {
            return Self::define(builder, output, integer);
        }
        if instruction.op == Op::TO_DOUBLE {
            return builder.push(instruction);
        }

        let signature = self.fit_arguments(builder, &mut instruction);
        for (position, output) in instruction.outputs.iter_mut().enumerate() {
            if self.forecast.is_wanted(self.id, *output) {
                let raw = builder.function.types.push(Type::Double);
                let is_packed = signature.is_some_and(|signature| signature.results.contains(&position));
                self.arrivals.push(Arrival { value: std::mem::replace(output, raw), raw, is_packed });
            }
        }
        let waits_for_checkpoint = instruction.op.has_side_effect();
        match signature {
            Some(signature) => push_call(builder, instruction, signature),
            None => builder.push(instruction),
        }
        if !waits_for_checkpoint {
            self.guard_arrivals(builder);
        }
    }

    /// The integer of a value, unless that has to come from its double.
    fn follow(&self, builder: &mut Builder<'_>, recipe: Recipe, output: Value) -> Option<Operand> {
        Some(match recipe {
            Recipe::Ready | Recipe::Convert => return None,
            Recipe::Packed(packed, expected) => arithmetic::of_packed(builder, packed, expected),
            Recipe::Truncate(x) => arithmetic::truncate(builder, x),
            Recipe::Absolute(x) => {
                let x = arithmetic::integer(builder, x);
                arithmetic::absolute(builder, x)
            }
            Recipe::Bits(bitwise, y, x) => {
                let [y, x] = [y, x].map(|side| arithmetic::integer(builder, side));
                arithmetic::bitwise(builder, bitwise, y, x)
            }
            Recipe::ExactQuotient(y, x) => {
                let [y, x] = [y, x].map(|side| arithmetic::integer(builder, side));
                arithmetic::exact_quotient(builder, y, x)
            }
            Recipe::Compute(op, y, x) => {
                let is_square = op == Op::MULTIPLY && y == x;
                let [y, x] = [y, x].map(|side| arithmetic::integer(builder, side));
                arithmetic::compute(builder, op, y, x, !is_square && !self.unsigned_zeros.contains(&output.into()))
            }
        })
    }

    /// Fits the arguments of a direct call to its callee's signature, and gives that.
    fn fit_arguments(&self, builder: &mut Builder<'_>, instruction: &mut Instruction) -> Option<&'a Signature> {
        let signature = &self.signatures[instruction.op.callee()?];
        for &position in &signature.parameters {
            instruction.inputs[position] = arithmetic::integer(builder, instruction.inputs[position]);
        }
        Some(signature)
    }

    fn checkpoint(&mut self, builder: &mut Builder<'_>, mut checkpoint: Instruction) {
        for input in &mut checkpoint.inputs {
            if let Some(arrival) = self.arrivals.iter().find(|arrival| *input == arrival.value.into()) {
                *input = arrival.raw.into();
            }
        }
        builder.push(checkpoint);
        self.guard_arrivals(builder);
    }

    fn guard_arrivals(&mut self, builder: &mut Builder<'_>) {
        for Arrival { value, raw, is_packed } in self.arrivals.drain(..) {
            let integer = if is_packed {
                let packed = builder.convert(Conversion::Pack, raw.into());
                arithmetic::of_packed(builder, packed, Interval::EXACT)
            } else {
                arithmetic::convert(builder, raw.into())
            };
            Self::define(builder, value, integer);
        }
    }

    fn fit_edges(&self, builder: &mut Builder<'_>) {
        let mut exit = builder.function.blocks[builder.block].exit.clone();
        for edge in &mut exit.edges {
            for &position in &self.positions[edge.target] {
                edge.arguments[position] = arithmetic::integer(builder, edge.arguments[position]);
            }
        }
        builder.function.blocks[builder.block].exit = exit;
    }
}
