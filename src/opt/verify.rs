//! Checks, between passes in debug builds, that register code is well formed.

use super::{Liveness, Pass};
use crate::ir::START;
use crate::ir::register::{ExitKind, Op, Program};
use crate::ir::stack::Callee;

pub fn run(program: &Program, after: Pass) {
    for id in program.call_graph().order {
        let function = &program.routines[id];
        let require = |holds: bool, what: &str| assert!(holds, "after {after:?}, in {}: {what}", function.heading.name);
        let graph = function.graph();
        require(graph.predecessors[START].is_empty(), "something jumps to the first block");
        let needed = Liveness::new(function, &graph);
        require(
            needed.at_start(START).iter().all(|register| function.parameters.contains(register)),
            "a register may be read before it is written",
        );
        for block in graph.order.iter().map(|&block| &function.blocks[block]) {
            for instruction in &block.code {
                if let Op::Call { callee: Callee::Direct(callee), .. } = instruction.op {
                    let callee = &program.routines[callee];
                    require(instruction.inputs.len() == callee.parameters.len(), "a call has the wrong arguments");
                    require(instruction.outputs.len() == callee.results.len(), "a call has the wrong results");
                }
            }
            let returns = block.exit.kind == ExitKind::Return;
            require(!returns || block.exit.inputs.len() == function.results.len(), "a return has the wrong results");
        }
    }
}
