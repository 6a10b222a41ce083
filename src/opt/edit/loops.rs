//! Adds parameters to loops.

use crate::ir::ssa::{Function, Operand, Value};
use crate::opt::analysis::induction::Induction;

/// Adds a parameter to a loop's header. It begins as `first`, and `next` says what it becomes.
pub fn carry(
    function: &mut Function,
    induction: &Induction<'_>,
    first: Operand,
    next: impl FnOnce(&mut Function, Value) -> Operand,
) -> Value {
    let parameter = function.add_parameter(induction.header(), function.type_of(first));
    let next = next(function, parameter);
    for (from, argument) in [(induction.preheader, first), (induction.latch, next)] {
        for edge in function.blocks[from].exit.edges.iter_mut().filter(|edge| edge.target == induction.header()) {
            edge.arguments.push(argument);
        }
    }
    parameter
}
