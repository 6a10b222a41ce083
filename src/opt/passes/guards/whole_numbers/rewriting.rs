//! Carries out the forecast. Each wanted double becomes `to_double` of a new integer, and whatever
//! needs that integer takes `truncated` of the double. `simplify` then cancels the two.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::arithmetic;
use super::forecast::{Forecast, Recipe};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Block, Conversion, ExitKind, Function, Instruction, Op, Operand, Program, Type, Value};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, RoutineId, START};
use crate::opt::analysis::definitions::use_counts;
use crate::opt::edit::builder::Builder;

/// How a function's parameters and results change.
#[derive(Clone, Default)]
struct Signature {
    /// The positions of the parameters that become integers.
    parameters: Vec<usize>,
    /// The positions of the results that come back as integers too, after all the others.
    results: Vec<usize>,
    general: Option<RoutineId>,
}

type Signatures = SecondaryMap<RoutineId, Signature>;

pub fn apply(program: &mut Program, forecast: &Forecast) {
    let mut signatures = Signatures::new();
    for (id, function) in &program.functions {
        let Some(general) = function.general else { continue };
        let results: Vec<usize> =
            (0..function.results.len()).filter(|&index| forecast.wanted.contains_result(id, index)).collect();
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
        function.results.extend(signatures[id].results.iter().map(|_| Type::Integer));
    }
}

fn wanted_positions(values: &[Value], id: RoutineId, forecast: &Forecast) -> Vec<usize> {
    (0..values.len()).filter(|&index| forecast.wanted.contains(id, values[index])).collect()
}

/// Fits a function that has no guards to the new signatures.
fn keep_doubles(function: &mut Function, own: &Signature, signatures: &Signatures) {
    for id in function.blocks.keys() {
        for instruction in &mut function.blocks[id].code {
            let (Some(callee), Op::Call(call)) = (instruction.op.callee(), &mut instruction.op) else { continue };
            let signature = &signatures[callee];
            if let Some(general) = signature.general
                && !signature.parameters.is_empty()
            {
                call.callee = Callee::Direct(general);
            }
            instruction.outputs.extend(signature.results.iter().map(|_| function.types.push(Type::Integer)));
        }
        if function.blocks[id].exit.kind == ExitKind::Return {
            for &index in &own.results {
                let double = function.blocks[id].exit.inputs[index];
                let integer = arithmetic::convert_or_flag(&mut Builder::at_end(function, id), double);
                function.blocks[id].exit.inputs.push(integer);
            }
        }
    }
}

/// A wanted value that can be guarded only after the next checkpoint. Until then `raw` has its double.
struct Arrival {
    value: Value,
    raw: Value,
    /// The integer that a call gave for it.
    integer: Option<Value>,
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
        Operand::Value(value) => forecast.wanted.contains(id, value),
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
            let tail_call = self.take_tail_call(&mut code, builder.function, id);
            for instruction in code {
                builder.origin = instruction.origin;
                self.instruction(&mut builder, instruction);
            }
            match tail_call {
                Some(call) => self.tail_call(&mut builder, call),
                None => self.exit(&mut builder),
            }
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
                self.arrivals.push(Arrival { value, raw: new, integer: None });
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
        let output =
            instruction.outputs.first().copied().filter(|&output| self.forecast.wanted.contains(self.id, output));
        if let Some(output) = output
            && let Some(&recipe) = self.forecast.recipes.get(&(self.id, output))
            && let Some(integer) = self.follow(builder, recipe, output)
        {
            return Self::define(builder, output, integer);
        }
        if instruction.op == Op::TO_DOUBLE {
            return builder.push(instruction);
        }

        let doubles = instruction.outputs.len();
        let integers = self.fit_call(builder, &mut instruction);
        for (position, output) in instruction.outputs[..doubles].iter_mut().enumerate() {
            if self.forecast.wanted.contains(self.id, *output) {
                let raw = builder.function.types.push(Type::Double);
                let integer = integers.iter().find(|&&(result, _)| result == position).map(|&(_, integer)| integer);
                self.arrivals.push(Arrival { value: std::mem::replace(output, raw), raw, integer });
            }
        }
        let waits_for_checkpoint = instruction.op.has_side_effect();
        builder.push(instruction);
        if !waits_for_checkpoint {
            self.guard_arrivals(builder);
        }
    }

    /// The integer of a value, unless that has to come from its double.
    fn follow(&self, builder: &mut Builder<'_>, recipe: Recipe, output: Value) -> Option<Operand> {
        Some(match recipe {
            Recipe::Ready | Recipe::Convert => return None,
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

    /// Fits a call to its callee's signature. Gives each new output with the position of its double.
    fn fit_call(&self, builder: &mut Builder<'_>, instruction: &mut Instruction) -> Vec<(usize, Value)> {
        let Some(callee) = instruction.op.callee() else { return Vec::new() };
        for &position in &self.signatures[callee].parameters {
            instruction.inputs[position] = arithmetic::integer(builder, instruction.inputs[position]);
        }
        let mut integers = Vec::new();
        for &position in &self.signatures[callee].results {
            let integer = builder.function.types.push(Type::Integer);
            instruction.outputs.push(integer);
            integers.push((position, integer));
        }
        integers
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
        for Arrival { value, raw, integer } in self.arrivals.drain(..) {
            let integer = match integer {
                Some(integer) => {
                    builder.guard(integer.into(), Interval::EXACT);
                    integer.into()
                }
                None => arithmetic::convert(builder, raw.into()),
            };
            Self::define(builder, value, integer);
        }
    }

    /// Takes out a last call whose results are returned as they are. They need no guard here.
    fn take_tail_call(&self, code: &mut Vec<Instruction>, function: &Function, block: BlockId) -> Option<Instruction> {
        let exit = &function.blocks[block].exit;
        let index = code.iter().rposition(|instruction| !matches!(instruction.op, Op::Checkpoint(_)))?;
        let callee = code[index].op.callee()?;
        let returns_outputs =
            code[index].outputs.iter().map(|&output| Operand::from(output)).eq(exit.inputs.iter().copied());
        if exit.kind != ExitKind::Return
            || !returns_outputs
            || self.signatures[callee].results != self.signatures[self.id].results
        {
            return None;
        }
        code.drain(index..).next()
    }

    fn tail_call(&self, builder: &mut Builder<'_>, mut call: Instruction) {
        let integers = self.fit_call(builder, &mut call);
        builder.push(call);
        builder.function.blocks[builder.block]
            .exit
            .inputs
            .extend(integers.into_iter().map(|(_, integer)| integer.into()));
    }

    fn exit(&self, builder: &mut Builder<'_>) {
        let mut exit = builder.function.blocks[builder.block].exit.clone();
        for edge in &mut exit.edges {
            for &position in &self.positions[edge.target] {
                edge.arguments[position] = arithmetic::integer(builder, edge.arguments[position]);
            }
        }
        if exit.kind == ExitKind::Return {
            for &position in &self.signatures[self.id].results {
                let integer = arithmetic::integer(builder, exit.inputs[position]);
                exit.inputs.push(integer);
            }
        }
        builder.function.blocks[builder.block].exit = exit;
    }
}
