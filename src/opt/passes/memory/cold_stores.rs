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
use crate::ir::ssa::{
    Access, ExitKind, FRAME, Function, Instruction, Op, Operand, Program, Purpose, Store, Target, Type,
};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::frames::may_be_read;
use crate::opt::analysis::summaries::Summaries;
use crate::opt::edit::blocks::add_preheaders;
use crate::opt::edit::builder::Builder;
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes, Environment};

/// A bound on the stores that one function gains, which keeps its cold code within the size of a piece.
const MOST_STORES: usize = 400;

pub fn run(program: &mut Program, options: &Options) -> Changes {
    let mut changes = Changes::new();
    let may_stray = program.functions.values().flat_map(Function::instructions).any(|one| one.op == Op::NoteStray);
    if may_stray || may_be_read(program) || program.memory_outlasts_run() {
        return changes;
    }
    let summaries = Summaries::new(program);
    let environment = Environment { context: &program.context, summaries: &summaries, options };
    for (id, function) in program.functions.iter_mut().filter(|(_, function)| function.purpose == Purpose::Usual) {
        changes[id] = store_on_ways_out(function, environment);
    }
    changes
}

fn store_on_ways_out(function: &mut Function, environment: Environment<'_>) -> Change {
    let mut ways_out: Vec<BlockId> = Vec::new();
    for (id, block) in &function.blocks {
        if block.is_cold && matches!(block.exit.kind, ExitKind::Continue(_)) {
            ways_out.push(id);
        }
    }
    let letters = stored_letters(function);
    if !(1..=MOST_STORES).contains(&(ways_out.len() * letters.len())) {
        return Change::None;
    }

    let mut loaded: FxHashSet<Operand> = FxHashSet::default();
    for &block in &ways_out {
        let mut builder = Builder::at_end(function, block);
        for &(letter, kind) in &letters {
            let value = builder.load(Target::new(letter, FRAME), kind);
            builder.store(Target::new(letter, FRAME), value);
            loaded.insert(value);
        }
    }
    let flow = add_preheaders(function, ControlFlow::new(function));
    promote::run(function, &flow, environment);
    // Where a letter's value is not at hand, its load is still there, and the pair is of no use.
    let is_of_pair = |instruction: &Instruction| instruction.moved().is_some_and(|value| loaded.contains(&value));
    for block in ways_out {
        function.blocks[block].code.retain(|instruction| !is_of_pair(instruction));
    }
    Change::NeedsCleanUp
}

fn stored_letters(function: &Function) -> Vec<(Access, Type)> {
    let mut letters = Vec::new();
    for Store { target, value } in function.instructions().filter_map(Instruction::as_store) {
        let letter = (target.access, function.type_of(value));
        if target.is_letter() && target.index == FRAME.into() && !letters.contains(&letter) {
            letters.push(letter);
        }
    }
    letters
}
