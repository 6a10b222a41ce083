//! Runs the passes in their order, and cleans up and verifies after each.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::SecondaryMap;

use super::analysis::control_flow::ControlFlow;
use super::analysis::summaries::Summaries;
use super::edit::blocks::{add_preheaders, remove_unreachable_functions};
use super::options::Options;
use super::passes::environment::{Change, Environment, clean_up};
use super::stack::{bind, heads};
use super::table::{FunctionWork, Pass, ProgramWork, SCHEDULE, Scope, Work};
use super::{construct, verify};
use crate::ir::ssa::{Function, Program, Purpose};
use crate::ir::{RoutineId, stack};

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

/// Is shown the code after each pass that runs, and told whether the pass has changed it.
pub type Observer<'a> = dyn FnMut(Pass, Code<'_>, bool) + 'a;

pub fn run(mut program: stack::Program, options: &Options, observe: &mut Observer<'_>) -> Program {
    let times = |pass| if options.repeated.contains(&pass) { 2 } else { 1 };
    observe(Pass::Parse, Code::Stack(&program), true);
    if options.runs(Pass::Heads) {
        let mut has_changed = false;
        for _ in 0..times(Pass::Heads) {
            has_changed |= heads::run(&mut program);
        }
        observe(Pass::Heads, Code::Stack(&program), has_changed);
    }
    // The next two have to run in some form. Left out, they do the least that they can.
    let program = bind::run(program, options.runs(Pass::Bind));
    observe(Pass::Bind, Code::Stack(&program), true);
    let mut program = construct::run(program, !options.disabled.contains(&Pass::Slots));
    remove_unreachable_functions(&mut program);
    let mut pipeline = Pipeline::new(program, options);
    pipeline.verify_after(Pass::Slots);
    observe(Pass::Slots, Code::Ssa(&pipeline.program), true);

    for &(pass, scope) in SCHEDULE {
        if options.runs(pass) {
            let mut has_changed = false;
            for _ in 0..times(pass) {
                has_changed |= pipeline.run_pass(pass, scope);
            }
            observe(pass, Code::Ssa(&pipeline.program), has_changed);
        }
    }
    remove_unreachable_functions(&mut pipeline.program);
    pipeline.program
}

/// SSA code on its way through the passes, with the answers that are still true of it.
pub struct Pipeline<'a> {
    pub program: Program,
    options: &'a Options,
    /// A pass over functions never makes them touch more, so only a pass over the program spoils these.
    summaries: Option<Summaries>,
    flows: SecondaryMap<RoutineId, Option<ControlFlow>>,
}

impl<'a> Pipeline<'a> {
    pub fn new(program: Program, options: &'a Options) -> Self {
        Self { program, options, summaries: None, flows: SecondaryMap::new() }
    }

    /// Says whether the pass changed anything.
    pub fn run_pass(&mut self, pass: Pass, scope: Scope) -> bool {
        let has_changed = match pass.work() {
            Work::OnStackCode => false,
            Work::Functions(work) => self.over_functions(work, scope, false),
            Work::WithPreheaders(work) => self.over_functions(work, scope, true),
            Work::Program(work) => self.over_program(work),
        };
        self.verify_after(pass);
        has_changed
    }

    fn over_functions(&mut self, work: FunctionWork, scope: Scope, with_preheaders: bool) -> bool {
        let (program, options) = (&mut self.program, self.options);
        let summaries = self.summaries.get_or_insert_with(|| Summaries::new(program));
        let environment = Environment { context: &program.context, summaries, options };
        let mut has_changed = false;
        for (id, function) in &mut program.functions {
            if function.purpose != Purpose::Usual || (scope == Scope::Recursions && !summaries.is_recursive(id)) {
                continue;
            }
            let mut flow = self.flows[id].take().unwrap_or_else(|| ControlFlow::new(function));
            if with_preheaders {
                flow = add_preheaders(function, flow);
            }
            let before = options.verify.then(|| function.fingerprint());
            let change = work(function, &flow, environment);
            match change {
                Change::None => {
                    assert!(before.is_none_or(|before| before == function.fingerprint()), "a pass hides a change");
                    self.flows[id] = Some(flow);
                }
                Change::Tidy => {}
                Change::NeedsCleanUp => clean_up(function, &program.context, options),
            }
            has_changed |= change != Change::None;
        }
        has_changed
    }

    fn over_program(&mut self, work: ProgramWork) -> bool {
        let (program, options) = (&mut self.program, self.options);
        let fingerprints =
            Vec::from_iter(program.functions.values().filter(|_| options.verify).map(Function::fingerprint));
        let changes = work(program, options);
        for ((id, function), before) in program.functions.iter().zip(fingerprints) {
            assert!(changes[id] != Change::None || before == function.fingerprint(), "a pass hides a change");
        }
        if changes.values().all(|&change| change == Change::None) {
            return false;
        }
        for (id, function) in &mut program.functions {
            // A general copy stays as it is, since its checkpoints must match those of its function.
            if changes[id] == Change::NeedsCleanUp && function.purpose == Purpose::Usual {
                clean_up(function, &program.context, options);
            }
        }
        remove_unreachable_functions(program);
        self.summaries = None;
        self.flows.clear();
        true
    }

    fn verify_after(&self, pass: Pass) {
        if self.options.verify
            && let Err(flaw) = verify::program(&self.program)
        {
            panic!("after `{}`: {flaw}\n{}", pass.name(), self.program);
        }
    }
}
