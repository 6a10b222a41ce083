//! Strength reduction: an index that moves by a fixed step is no longer computed in each iteration.
//!
//! ```text
//!                                         v4 = locate fenced v2
//! b1(v1): v3 = add v2, v1            →    b1(v1): v5 = load fenced[v1 + 1000], v4
//!         v5 = load fenced[v3 + 1000]
//! ```
//!
//! If a counter has the same step, the access counts from a pointer that makes up the difference.
//! Otherwise the index becomes a counter of its own, which saves a multiplication.
//!
//! It is safe because both sides are `first + t × step`, even where their parts wrap.

use rustc_hash::FxHashMap;

use crate::ir::ssa::{Area, Function, Instruction, Op, Operand, Type, Value};
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::induction::{Induction, Linear};
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::blocks::add_preheaders;
use crate::opt::edit::builder::Builder;
use crate::opt::edit::evolution::{Evolution, Evolutions};
use crate::opt::passes::environment::Environment;

/// The registers that are left for the machine, the frame, the bound and what a loop computes.
const RESERVED_REGISTERS: usize = 5;

pub fn run(function: &mut Function, environment: Environment<'_>) -> bool {
    if !function.instructions().any(|instruction| computed_index(instruction).is_some()) {
        return false;
    }
    let flow = add_preheaders(function);
    let definitions = Definitions::new(function);
    let mut changed = false;
    for natural_loop in flow.loops.innermost() {
        if let Some(induction) = Induction::new(function, &flow, &definitions, natural_loop) {
            let taken = RESERVED_REGISTERS + function.blocks[natural_loop.header].parameters.len();
            changed |= reduce(function, natural_loop, &induction, environment.costs.registers.saturating_sub(taken));
        }
    }
    changed
}

/// The area and index of an access that does not count from a pointer yet.
fn computed_index(instruction: &Instruction) -> Option<(Area, Operand)> {
    let area = instruction.op.access()?.area;
    let has_pointer = instruction.inputs.len() + instruction.outputs.len() > 2;
    if has_pointer || matches!(area, Area::Letter | Area::Closure) { None } else { Some((area, instruction.inputs[0])) }
}

fn reduce(function: &mut Function, natural_loop: &Loop, induction: &Induction<'_>, registers: usize) -> bool {
    let mut indices: Vec<(Area, Operand)> = Vec::new();
    for (area, index) in natural_loop.instructions(function).filter_map(computed_index) {
        if matches!(induction.linear(index), Some(Linear::Derived(..))) && !indices.contains(&(area, index)) {
            indices.push((area, index));
        }
    }
    if indices.is_empty() {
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
                let counter = add_counter(builder.function, natural_loop, induction, evolution);
                counters.push((counter, evolution));
                (counter, None)
            }
        };
        replacements.insert((area, index), replacement);
    }
    for &block in &natural_loop.blocks {
        for instruction in &mut function.blocks[block].code {
            if let Some(&(counter, pointer)) = computed_index(instruction).and_then(|index| replacements.get(&index)) {
                instruction.inputs[0] = counter.into();
                instruction.inputs.extend(pointer);
            }
        }
    }
    true
}

fn add_counter(function: &mut Function, natural_loop: &Loop, induction: &Induction<'_>, evolution: Evolution) -> Value {
    let counter = function.add_parameter(natural_loop.header, Type::Integer);
    function.blocks[induction.preheader].exit.edges[0].arguments.push(evolution.first);
    let next = Builder::at_end(function, induction.latch).add(counter, evolution.step);
    for edge in function.blocks[induction.latch].exit.edges.iter_mut().filter(|edge| edge.target == natural_loop.header)
    {
        edge.arguments.push(next);
    }
    counter
}
