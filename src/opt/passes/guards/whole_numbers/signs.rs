//! Finds out whether a program's arrays may hold negative numbers. If not, a cell has a cheaper guard,
//! and so has what is computed from it.

use crate::ir::arithmetic::{Unary, double};
use crate::ir::ssa::{Area, Instruction, Op, Operand, Program};
use crate::opt::analysis::value_flow::{Flows, Marks, Node, usual_functions};

pub fn arrays_are_signed(program: &Program) -> bool {
    let mut signed = Marks::default();
    let mut flows = Flows::of_copies_and_letters(program);
    let mut stored = Vec::new();
    for (id, function) in usual_functions(program) {
        for instruction in function.instructions() {
            if let Some(store) = instruction.as_store().filter(|store| is_computed(store.target.access.area)) {
                stored.push(Node::of(id, store.value));
            }
            for &output in &instruction.outputs {
                match negative_if_any_of(instruction) {
                    Some(inputs) => flows.add(id, inputs, output),
                    None => _ = signed.insert(Node::Value(id, output)),
                }
            }
        }
    }
    signed.extend(flows.sources().filter(is_negative_constant));
    flows.spread(&mut signed, |_| true);
    stored.iter().any(|node| signed.contains(node) || is_negative_constant(node))
}

fn is_computed(area: Area) -> bool {
    matches!(area, Area::Memory | Area::Fenced | Area::Array)
}

fn is_negative_constant(node: &Node) -> bool {
    match *node {
        Node::Constant(Operand::Integer(constant)) => constant < 0,
        Node::Constant(Operand::Double(bits)) => double(bits) < 0.0,
        _ => false,
    }
}

/// The inputs that decide whether a result may be negative. `None` if it may be anyway.
fn negative_if_any_of(instruction: &Instruction) -> Option<&[Operand]> {
    match instruction.op {
        Op::SUBTRACT | Op::Unary(Unary::Negate) => None,
        Op::Service(service) if service.on_bits().is_none() => None,
        Op::Load(access) if !matches!(access.area, Area::Letter | Area::Fenced | Area::Array) => None,
        Op::REMAINDER => Some(&instruction.inputs[..1]),
        Op::Compare(_) | Op::Unary(Unary::Absolute) | Op::Load(_) | Op::Call(_) => Some(&[]),
        _ => Some(&instruction.inputs),
    }
}
