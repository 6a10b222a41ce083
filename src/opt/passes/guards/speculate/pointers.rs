//! Finds the values that come from the address of a letter, as in `a i. + .` or `#S,x;`.
//!
//! A guard on such an address would fail at once, so its access stays one that may name any cell.
//! This is only a forecast: if it misses an address, a guard catches it.

use super::fences::end_of_letters;
use crate::ir::FRAME_CELLS;
use crate::ir::ssa::{Op, Operand, Program};
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::value_flow::{Flows, Marks, Nodes, usual_functions};

pub fn to_letters(program: &Program) -> Marks {
    let nodes = Nodes::new(program);
    let mut pointers = nodes.no_marks();
    if !program.functions.values().any(|function| function.instructions().any(|one| one.op == Op::TO_INTEGER)) {
        return pointers;
    }
    let mut flows = Flows::default();
    for (id, function) in usual_functions(program) {
        let mut flow_from = |operand: Operand, to| {
            if let Operand::Value(value) = operand {
                flows.add(nodes.value(id, value), to);
            }
        };
        nodes.copies(program, id, &mut flow_from);
        let loads = nodes.letters(program, id, &mut flow_from);
        let end_of_letters = end_of_letters(function, &program.context).max(FRAME_CELLS);
        let definitions = Definitions::new(function);
        for instruction in function.instructions().filter(|instruction| instruction.op.is_pure()) {
            let output = nodes.value(id, instruction.output());
            match (instruction.op, &instruction.inputs[..]) {
                (Op::TO_INTEGER, _) => pointers.set.insert(output),
                // `Z 1 +` is a way to name the memory above the main program's letters.
                (Op::ADD, &[start, Operand::Integer(offset)])
                    if offset >= end_of_letters
                        && matches!(definitions.operation(start), Some((Op::TO_INTEGER, _))) => {}
                (Op::ADD, &[y, x]) => {
                    flow_from(y, output);
                    flow_from(x, output);
                }
                (Op::SUBTRACT | Op::Convert(_), &[y, ..]) => flow_from(y, output),
                _ => {}
            }
        }
        flows.extend(loads);
        flows.extend(nodes.outputs(id, function));
    }
    flows.spread(&mut pointers, |_| true);
    pointers
}
