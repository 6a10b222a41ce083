//! Speculation: assumes that no computed address names a letter, and guards that assumption.
//!
//! Any store in Mouse may change any letter, which would keep all letters in memory. But few
//! programs ever aim an array at a frame. So each function gets a fence, above all its letters, and
//! one comparison shows that an address is both in range and above the fence:
//!
//! ```text
//! check v2 <u 33554432 else bad_address         checkpoint 3()
//! store memory[v2], 7                      →    guard v2 in 26..33554431
//!                                               store fenced[v2], 7
//! ```
//!
//! Each function also gets a general copy, which is the code as it was. A guard that fails leaves
//! for good, and the general copy goes on from the last checkpoint: it reports the error, or makes
//! the access. Just-in-time compilers call this deoptimisation.
//!
//! It is safe because memory is up to date at each guard, and nothing with a side effect lies
//! between a checkpoint and its guards. So a guard may fail without need, and later passes are free
//! to make guards stricter and to move them earlier.
//!
//! A general copy may change the letters of its callers too. It sets a flag in the machine, and a
//! caller that keeps letters in registers across a call has a guard on that flag.

mod checkpoints;
mod constants;
mod fences;
mod pointers;

use crate::ir::interval::Interval;
use crate::ir::ssa::{Field, Function, Instruction, Op, Program, Purpose, Type};
use crate::ir::{self, BlockId};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::dataflow::{self, Problem};
use crate::opt::analysis::summaries::Summaries;
use crate::opt::analysis::value_flow::Node;
use crate::opt::edit::builder::Builder;
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes};

pub fn run(program: &mut Program, _: &Options) -> Changes {
    let pointers = pointers::to_letters(program);
    let constants = constants::forecast(program, !pointers.is_empty());
    let mut speculated = Vec::new();
    for id in program.functions.keys() {
        let general = program.functions.next_key();
        let function = &mut program.functions[id];
        if function.purpose != Purpose::Usual || function.general.is_some() {
            continue;
        }
        let flow = ControlFlow::new(function);
        let hot_blocks = flow.graph.order.iter().filter(|&&block| flow.is_hot(function, block));
        let hot_code = hot_blocks.flat_map(|&block| &function.blocks[block].code);
        if !may_need_guards(hot_code, program.context.cell) && constants[id].is_empty() {
            continue;
        }
        checkpoints::add(function, &flow.graph);
        let copy = Function { purpose: Purpose::General, ..function.clone() };
        function.general = Some(general);
        let is_pointer = |operand| pointers.contains(&Node::of(id, operand));
        fences::add(function, &flow, &program.context, is_pointer);
        constants::guard(function, &program.context, &constants[id]);
        program.functions.push(copy);
        speculated.push((id, flow));
    }
    let summaries = Summaries::new(program);
    let mut changes = Changes::new();
    for (id, flow) in speculated {
        changes[id] = Change::NeedsCleanUp;
        guard_calls(&mut program.functions[id], &flow, &summaries);
    }
    changes
}

/// In Mouse-2002, even code that runs once has to guard the whole numbers that it passes on.
pub fn may_need_guards<'a>(mut hot_code: impl Iterator<Item = &'a Instruction>, cell: ir::Type) -> bool {
    let needs_guard = |instruction: &Instruction| {
        matches!(instruction.op, Op::Call(_) | Op::Check(..))
            || instruction.target().is_some_and(|target| !target.is_letter())
    };
    cell == ir::Type::Double || hot_code.any(needs_guard)
}

/// Puts a guard after each call that may stray, if anything is loaded from memory afterwards.
fn guard_calls(function: &mut Function, flow: &ControlFlow, summaries: &Summaries) {
    let loads_later = dataflow::backward(&flow.graph, &mut LaterLoads(function), false);
    for &block in flow.graph.order.iter().filter(|&&block| flow.is_hot(function, block)).collect::<Vec<_>>() {
        let code = std::mem::take(&mut function.blocks[block].code);
        let last_load = code.iter().rposition(|instruction| is_load(instruction.op));
        let mut builder = Builder::at_end(function, block);
        let mut needs_guard = false;
        for (index, mut instruction) in code.into_iter().enumerate() {
            builder.origin = instruction.origin;
            if let Op::Call(call) = &mut instruction.op {
                let is_followed_by_load = last_load > Some(index) || loads_later[block] == Some(true);
                call.is_guarded = is_followed_by_load && summaries.of(call.callee).may_stray;
                needs_guard = call.is_guarded;
            }
            let is_checkpoint = matches!(instruction.op, Op::Checkpoint(_));
            builder.push(instruction);
            if is_checkpoint && std::mem::take(&mut needs_guard) {
                let strayed = builder.produce(Op::Read(Field::Strayed), &[], Type::Integer);
                builder.guard(strayed, Interval::exactly(0));
            }
        }
    }
}

fn is_load(op: Op) -> bool {
    matches!(op, Op::Load(access) if access.area.is_memory())
}

struct LaterLoads<'a>(&'a Function);

impl Problem<BlockId> for LaterLoads<'_> {
    type Fact = bool;

    fn transfer(&mut self, block: BlockId, later: bool) -> Option<bool> {
        Some(later || self.0.blocks[block].code.iter().any(|instruction| is_load(instruction.op)))
    }

    fn join(&self, known: &mut bool, arriving: &bool, _: (BlockId, BlockId)) -> bool {
        let is_news = *arriving && !*known;
        *known |= arriving;
        is_news
    }
}
