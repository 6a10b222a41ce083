//! Builds the vector loop, and the tests that decide whether it runs.

use rustc_hash::FxHashMap;

use super::legality::Candidate;
use crate::ir::BlockId;
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::interval::Interval;
use crate::ir::ssa::{
    Access, Conversion, Edge, Exit, Function, Instruction, Op, Operand, Origin, Target, Test, Type, Value,
};
use crate::opt::analysis::effects::Effects;
use crate::opt::analysis::induction::Induction;
use crate::opt::edit::builder::Builder;
use crate::opt::edit::evolution::{Evolution, Evolutions};

/// A loop that takes no more instructions than this does four vectors in an iteration, and any
/// other two, so that its own counting stays a small part.
const SHORT_LOOP: usize = 4;

/// Says whether it has made a vector loop. If not, it may have left unused code at the end of the preheader.
pub fn widen(function: &mut Function, induction: &Induction<'_>, candidate: &Candidate, effects: Effects<'_>) -> bool {
    let mut builder = Builder::at_end(function, induction.preheader);
    let mut evolutions = Evolutions::new(induction);
    let Some(last) = evolutions.last_iteration(&mut builder) else { return false };
    let accesses = candidate.code.iter().filter_map(|one| Some((one, one.target()?)));
    let accesses: Vec<(&Instruction, Evolution)> =
        accesses.map(|(one, target)| (one, evolutions.of(&mut builder, target.index))).collect();
    if accesses.iter().any(|(_, evolution)| evolution.step != 1.into()) {
        return false;
    }
    let Some(mut tests) = overlap_tests(&mut builder, &accesses, effects) else { return false };
    let group = if candidate.cost <= SHORT_LOOP { 8 } else { 4 };
    for (operand, interval) in last.conditions.into_iter().chain([(last.number, Interval::new(group, i64::MAX))]) {
        tests.push(builder.test_within(operand, interval));
    }

    // All that the vector loop needs is computed ahead of the tests. `sink` moves it past them.
    let left_over = builder.compute(Op::Unsigned(Binary::Remainder, 63), &[last.number, group.into()]);
    let iterations = builder.subtract(last.number, left_over);
    let body = builder.function.add_block();
    let mut widener =
        Widener { builder, evolutions, induction, body, vectors: FxHashMap::default(), varying: Vec::new() };
    let entering = widener.build(candidate, group, iterations);

    let (scalar_loop, origin) =
        (induction.entry_edge(function).clone(), function.blocks[induction.preheader].exit.origin);
    function.blocks[induction.header()].is_leftover = true;
    let mut current = induction.preheader;
    for test in tests {
        let passed = function.add_block();
        function.blocks[current].exit = Exit::branch(test, [passed.into(), scalar_loop.clone()], origin);
        current = passed;
    }
    function.blocks[current].exit = Exit::jump(entering, origin);
    true
}

/// For each two accesses of which one stores: the later is not one cell ahead of the earlier.
/// `None` if it certainly is.
fn overlap_tests(
    builder: &mut Builder<'_>,
    accesses: &[(&Instruction, Evolution)],
    effects: Effects<'_>,
) -> Option<Vec<Test>> {
    let mut tests = Vec::new();
    for (index, &(later, later_evolution)) in accesses.iter().enumerate() {
        for &(earlier, earlier_evolution) in &accesses[..index] {
            let [one, other] = [earlier, later].map(|access| effects.location(builder.function, access));
            let (one, other) = (one?, other?);
            let stores = earlier.op.has_side_effect() || later.op.has_side_effect();
            if !stores || !effects.may_ever_alias(&one, &other) {
                continue;
            }
            let forbidden = 1 + one.offset() - other.offset();
            if one.target.index != other.target.index {
                let distance = builder.subtract(later_evolution.first, earlier_evolution.first);
                tests.push(Test::new(distance, Relation::NotEqual, forbidden));
            } else if forbidden == 0 {
                return None;
            }
        }
    }
    Some(tests)
}

/// A parameter of the vector loop.
struct Varying {
    /// The scalar value that it is the vector of.
    scalar: Operand,
    start: Operand,
    /// What is added to it after each two iterations, unless it is a sum.
    step: Option<Operand>,
}

struct Widener<'a> {
    /// In the preheader.
    builder: Builder<'a>,
    evolutions: Evolutions<'a>,
    induction: &'a Induction<'a>,
    body: BlockId,
    /// The vector of each scalar, in the pair of iterations that is being built.
    vectors: FxHashMap<Operand, Operand>,
    varying: Vec<Varying>,
}

