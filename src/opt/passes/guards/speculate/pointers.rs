//! Finds the values that come from the address of a letter, as in `a i. + .` or `#S,x;`.
//!
//! A guard on such an address would fail at once, so its access stays one that may name any cell.
//! This is only a forecast: if it misses an address, a guard catches it.

use super::fences::end_of_letters;
use crate::ir::FRAME_CELLS;
use crate::ir::ssa::{Op, Operand, Program};
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::value_flow::{Flows, Marks, Node, usual_functions};

pub fn to_letters(program: &Program) -> Marks {
    let mut pointers = Marks::default();
    if !program.functions.values().any(|function| function.instructions().any(|one| one.op == Op::TO_INTEGER)) {
        return pointers;
    }
    let mut flows = Flows::of_copies_and_letters(program);
    for (id, function) in usual_functions(program) {
        let end_of_letters = end_of_letters(function, &program.context).max(FRAME_CELLS);
        let definitions = Definitions::new(function);
        for instruction in function.instructions().filter(|instruction| instruction.op.is_pure()) {
            let output = instruction.output();
            match (instruction.op, &instruction.inputs[..]) {
                (Op::TO_INTEGER, _) => _ = pointers.insert(Node::Value(id, output)),
                // `Z 1 +` is a way to name the memory above the main program's letters.
                (Op::ADD, &[start, Operand::Integer(offset)])
                    if offset >= end_of_letters
                        && matches!(definitions.operation(start), Some((Op::TO_INTEGER, _))) => {}
                (Op::ADD, inputs) => flows.add(id, inputs, output),
                (Op::SUBTRACT | Op::Convert(_), &[y, ..]) => flows.add(id, &[y], output),
                _ => {}
            }
        }
    }
    flows.spread(&mut pointers, |_| true);
    pointers
}
