//! Strength reduction: an index that moves by a fixed step is no longer computed in each iteration.
//!
//! ```text
//!                                         v4 = locate fenced v2
//! b1(v1): v3 = add v2, v1            →    b1(v1): v5 = load fenced[v1 + 1000], v4
//!         v5 = load fenced[v3 + 1000]
//! ```
//!
//! If a counter has the same step, the access counts from a pointer that makes up the difference.
//! Otherwise the index becomes a counter of its own, which saves a multiplication. So does a product
//! that `divisibility` has made of a counter.
//!
//! It is safe because both sides are `first + t × step`, even where their parts wrap.

use rustc_hash::FxHashMap;

use crate::ir::ssa::{Area, Function, Instruction, Op, Operand, Target, Value};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::induction::{Induction, Linear};
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::builder::Builder;
use crate::opt::edit::evolution::{Evolution, Evolutions};
use crate::opt::edit::loops::carry;
use crate::opt::passes::environment::{Change, Environment};

/// The registers that are left for the machine, the frame, the bound and what a loop computes.
const RESERVED_REGISTERS: usize = 5;

pub fn run(function: &mut Function, flow: &ControlFlow, environment: Environment<'_>) -> Change {
    if !function
        .instructions()
        .any(|instruction| computed_index(instruction).is_some() || is_large_product(instruction))
    {
        return Change::None;
    }
    let definitions = Definitions::new(function);
    let mut change = Change::None;
    for natural_loop in flow.loops.innermost() {
        if let Some(induction) = Induction::new(function, flow, &definitions, natural_loop) {
            let taken = RESERVED_REGISTERS + function.blocks[natural_loop.header].parameters.len();
            if reduce(function, natural_loop, &induction, environment.options.costs.registers.saturating_sub(taken)) {
                change = Change::NeedsCleanUp;
            }
        }
    }
    change
}

/// The area and index of an access that does not count from a pointer yet.
fn computed_index(instruction: &Instruction) -> Option<(Area, Operand)> {
    let Target { access, index, pointer } = instruction.target()?;
    if pointer.is_some() || matches!(access.area, Area::Letter | Area::Closure) {
        None
    } else {
        Some((access.area, index))
    }
}

/// A factor of more than 32 bits takes a register anyway, which may as well hold the step.
fn is_large_product(instruction: &Instruction) -> bool {
    let (Op::MULTIPLY, &[_, Operand::Integer(factor)]) = (instruction.op, &instruction.inputs[..]) else {
        return false;
    };
    i32::try_from(factor).is_err()
}

fn reduce(function: &mut Function, natural_loop: &Loop, induction: &Induction<'_>, registers: usize) -> bool {
    let mut indices: Vec<(Area, Operand)> = Vec::new();
    for (area, index) in natural_loop.instructions(function).filter_map(computed_index) {
        if matches!(induction.linear(index), Some(Linear::Derived(..))) && !indices.contains(&(area, index)) {
            indices.push((area, index));
        }
    }
    let mut products: Vec<Value> =
        natural_loop.instructions(function).filter(|one| is_large_product(one)).map(Instruction::output).collect();
    products.retain(|&product| induction.linear(product.into()).is_some());
    products.truncate(registers.saturating_sub(indices.len()));
    if indices.is_empty() && products.is_empty() {
        return false;
    }
    let parameters = function.blocks[natural_loop.header].parameters.clone();
    let mut builder = Builder::at_end(function, induction.preheader);
    let mut evolutions = Evolutions::new(induction);
    let mut counters: Vec<(Value, Evolution)> = Vec::new();
    for parameter in parameters.into_iter().filter(|&parameter| induction.linear(parameter.into()).is_some()) {
        counters.push((parameter, evolutions.of(&mut builder, parameter.into())));
    }

    let mut replacements = FxHashMap::default();
    for (area, index) in indices.into_iter().take(registers) {
        let evolution = evolutions.of(&mut builder, index);
        let replacement = match counters.iter().find(|(_, counter)| counter.step == evolution.step) {
            Some(&(counter, Evolution { first, .. })) => {
                let difference = builder.subtract(evolution.first, first);
                (counter, Some(builder.compute(Op::Locate(area), &[difference])))
            }
            None => {
                let counter = add_counter(builder.function, induction, evolution);
                counters.push((counter, evolution));
                (counter, None)
            }
        };
        replacements.insert((area, index), replacement);
    }
    let mut product_counters = FxHashMap::default();
    for product in products {
        let evolution = evolutions.of(&mut builder, product.into());
        product_counters.insert(product, add_counter(builder.function, induction, evolution));
    }
    for &block in &natural_loop.blocks {
        for instruction in &mut function.blocks[block].code {
            if let Some(&counter) = instruction.outputs.first().and_then(|output| product_counters.get(output)) {
                *instruction =
                    Instruction::new(Op::ADD, &[counter.into(), 0.into()], &instruction.outputs, instruction.origin);
            }
            if let Some(&(counter, pointer)) = computed_index(instruction).and_then(|index| replacements.get(&index)) {
                let access = instruction.op.access().expect("it has an index");
                instruction.set_target(Target { access, index: counter.into(), pointer });
            }
        }
    }
    true
}

fn add_counter(function: &mut Function, induction: &Induction<'_>, evolution: Evolution) -> Value {
    let advance =
        |function: &mut Function, counter| Builder::at_end(function, induction.latch).add(counter, evolution.step);
    carry(function, induction, evolution.first, advance)
}
