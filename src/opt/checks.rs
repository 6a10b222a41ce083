//! Makes one test of a run of checks against a rising limit, as nested calls and pushes give.
//!
//! If the strictest of them passes, they all do. Only if it fails does a cold block go through
//! them in order, to find the symbol to blame.

use crate::ir::arithmetic::Relation;
use crate::ir::register::{Block, Exit, ExitKind, Instruction, Op, Operand, Program, Register, Test};
use crate::ir::{Kind, SiteId};

const AT_MOST: Test = Test::integers(Relation::LessOrEqual);

pub fn merge(program: &mut Program) {
    for id in program.call_graph().order {
        let function = &mut program.routines[id];
        let (graph, runs_once) = (function.graph(), function.heading.kind == Kind::Entry);
        let in_loops = graph.cyclic_nodes();
        let mut waiting: Vec<_> =
            graph.order.into_iter().filter(|&block| !runs_once || in_loops.contains(block)).collect();
        while let Some(id) = waiting.pop() {
            let block = &mut function.blocks[id];
            let Some(Run { first, last, register, limit, site }) =
                (0..block.code.len()).find_map(|first| Run::at(&block.code, first))
            else {
                continue;
            };
            let mut rest = block.code.split_off(first);
            let checks: Vec<Instruction> = rest.extract_if(..=last - first, |one| bound(one).is_some()).collect();
            let after = Block { code: rest, exit: block.exit.clone(), is_cold: block.is_cold };
            let blame = Block { code: checks, exit: Exit::new(ExitKind::Unreachable, &[], &[], site), is_cold: true };
            let targets = [after, blame].map(|block| function.blocks.push(block));
            function.blocks[id].exit =
                Exit::new(ExitKind::Branch(AT_MOST), &[register.into(), limit.into()], &targets, site);
            waiting.push(targets[0]);
        }
    }
}

fn bound(instruction: &Instruction) -> Option<(Register, i64)> {
    match (instruction.op, &instruction.inputs[..]) {
        (Op::Check(AT_MOST, _), &[Operand::Register(register), Operand::Constant(limit)]) => Some((register, limit)),
        _ => None,
    }
}

/// Two or more checks of one register, with nothing between them that anyone could notice.
struct Run {
    first: usize,
    last: usize,
    register: Register,
    limit: i64,
    site: SiteId,
}

impl Run {
    fn at(code: &[Instruction], first: usize) -> Option<Self> {
        let (register, limit) = bound(&code[first])?;
        let mut run = Self { first, last: first, register, limit, site: code[first].site };
        for (index, instruction) in code.iter().enumerate().skip(first + 1) {
            match bound(instruction) {
                Some((other, limit)) if other == register => (run.last, run.limit) = (index, run.limit.min(limit)),
                _ if instruction.op.is_removable() && !instruction.outputs.contains(&register) => {}
                _ => break,
            }
        }
        (run.last > first).then_some(run)
    }
}
