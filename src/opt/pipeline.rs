//! Runs the passes, and cleans up and verifies after each.

use std::fmt::{self, Display, Formatter};

use super::analysis::summaries::Summaries;
use super::edit::blocks::{remove_unreachable_blocks, remove_unreachable_functions};
use super::options::{Options, Pass};
use super::passes::environment::Environment;
use super::passes::values::simplify;
use super::stack::{bind, heads};
use super::table::{self, SCHEDULE, Work};
use super::{construct, verify};
use crate::ir::ssa::{Function, Program, Purpose};
use crate::ir::{Context, stack};

/// A program in either of its forms.
#[derive(Clone, Copy)]
pub enum Code<'a> {
    Stack(&'a stack::Program),
    Ssa(&'a Program),
}

impl Display for Code<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stack(program) => program.fmt(f),
            Self::Ssa(program) => program.fmt(f),
        }
    }
}

/// Sees the code after each pass that runs.
pub type Observer<'a> = dyn FnMut(Pass, Code<'_>) + 'a;

pub fn run(mut program: stack::Program, options: &Options, observe: &mut Observer<'_>) -> Program {
    debug_assert!(table::schedule_is_in_order());
    observe(Pass::Parse, Code::Stack(&program));
    if runs(Pass::Heads, options) {
        for _ in 0..times(Pass::Heads, options) {
            heads::run(&mut program);
        }
        observe(Pass::Heads, Code::Stack(&program));
    }
    // The next two have to run in some form. Left out, they do the least that they can.
    let program = bind::run(program, runs(Pass::Bind, options));
    observe(Pass::Bind, Code::Stack(&program));
    let mut program = construct::run(program, !options.disabled.contains(&Pass::Slots));
    remove_unreachable_functions(&mut program);
    verify_if_wanted(&program, Pass::Slots, options);
    observe(Pass::Slots, Code::Ssa(&program));

    let mut summaries = None;
    for &pass in SCHEDULE.iter().filter(|&&pass| runs(pass, options)) {
        for _ in 0..times(pass, options) {
            run_pass(pass, &mut program, options, &mut summaries);
            verify_if_wanted(&program, pass, options);
        }
        observe(pass, Code::Ssa(&program));
    }
    remove_unreachable_functions(&mut program);
    program
}

fn runs(pass: Pass, options: &Options) -> bool {
    let mut needed = vec![pass];
    while let Some(next) = needed.last().and_then(|&last| table::row(last)?.needs).filter(|next| !needed.contains(next))
    {
        needed.push(next);
    }
    (options.optimise || pass == Pass::Partition) && !needed.iter().any(|pass| options.disabled.contains(pass))
}

fn times(pass: Pass, options: &Options) -> usize {
    if options.repeated.contains(&pass) { 2 } else { 1 }
}

/// A pass over functions never makes them touch more, so `summaries` stay true until the next pass
/// over the program.
pub fn run_pass(pass: Pass, program: &mut Program, options: &Options, summaries: &mut Option<Summaries>) {
    let Some(row) = table::row(pass) else { return };
    match row.work {
        Work::Function(work) => {
            let summaries = summaries.get_or_insert_with(|| Summaries::new(program));
            let environment = Environment { context: &program.context, summaries, costs: options.costs };
            for function in program.functions.values_mut().filter(|function| function.purpose == Purpose::Usual) {
                if work(function, environment) {
                    clean_up(function, &program.context, options);
                }
            }
        }
        Work::Program(work) => {
            let sizes: Vec<usize> =
                program.functions.values().map(|function| function.instructions().count()).collect();
            work(program, options);
            *summaries = None;
            for (function, size) in program.functions.values_mut().zip(sizes) {
                // A general copy stays as it is, since its checkpoints must match those of its function.
                let is_changed = function.purpose == Purpose::Usual && function.instructions().count() != size;
                if is_changed && pass != Pass::Inline {
                    clean_up(function, &program.context, options);
                }
            }
            remove_unreachable_functions(program);
        }
    }
}

fn clean_up(function: &mut Function, context: &Context, options: &Options) {
    if runs(Pass::Simplify, options) {
        simplify::run(function, context);
    } else {
        remove_unreachable_blocks(function);
    }
}

fn verify_if_wanted(program: &Program, pass: Pass, options: &Options) {
    if options.verify
        && let Err(flaw) = verify::program(program)
    {
        panic!("after {pass:?}: {flaw}\n{program}");
    }
}
