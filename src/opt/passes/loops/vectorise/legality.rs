//! Whether a loop of one block can be vectorised, and would gain by it.

use rustc_hash::FxHashSet;

use crate::ir::arithmetic::{Relation, Unary};
use crate::ir::ssa::{Function, Instruction, Op, Operand, Type, Value};
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::effects::{Effects, Location};
use crate::opt::analysis::induction::Induction;
use crate::opt::costs::VectorCosts;

/// Each two accesses may need a test before the loop. With more than this, those outweigh the loop.
const MOST_ACCESSES: usize = 12;

pub struct Candidate {
    /// What the vector loop does, in order: the accesses to arrays, and what their values need.
    pub code: Vec<Instruction>,
    /// The positions of the header's parameters that are sums.
    pub sums: Vec<usize>,
    /// The instructions that two iterations take as vectors.
    pub cost: usize,
}

impl Candidate {
    pub fn new(
        function: &Function,
        induction: &Induction<'_>,
        definitions: &Definitions,
        effects: Effects<'_>,
        costs: VectorCosts,
    ) -> Option<Self> {
        induction.test?;
        let block = &function.blocks[induction.latch];
        let is_scalar = |operand| induction.is_invariant(operand) || induction.linear(operand).is_some();
        let carried = carried_values(function, induction);
        let returning = &induction.back_edge(function).arguments;

        // From the end backward, what is needed as a vector.
        let mut needed: FxHashSet<Operand> = FxHashSet::default();
        let mut sums = Vec::new();
        for (position, &parameter) in block.parameters.iter().enumerate().filter(|(_, one)| !is_scalar((**one).into()))
        {
            if function.types[parameter] != Type::Integer
                || !is_sum(returning[position], parameter, &carried, definitions)
            {
                return None;
            }
            sums.push(position);
            needed.insert(returning[position]);
        }
        let mut code = Vec::new();
        let (mut letters, mut arrays): (Vec<Location>, Vec<Location>) = (Vec::new(), Vec::new());
        let mut cost = 0;
        for instruction in block.code.iter().rev() {
            match (instruction.op, effects.location(function, instruction)) {
                (Op::Assume(_), _) => continue,
                (Op::Store(_), Some(letter)) if letter.owner.is_some() => {
                    letters.push(letter);
                    continue;
                }
                (_, Some(cell)) => {
                    if induction.linear(cell.target.index).is_none()
                        || !cell.target.is_plain()
                        || arrays.len() == MOST_ACCESSES
                    {
                        return None;
                    }
                    arrays.push(cell);
                    if let Some(store) = instruction.as_store() {
                        if carried.contains(&store.value) {
                            return None;
                        }
                        needed.insert(store.value);
                    }
                    cost += 1;
                }
                (op, None) if !op.is_pure() => return None,
                _ if is_scalar(instruction.output().into()) || !needed.contains(&instruction.output().into()) => {
                    continue;
                }
                _ => {
                    cost += vector_cost(function, instruction, costs)?;
                    needed.extend(&instruction.inputs);
                }
            }
            code.push(instruction.clone());
        }
        code.reverse();

        let touches_letter =
            arrays.iter().any(|cell| letters.iter().any(|letter| effects.may_ever_alias(cell, letter)));
        // A counter that is needed as a vector takes an addition for each pair, and a register.
        cost += 2 * needed.iter().filter(|&&operand| induction.linear(operand).is_some()).count();
        let gains = cost < 2 * code.iter().map(scalar_cost).sum::<usize>() && !arrays.is_empty();
        if gains && !touches_letter { Some(Self { code, sums, cost }) } else { None }
    }
}

/// The parameters that are not linear, and all that is computed from them.
fn carried_values(function: &Function, induction: &Induction<'_>) -> FxHashSet<Operand> {
    let block = &function.blocks[induction.latch];
    let parameters = block.parameters.iter().map(|&parameter| Operand::from(parameter));
    let mut carried: FxHashSet<Operand> =
        parameters.filter(|&parameter| induction.linear(parameter).is_none()).collect();
    for instruction in &block.code {
        if instruction.inputs.iter().any(|input| carried.contains(input)) {
            carried.extend(instruction.outputs.iter().map(|&output| Operand::from(output)));
        }
    }
    carried
}

/// Whether a value is the parameter plus or minus terms that no earlier iteration affects.
fn is_sum(mut total: Operand, parameter: Value, carried: &FxHashSet<Operand>, definitions: &Definitions) -> bool {
    while total != parameter.into() {
        total = match definitions.operation(total) {
            _ if !carried.contains(&total) => return false,
            Some((Op::ADD | Op::SUBTRACT, &[rest, term])) if !carried.contains(&term) => rest,
            Some((Op::ADD, &[term, rest])) if !carried.contains(&term) => rest,
            _ => return false,
        };
    }
    true
}

/// A comparison sets a flag, copies it and widens it. A select compares and moves.
fn scalar_cost(instruction: &Instruction) -> usize {
    match instruction.op {
        Op::Compare(_) => 3,
        Op::Select(_) => 2,
        _ => 1,
    }
}

/// `None` for an operation that vectors lack.
fn vector_cost(function: &Function, instruction: &Instruction, costs: VectorCosts) -> Option<usize> {
    let is_double = instruction.inputs.first().is_some_and(|&first| function.type_of(first) == Type::Double);
    let test = |relation| match relation {
        _ if is_double => 1,
        Relation::Equal | Relation::NotEqual => costs.test_equality,
        _ => costs.test_order,
    };
    if !instruction.inputs.iter().all(|&input| matches!(function.type_of(input), Type::Integer | Type::Double)) {
        return None;
    }
    match instruction.op {
        Op::ADD | Op::SUBTRACT | Op::Unary(Unary::Negate | Unary::Absolute | Unary::SquareRoot) => Some(1),
        Op::MULTIPLY | Op::DIVIDE if is_double => Some(1),
        Op::MULTIPLY if matches!(instruction.inputs[..], [_, factor] if factor.is_power_of_two()) => Some(1),
        Op::MULTIPLY => Some(costs.multiply),
        Op::Compare(relation) => Some(test(relation) + 1),
        Op::Select(relation) => Some(test(relation) + costs.select),
        _ => None,
    }
}