impl Widener<'_> {
    fn in_body(&mut self, origin: Origin) -> Builder<'_> {
        Builder { function: self.builder.function, block: self.body, origin }
    }

    /// Gives the edge into the vector loop.
    fn build(&mut self, candidate: &Candidate, group: i64, iterations: Operand) -> Edge {
        let function = &mut *self.builder.function;
        let index = function.add_parameter(self.body, Type::Integer).into();
        let parameters = function.blocks[self.induction.latch].parameters.clone();
        let returning = self.induction.back_edge(function).arguments.clone();
        for &position in &candidate.sums {
            let start = self.builder.compute(Op::Pair, &[0.into(), 0.into()]);
            self.add_varying(Varying { scalar: parameters[position].into(), start, step: None });
        }
        for pair in 0..group / 2 {
            for instruction in &candidate.code {
                self.instruction(instruction, index, 2 * pair);
            }
            self.advance(&candidate.sums, &returning);
        }

        let next = self.in_body(self.builder.origin).add(index, group);
        let again =
            [next].into_iter().chain(self.varying.iter().map(|varying| self.vectors[&varying.scalar])).collect();
        let leaving = self.resume(&parameters, &candidate.sums, iterations);
        let edges = [Edge { target: self.body, arguments: again }, leaving.into()];
        self.builder.function.blocks[self.body].exit =
            Exit::branch(Test::new(next, Relation::NotEqual, iterations), edges, self.builder.origin);
        let starts = [0.into()].into_iter().chain(self.varying.iter().map(|varying| varying.start));
        Edge { target: self.body, arguments: starts.collect() }
    }

    fn add_varying(&mut self, varying: Varying) -> Operand {
        let parameter = self.builder.function.add_parameter(self.body, Type::Integers).into();
        self.vectors.insert(varying.scalar, parameter);
        self.varying.push(varying);
        parameter
    }

    fn vector(&mut self, scalar: Operand) -> Operand {
        if let Some(&known) = self.vectors.get(&scalar) {
            return known;
        }
        if self.induction.is_invariant(scalar) {
            return self.builder.compute(Op::Pair, &[scalar, scalar]);
        }
        let Evolution { first, step } = self.evolutions.of(&mut self.builder, scalar);
        let second = self.builder.add(first, step);
        let start = self.builder.compute(Op::Pair, &[first, second]);
        let twice = self.builder.add(step, step);
        let step = Some(self.builder.compute(Op::Pair, &[twice, twice]));
        self.add_varying(Varying { scalar, start, step })
    }

    fn instruction(&mut self, instruction: &Instruction, index: Operand, displacement: i64) {
        let Some(Target { access, index: scalar_index, .. }) = instruction.target() else {
            let inputs = Vec::from_iter(instruction.inputs.iter().map(|&input| self.vector(input)));
            let vector = self.in_body(instruction.origin).compute(instruction.op, &inputs);
            self.vectors.insert(instruction.output().into(), vector);
            return;
        };
        let first = self.evolutions.of(&mut self.builder, scalar_index).first;
        let pointer = Some(self.builder.compute(Op::Locate(access.area), &[first]));
        let target =
            Target { access: Access { offset: access.offset + displacement, is_pair: true, ..access }, index, pointer };
        if let Some(store) = instruction.as_store() {
            let value = self.vector(store.value);
            self.in_body(instruction.origin).store(target, value);
        } else {
            let kind = self.builder.function.types[instruction.output()].vector();
            let vector = self.in_body(instruction.origin).load(target, kind);
            self.vectors.insert(instruction.output().into(), vector);
        }
    }

    /// Moves the parameters on to the next two iterations. The sums are the first of them.
    fn advance(&mut self, sums: &[usize], returning: &[Operand]) {
        for number in 0..self.varying.len() {
            let Varying { scalar, step, .. } = self.varying[number];
            let current = self.vectors[&scalar];
            let next = match step {
                Some(step) => self.in_body(self.builder.origin).add(current, step),
                None => self.vectors[&returning[sums[number]]],
            };
            self.vectors.insert(scalar, next);
        }
    }

    /// The block that goes on in the scalar loop, after this many iterations.
    fn resume(&mut self, parameters: &[Value], sums: &[usize], iterations: Operand) -> BlockId {
        let mut edge = self.induction.entry_edge(self.builder.function).clone();
        let block = self.builder.function.add_block();
        for (position, &parameter) in parameters.iter().enumerate() {
            let step = self.evolutions.of(&mut self.builder, parameter.into()).step;
            let mut after = Builder { function: self.builder.function, block, origin: self.builder.origin };
            let progress = if sums.contains(&position) {
                after.convert(Conversion::Sum, self.vectors[&parameter.into()])
            } else {
                after.multiply(iterations, step)
            };
            edge.arguments[position] = after.add(edge.arguments[position], progress);
        }
        self.builder.function.blocks[block].exit = Exit::jump(edge, self.builder.origin);
        block
    }
}
