//! Finds the values that are *real*: those that come from a fraction, a division or a function such as
//! `&sin`, and so are not expected to be whole.

use rustc_hash::FxHashSet;

use crate::ir::arithmetic::Unary;
use crate::ir::ssa::{Instruction, Op, Operand, Program, Type};
use crate::ir::stack::Service;
use crate::opt::analysis::value_flow::{Flows, Marks, Node};
use crate::opt::passes::values::simplify::whole_constant;

/// A product with a larger constant is most likely a random number generator's, and passes 2^53.
const LARGEST_FACTOR: u64 = 1 << 21;

/// The operands of a function's remainders. A program that divides them too has most likely made sure
/// that nothing remains.
type Remainders<'a> = FxHashSet<&'a [Operand]>;

pub fn real_values(program: &Program) -> Marks {
    let mut real = Marks::default();
    let mut flows = Flows::of_copies_and_letters(program);
    for (id, function) in &program.functions {
        // Pieces return each other's results, so their types must stay as they are.
        if function.general.is_none() || function.is_piece || function.pieces().next().is_some() {
            real.extend((0..function.results.len()).map(|index| Node::Result(id, index)));
        }
    }
    for (id, function) in program.functions.iter().filter(|(_, function)| function.general.is_some()) {
        let remainders = function.instructions().filter(|one| one.op == Op::REMAINDER);
        let remainders: Remainders<'_> = remainders.map(|one| &one.inputs[..]).collect();
        for block in function.blocks.values() {
            let mut can_guard = false;
            for instruction in &block.code {
                can_guard |= matches!(instruction.op, Op::Checkpoint(_));
                if matches!(instruction.op, Op::PACK | Op::UNPACK) {
                    flows.add(id, &instruction.inputs, instruction.output());
                }
                for &output in instruction.outputs.iter().filter(|&&output| function.types[output] == Type::Double) {
                    match real_if_any_of(instruction, &remainders) {
                        Some(inputs) if can_guard || instruction.op == Op::TO_DOUBLE => flows.add(id, inputs, output),
                        _ => _ = real.insert(Node::Value(id, output)),
                    }
                }
            }
        }
    }
    real.extend(flows.sources().filter(|&node| matches!(node, Node::Constant(constant) if is_fraction(constant))));
    flows.spread(&mut real, |_| true);
    real
}

/// Whether an operand is a constant double that no integer can stand for.
pub fn is_fraction(operand: Operand) -> bool {
    matches!(operand, Operand::Double(bits) if whole_constant(bits).is_none())
}

/// The inputs that decide whether a result is real. `None` if it is real anyway.
fn real_if_any_of<'i>(instruction: &'i Instruction, remainders: &Remainders<'_>) -> Option<&'i [Operand]> {
    let inputs = &instruction.inputs[..];
    let is_large = |input: &Operand| match *input {
        Operand::Double(bits) => whole_constant(bits).is_some_and(|factor| factor.unsigned_abs() > LARGEST_FACTOR),
        _ => false,
    };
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
