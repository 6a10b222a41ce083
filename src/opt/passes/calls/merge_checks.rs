//! Makes one test of a run of checks against a rising limit, as nested calls and pushes give.
//!
//! ```text
//! check frame <= @26000 else too_deep          if frame <= @25974 then b1 else b2
//! check frame <= @25974 else too_deep     →    b2 cold: both checks
//! ```
//!
//! It is safe because if the strictest of them passes, they all do, and nothing between them has an
//! effect. If it fails, the cold block goes through them in order, and blames the same symbol.

use crate::ir::BlockId;
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Exit, Function, Instruction, Op, Operand};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::edit::blocks::split_block;

pub fn run(function: &mut Function) -> bool {
    if function.general.is_some() || function.instructions().filter_map(bound).count() < 2 {
        return false;
    }
    let flow = ControlFlow::new(function);
    let mut waiting: Vec<BlockId> =
        flow.graph.order.iter().copied().filter(|&block| flow.is_hot(function, block)).collect();
    while let Some(id) = waiting.pop() {
        let code = &function.blocks[id].code;
        let Some(Run { first, last, tested, limit }) = (0..code.len()).find_map(|first| Run::at(code, first)) else {
            continue;
        };
        let origin = code[first].origin;
        let passed = split_block(function, id, first);
        let checks = function.blocks[passed].code.extract_if(..=last - first, |one| bound(one).is_some()).collect();
        let failed = function.add_block();
        function.blocks[failed].code = checks;
        function.blocks[failed].is_cold = true;
        function.blocks[id].exit =
            Exit::branch(Relation::LessOrEqual, [tested, limit], [passed.into(), failed.into()], origin);
        waiting.push(passed);
    }
    false
}

/// The operand and the limit of a check against a constant limit.
fn bound(instruction: &Instruction) -> Option<(Operand, Operand)> {
    match (instruction.op, &instruction.inputs[..]) {
        (Op::Check(Relation::LessOrEqual, _), &[tested, limit, Operand::Integer(_)]) if limit.integer().is_some() => {
            Some((tested, limit))
        }
        _ => None,
    }
}

/// Two or more checks of one operand, with nothing between them that anyone could notice.
struct Run {
    first: usize,
    last: usize,
    tested: Operand,
    limit: Operand,
}

impl Run {
    fn at(code: &[Instruction], first: usize) -> Option<Self> {
        let (tested, limit) = bound(&code[first])?;
        let mut run = Self { first, last: first, tested, limit };
        for (index, instruction) in code.iter().enumerate().skip(first + 1) {
            match bound(instruction) {
                Some((other, limit)) if other == tested => {
                    run.last = index;
                    run.limit = run.limit.min(limit);
                }
                _ if instruction.op.is_removable() => {}
                _ => break,
            }
        }
        if run.last > first { Some(run) } else { None }
    }
}
