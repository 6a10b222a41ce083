//! What speaks against a select: the work done needlessly, and the loads that have to wait for it.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::plan::{Choice, Plan};
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Area, Conversion, Edge, Function, Instruction, Op, Operand, Test, Type, Value};
use crate::opt::analysis::definitions::Definitions;
use crate::opt::costs::Costs;

/// A comparison and a conditional move.
const SELECT: usize = 2;
/// A division by a constant becomes a multiplication and about three corrections.
const CONSTANT_DIVISION: usize = 4;
/// A loaded cell is looked for behind a comparison, and behind the product that is Mouse's "and".
const LOAD_DEPTH: usize = 2;

pub struct Judge<'a> {
    function: &'a Function,
    costs: Costs,
    definitions: Definitions,
    /// The values from which the indices of loads are computed.
    index_sources: EntitySet<Value>,
}

impl<'a> Judge<'a> {
    pub fn new(function: &'a Function, costs: Costs) -> Self {
        let definitions = Definitions::new(function);
        Self { function, costs, index_sources: index_sources(function, &definitions), definitions }
    }

    pub fn is_worthwhile(&self, plan: &Plan) -> bool {
        let choices = plan.choices();
        let code = plan.diamond.code(self.function);
        let Some(work) = code.map(|(_, instruction)| self.cost(instruction)).sum::<Option<usize>>() else {
            return false;
        };
        let cost = work + SELECT * choices.len();
        // A branch that is predicted costs less than half of one that is a toss-up.
        let is_cheap =
            if self.is_biased(plan.diamond.test) { cost < self.costs.branch / 2 } else { cost <= self.costs.branch };
        is_cheap && choices.iter().all(|&choice| self.can_select(plan, choice)) && !self.would_stall(plan)
    }

    /// What it costs to run an instruction needlessly, or `None` if that is never worth it.
    fn cost(&self, instruction: &Instruction) -> Option<usize> {
        match instruction.op {
            Op::Assume(_) => Some(0),
            Op::Select(_) => Some(SELECT),
            Op::Unsigned(..) if instruction.divides_by_power_of_two() => Some(1),
            op if op.is_division() && self.function.types[instruction.output()] == Type::Integer => {
                Some(CONSTANT_DIVISION)
            }
            Op::ADD | Op::SUBTRACT | Op::MULTIPLY | Op::Compare(_) | Op::TO_DOUBLE | Op::TO_INTEGER => Some(1),
            Op::Load(_) | Op::Store(_) | Op::Bitwise(_) | Op::Convert(Conversion::Wrap(_)) => Some(1),
            _ => None,
        }
    }

    /// Whether a branch asks if a plain number is one particular constant. It seldom is, so the processor
    /// will predict the answer. A cell of an array, a remainder or some bits may well be.
    fn is_biased(&self, test: Test) -> bool {
        let is_plain = matches!(self.definitions.operation(test.left), None | Some((Op::ADD | Op::SUBTRACT, _)));
        matches!(test.relation, Relation::Equal | Relation::NotEqual) && test.right.value().is_none() && is_plain
    }

    /// Without a select for doubles, only a minimum or a maximum is cheaper than a branch.
    fn can_select(&self, plan: &Plan, choice: Choice) -> bool {
        let test = plan.diamond.test;
        let is_double = choice.iter().flatten().any(|&value| self.function.type_of(value) == Type::Double);
        let is_extreme = matches!(test.relation, Relation::Less | Relation::Greater)
            && choice.iter().all(|value| value.is_some_and(|value| test.sides().contains(&value)));
        !is_double || is_extreme || self.costs.selects_doubles
    }

    /// Whether a load from an array decides the next index. A branch lets the processor guess, and
    /// start the next load early.
    fn would_stall(&self, plan: &Plan) -> bool {
        let [then, otherwise] = &plan.diamond.edges;
        let parameters = &self.function.blocks[then.target].parameters;
        let mut chosen = (0..parameters.len()).filter(|&index| then.arguments[index] != otherwise.arguments[index]);
        // A merge only goes on to a neighbour, which is in the cache.
        let is_merge = self.steps_on(then, otherwise) && self.steps_on(otherwise, then);
        !is_merge
            && plan.diamond.test.sides().iter().any(|&side| self.is_loaded(side, LOAD_DEPTH))
            && chosen.any(|index| self.index_sources.contains(parameters[index]))
    }

    /// Whether one way adds a constant to something that the other way leaves as it is.
    fn steps_on(&self, one: &Edge, other: &Edge) -> bool {
        let mut pairs = one.arguments.iter().zip(&other.arguments);
        pairs.any(|(&next, &kept)| self.definitions.as_offset(next).is_some_and(|(base, _)| base == kept))
    }

    /// Whether a value is a cell of an array, or comes from comparing one.
    fn is_loaded(&self, operand: Operand, depth: usize) -> bool {
        match self.definitions.operation(operand) {
            Some((Op::Load(access), _)) => access.area != Area::Letter,
            Some((Op::Compare(_) | Op::MULTIPLY, inputs)) if depth > 0 => {
                inputs.iter().any(|&input| self.is_loaded(input, depth - 1))
            }
            _ => false,
        }
    }
}

fn index_sources(function: &Function, definitions: &Definitions) -> EntitySet<Value> {
    let mut arguments: SecondaryMap<Value, Vec<Operand>> = SecondaryMap::new();
    for edge in function.blocks.values().flat_map(|block| &block.exit.edges) {
        for (&parameter, &argument) in function.blocks[edge.target].parameters.iter().zip(&edge.arguments) {
            arguments[parameter].push(argument);
        }
    }
    let loads = function.instructions().filter_map(Instruction::as_load);
    let mut waiting: Vec<Operand> = loads.map(|load| load.target.index).collect();
    let mut sources = EntitySet::new();
    while let Some(operand) = waiting.pop() {
        if let Operand::Value(value) = operand
            && sources.insert(value)
        {
            match definitions.operation(operand) {
                Some((op, inputs)) if op.is_pure() => waiting.extend(inputs),
                _ => waiting.append(&mut arguments[value]),
            }
        }
    }
    sources
}
