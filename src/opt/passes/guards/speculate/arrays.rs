//! Guesses where a program's arrays begin, from the constants that go into its addresses.
//!
//! A pointer that a recursion is given says nothing of its array. With this guess, one comparison with
//! a constant guards it. This is only a forecast: if it is wrong, a guard catches it.

use crate::ir::arithmetic::double;
use crate::ir::ssa::{Area, Op, Operand, Program};
use crate::opt::analysis::value_flow::{Flows, Node, Nodes, usual_functions};

/// A constant in an address is taken for the start of an array from this size on. Smaller ones are
/// more often the offsets of neighbours, or of letters.
pub const LOWEST_ARRAY: i64 = 256;

/// The lowest such constant, if there is one, and if any frame can move far enough for it to matter.
pub fn lowest_start(program: &Program) -> Option<i64> {
    if program.functions.values().all(|function| function.frames.high < LOWEST_ARRAY) {
        return None;
    }
    let nodes = Nodes::new(program);
    let mut in_addresses = nodes.no_marks();
    let mut sources = Flows::default();
    let mut constants: Vec<(Node, i64)> = Vec::new();
    let mut offsets = Vec::new();
    for (id, function) in usual_functions(program) {
        let mut goes_into = |operand: Operand, to: Node| match operand {
            Operand::Value(value) => sources.add(to, nodes.value(id, value)),
            Operand::Integer(constant) => constants.push((to, constant)),
            Operand::Double(bits) => constants.push((to, double(bits) as i64)),
            Operand::Address(_) | Operand::Null => {}
        };
        nodes.copies(program, id, &mut goes_into);
        let loads = nodes.letters(program, id, &mut goes_into);
        for instruction in function.instructions() {
            match (instruction.op, &instruction.inputs[..]) {
                (Op::ADD, inputs) | (Op::Convert(_), inputs) => {
                    for &input in inputs {
                        goes_into(input, nodes.value(id, instruction.output()));
                    }
                }
                (Op::SUBTRACT, &[y, _]) => goes_into(y, nodes.value(id, instruction.output())),
                (Op::Load(access) | Op::Store(access), &[Operand::Value(index), ..]) if access.area == Area::Memory => {
                    in_addresses.set.insert(nodes.value(id, index));
                    offsets.push(access.offset);
                }
                _ => {}
            }
        }
        sources.extend(loads.into_iter().chain(nodes.outputs(id, function)).map(|(from, to)| (to, from)));
    }
    sources.spread(&mut in_addresses, |_| true);
    let added = constants.into_iter().filter(|&(node, _)| in_addresses.set.contains(node));
    added.map(|(_, constant)| constant).chain(offsets).filter(|&constant| constant >= LOWEST_ARRAY).min()
}
