//! Finds the values that are *real*: those that come from a fraction, a division or a function such as
//! `&sin`, and so are not expected to be whole.

use rustc_hash::FxHashSet;

use crate::ir::arithmetic::Unary;
use crate::ir::ssa::{Instruction, Op, Operand, Program, Type};
use crate::ir::stack::Service;
use crate::opt::analysis::value_flow::{Flows, Marks, Nodes};
use crate::opt::passes::values::simplify::whole_constant;

/// A product with a larger constant is most likely a random number generator's, and passes 2^53.
const LARGEST_FACTOR: u64 = 1 << 21;

/// The operands of a function's remainders. A program that divides them too has most likely made sure
/// that nothing remains.
type Remainders<'a> = FxHashSet<&'a [Operand]>;

pub fn real_values(program: &Program, nodes: &Nodes) -> Marks {
    let mut real = nodes.no_marks();
    let mut flows = Flows::default();
    for (id, function) in &program.functions {
        // Pieces return each other's results, so their types must stay as they are.
        if function.general.is_none() || function.is_piece || function.pieces().next().is_some() {
            real.set.extend((0..function.results.len()).map(|index| nodes.result(id, index)));
        }
    }
    for (id, function) in program.functions.iter().filter(|(_, function)| function.general.is_some()) {
        let remainders = function.instructions().filter(|one| one.op == Op::REMAINDER);
        let remainders: Remainders<'_> = remainders.map(|one| &one.inputs[..]).collect();
        let mut flow_from = |operand: Operand, to| match operand {
            Operand::Value(value) => flows.add(nodes.value(id, value), to),
            Operand::Double(bits) if whole_constant(bits).is_none() => real.set.insert(to),
            _ => {}
        };
        nodes.copies(program, id, &mut flow_from);
        let loads = nodes.letters(program, id, &mut flow_from);
        let mut real_anyway = Vec::new();
        for block in function.blocks.values() {
            let mut can_guard = false;
            for instruction in &block.code {
                can_guard |= matches!(instruction.op, Op::Checkpoint(_));
                if matches!(instruction.op, Op::PACK | Op::UNPACK) {
                    flow_from(instruction.inputs[0], nodes.value(id, instruction.output()));
                }
                for &output in instruction.outputs.iter().filter(|&&output| function.types[output] == Type::Double) {
                    let output = nodes.value(id, output);
                    match real_if_any_of(instruction, &remainders) {
                        Some(inputs) if can_guard || instruction.op == Op::TO_DOUBLE => {
                            for &input in inputs {
                                flow_from(input, output);
                            }
                        }
                        _ => real_anyway.push(output),
                    }
                }
            }
        }
        real.set.extend(real_anyway);
        flows.extend(loads);
        flows.extend(nodes.outputs(id, function));
    }
    flows.spread(&mut real, |_| true);
    real
}

/// The inputs that decide whether a result is real. `None` if it is real anyway.
fn real_if_any_of<'i>(instruction: &'i Instruction, remainders: &Remainders<'_>) -> Option<&'i [Operand]> {
    let inputs = &instruction.inputs[..];
    let is_large = |input: &Operand| matches!(*input, Operand::Double(bits) if whole_constant(bits).is_some_and(|factor| factor.unsigned_abs() > LARGEST_FACTOR));
    match instruction.op {
        Op::MULTIPLY if inputs.iter().any(is_large) => None,
        Op::DIVIDE if !remainders.contains(inputs) => None,
        Op::ADD | Op::SUBTRACT | Op::MULTIPLY | Op::DIVIDE | Op::Unary(Unary::Absolute) => Some(inputs),
        Op::REMAINDER | Op::Unary(Unary::Truncate | Unary::Round) | Op::TO_DOUBLE => Some(&[]),
        Op::Load(_) | Op::UNPACK | Op::Call(_) | Op::Service(Service::ReadNumber) => Some(&[]),
        Op::Service(service) if service.on_bits().is_some() => Some(&[]),
        _ => None,
    }
}
