//! From stack code as parsed to register code that is ready for Cranelift.
//!
//! No pass may change what a program prints, which error it meets, or where.

mod bind;
mod checks;
mod conditions;
mod frames;
mod heads;
mod induction;
mod inline;
mod liveness;
mod loops;
mod partition;
mod ranges;
mod recursion;
mod saves;
mod selects;
mod simplify;
mod slots;
mod tail_calls;
mod usage;
mod variables;
mod verify;

use self::liveness::Liveness;
use crate::ir::{register, stack};

/// A stage of the IR, in the order of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Pass {
    Parse,
    Heads,
    Bind,
    Inline,
    Slots,
    Partition,
    Simplify,
    Conditions,
    Ranges,
    Fences,
    Promote,
    DeadStores,
    TailCalls,
    Recursion,
    Selects,
    Induction,
    MergeChecks,
    Rotate,
    Unroll,
    Saves,
}

/// Sees the IR after each pass.
pub type Observer<'a> = dyn FnMut(Pass, &dyn std::fmt::Display) + 'a;

/// Runs every pass or, without `optimise`, only those that code generation needs.
pub fn run(mut program: stack::Program, optimise: bool, observe: &mut Observer<'_>) -> register::Program {
    observe(Pass::Parse, &program);
    if optimise {
        heads::run(&mut program);
        observe(Pass::Heads, &program);
    }
    let mut program = bind::run(program, optimise);
    observe(Pass::Bind, &program);
    if optimise {
        inline::run(&mut program);
        observe(Pass::Inline, &program);
    }

    let mut pipeline = Pipeline { program: slots::run(program), observe };
    pipeline.pass(Pass::Slots, |_| {});
    pipeline.pass(Pass::Partition, partition::run);
    if optimise {
        pipeline.pass(Pass::Simplify, simplify::run);
        pipeline.pass(Pass::Conditions, conditions::split);
        let memory = pipeline.pass(Pass::Ranges, ranges::run);
        pipeline.pass(Pass::Fences, |program| variables::fence(program, &memory));
        pipeline.pass(Pass::Promote, |program| variables::promote(program, &memory));
        pipeline.pass(Pass::DeadStores, |program| variables::remove_dead_stores(program, &memory));
        let pure = recursion::pure_functions(&pipeline.program);
        pipeline.pass(Pass::TailCalls, |program| tail_calls::run(program, &pure));
        pipeline.pass(Pass::Recursion, |program| recursion::run(program, &pure));
        pipeline.pass(Pass::Selects, selects::run);
        pipeline.pass(Pass::Induction, induction::run);
        pipeline.pass(Pass::MergeChecks, checks::merge);
        pipeline.pass(Pass::Rotate, loops::rotate);
        pipeline.pass(Pass::Unroll, loops::unroll);
        pipeline.pass(Pass::Saves, saves::run);
    }
    pipeline.program
}

struct Pipeline<'a, 'b> {
    program: register::Program,
    observe: &'a mut Observer<'b>,
}

impl Pipeline<'_, '_> {
    fn pass<T>(&mut self, pass: Pass, run: impl FnOnce(&mut register::Program) -> T) -> T {
        let result = run(&mut self.program);
        if cfg!(debug_assertions) {
            verify::run(&self.program, pass);
        }
        (self.observe)(pass, &self.program);
        result
    }
}
