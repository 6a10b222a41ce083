//! Guesses where a program's arrays begin, from the constants that go into its addresses.
//!
//! A pointer that a recursion is given says nothing of its array. With this guess, one comparison with
//! a constant guards it. This is only a forecast: if it is wrong, a guard catches it.

use crate::ir::arithmetic::double;
use crate::ir::ssa::{Area, Op, Operand, Program};
use crate::opt::analysis::value_flow::{Flows, Marks, Node, usual_functions};

/// A constant in an address is taken for the start of an array from this size on. Smaller ones are
/// more often the offsets of neighbours, or of letters.
pub const LOWEST_ARRAY: i64 = 256;

/// The lowest such constant, if there is one, and if any frame can move far enough for it to matter.
pub fn lowest_start(program: &Program) -> Option<i64> {
    if program.functions.values().all(|function| function.frames.high < LOWEST_ARRAY) {
        return None;
    }
    let mut flows = Flows::of_copies_and_letters(program);
    let mut in_addresses = Marks::default();
    for (id, function) in usual_functions(program) {
        for instruction in function.instructions() {
            match (instruction.op, &instruction.inputs[..]) {
                (Op::ADD | Op::Convert(_), inputs) => flows.add(id, inputs, instruction.output()),
                (Op::SUBTRACT, &[y, _]) => flows.add(id, &[y], instruction.output()),
                (Op::Load(access) | Op::Store(access), &[Operand::Value(index), ..]) if access.area == Area::Memory => {
                    in_addresses.extend([Node::of(id, index), Node::of(id, access.offset)]);
                }
                _ => {}
            }
        }
    }
    flows.reversed().spread(&mut in_addresses, |_| true);
    let constants = in_addresses.into_iter().filter_map(|node| match node {
        Node::Constant(Operand::Integer(constant)) => Some(constant),
        Node::Constant(Operand::Double(bits)) => Some(double(bits) as i64),
        _ => None,
    });
    constants.filter(|&constant| constant >= LOWEST_ARRAY).min()
}
