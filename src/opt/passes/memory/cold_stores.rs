//! Partial dead store elimination: letters are stored on the way out to the general copy, so that the
//! usual path need not store them for its sake.
//!
//! ```text
//!     store letter[frame], v1                     store letter[frame], v1     ; now a dead store
//!     if v1 > 0 then b1 else b2                   if v1 > 0 then b1 else b2
//! b2 cold:                               →    b2 cold:
//!     continue macro_F.2(frame, 0)                store letter[frame], v1
//!                                                 continue macro_F.2(frame, 0)
//! ```
//!
//! It is safe because each new store writes what its cell holds already. `promote` says what that is,
//! and is right as long as no store can stray into a frame. `dead-stores` does the rest. It can do
//! nothing where a computed address may read a frame, so neither is anything done here.

use rustc_hash::FxHashSet;

use super::promote;
use crate::ir::BlockId;
use crate::ir::ssa::{Access, Area, ExitKind, FRAME, Function, Instruction, Op, Operand, Program, Purpose};
use crate::opt::analysis::frames::may_be_read;
use crate::opt::analysis::summaries::Summaries;
use crate::opt::costs::Costs;
use crate::opt::edit::builder::Builder;
use crate::opt::passes::environment::Environment;

/// A bound on the stores that one function gains.
const MOST_STORES: usize = 400;

pub fn run(program: &mut Program, costs: Costs) {
    let may_stray = program.functions.values().flat_map(Function::instructions).any(|one| one.op == Op::NoteStray);
    if may_stray || may_be_read(program) || program.memory_outlasts_run() {
        return;
    }
    let summaries = Summaries::new(program);
    let environment = Environment { context: &program.context, summaries: &summaries, costs };
    for function in program.functions.values_mut().filter(|function| function.purpose == Purpose::Usual) {
        store_on_ways_out(function, environment);
    }
}

fn store_on_ways_out(function: &mut Function, environment: Environment<'_>) {
    let mut ways_out: Vec<BlockId> = Vec::new();
    for (id, block) in &function.blocks {
        if block.is_cold && matches!(block.exit.kind, ExitKind::Continue(_)) {
            ways_out.push(id);
        }
    }
    let letters = stored_letters(function);
    if !(1..=MOST_STORES).contains(&(ways_out.len() * letters.len())) {
        return;
    }

    let mut loaded: FxHashSet<Operand> = FxHashSet::default();
    for &block in &ways_out {
        let mut builder = Builder::at_end(function, block);
        for &letter in &letters {
            let value = builder.produce(Op::Load(letter), &[FRAME.into()], environment.context.cell.into());
            builder.emit(Op::Store(letter), &[FRAME.into(), value]);
            loaded.insert(value);
        }
    }
    promote::run(function, environment);
    // Where a letter's value is not at hand, its load is still there, and the pair is of no use.
    let is_of_pair = |instruction: &Instruction| match instruction.op {
        Op::Load(_) => loaded.contains(&instruction.outputs[0].into()),
        Op::Store(_) => loaded.contains(&instruction.inputs[1]),
        _ => false,
    };
    for block in ways_out {
        function.blocks[block].code.retain(|instruction| !is_of_pair(instruction));
    }
}

fn stored_letters(function: &Function) -> Vec<Access> {
    let mut letters = Vec::new();
    for instruction in function.instructions() {
        if let Op::Store(access) = instruction.op
            && access.area == Area::Letter
            && instruction.inputs[0] == FRAME.into()
            && !letters.contains(&access)
        {
            letters.push(access);
        }
    }
    letters
}
