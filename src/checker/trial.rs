//! The runs that are made after each pass, and how their outcomes are compared.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::execution::{self, ForcedFailure, Record, Run};
use super::facts::Claims;
use super::machine::Outcome;
use super::oracle::Expectation;
use super::{Case, Failure, Report};
use crate::ir::ssa::Program;
use crate::ir::stack::Store;
use crate::opt::analysis::frames::FARTHEST_LETTER;
use crate::opt::{self, Code, Pass};

/// With a sample of the runs, those after one pass stop once they have taken so many steps. They
/// then cost about as much as the pass and its verification did.
const STEPS_AFTER_A_PASS: u64 = 800;
/// The last code that has guards, and the finished code, get this many times as much.
const MORE_AT_THE_END: u64 = 12;
/// With a sample of the runs, range analysis is tested after one in so many passes.
const RANGES_RARITY: u64 = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// After each pass some of the inputs and guards, which take turns.
    Sample,
    /// Every input, and each guard at its first time, its last and one between.
    Everything,
}

pub struct Trial<'a> {
    case: &'a Case,
    expectations: Vec<Expectation>,
    effort: Effort,
    /// The last pass that has run.
    pass: Pass,
    /// `dead-stores` has not run yet, so even the letters must end up as the interpreter's do.
    keeps_all_stores: bool,
    /// The highest frame of any run so far. The first runs, where nothing is inlined, are on every input.
    highest_frame: i64,
    has_expanded_guards: bool,
    /// No pass has drawn conclusions yet from the failure of a guard that has become a branch.
    can_force_failures: bool,
    report: Report,
    failure: Option<Failure>,
}

impl<'a> Trial<'a> {
    pub fn new(case: &'a Case, expectations: Vec<Expectation>, effort: Effort) -> Self {
        let report = Report { inputs: expectations.len(), ..Report::default() };
        Self {
            case,
            expectations,
            effort,
            pass: Pass::Parse,
            keeps_all_stores: true,
            highest_frame: 0,
            has_expanded_guards: false,
            can_force_failures: true,
            report,
            failure: None,
        }
    }

    pub fn observe(&mut self, pass: Pass, code: Code<'_>, has_changed: bool) {
        self.pass = pass;
        if has_changed {
            self.report.fired.push(pass.name());
        }
        let Code::Ssa(program) = code else { return };
        self.keeps_all_stores &= pass != Pass::DeadStores;
        self.has_expanded_guards |= pass == Pass::ExpandGuards;
        self.can_force_failures &= !(self.has_expanded_guards && pass == Pass::Ranges && has_changed);
        if pass == Pass::Slots {
            self.examine(program, u64::MAX);
        } else if pass == Pass::HoistGuards {
            self.examine(program, MORE_AT_THE_END * STEPS_AFTER_A_PASS);
        } else if has_changed {
            self.examine(program, STEPS_AFTER_A_PASS);
        }
    }

    pub fn finish(mut self, program: &Program) -> Result<Report, Failure> {
        self.examine(program, MORE_AT_THE_END * STEPS_AFTER_A_PASS);
        self.failure.map_or(Ok(self.report), Err)
    }

    /// The failure to report when the optimiser has panicked.
    pub fn interrupted(self, message: &str) -> Failure {
        let (pass, problem) = (self.pass.name(), format!("the next pass panics: {message}"));
        self.failure.unwrap_or(Failure::Wrong { pass, problem, details: String::new() })
    }

    fn examine(&mut self, program: &Program, budget: u64) {
        if self.failure.is_some() {
            return;
        }
        let verified = opt::verify(program).map_err(|flaw| (flaw, String::new()));
        if let Err((problem, details)) = verified.and_then(|()| self.make_runs(program, budget)) {
            let details = format!("{details}--- the code\n{program}");
            self.failure = Some(Failure::Wrong { pass: self.pass.name(), problem, details });
        }
    }

    /// The error has the problem, and the run that showed it.
    fn make_runs(&mut self, program: &Program, budget: u64) -> Result<(), (String, String)> {
        let is_sample = self.effort == Effort::Sample;
        // This serves as a random number, and yet a case always gets the same runs.
        let luck = hash((&self.case.files, self.report.runs)) >> 8;
        let claims = Claims::new(program, !is_sample || luck.is_multiple_of(RANGES_RARITY));
        let mut forced = Vec::new();
        let mut steps = 0;
        for turn in 0..self.expectations.len() {
            let input = (luck as usize + turn) % self.expectations.len();
            let record = self.run(program, &claims, input, None)?;
            for (&guard, &count) in record.guards.iter().filter(|_| self.can_force_failures) {
                let mut times = vec![1 + (luck % u64::from(count)) as u32];
                if !is_sample {
                    times.extend([1, count]);
                }
                forced.extend(times.into_iter().map(|time| (input, ForcedFailure { guard, time })));
            }
            self.highest_frame = self.highest_frame.max(record.highest_frame);
            steps += record.steps;
            if is_sample && steps > budget / 2 {
                break;
            }
        }
        if is_sample {
            // Each guard has its turn on one of the inputs, as far as the budget goes.
            forced.sort_by_key(|(_, failure)| (hash((failure.guard, luck)), failure.guard));
            forced.dedup_by_key(|(_, failure)| failure.guard);
        }
        for (input, failure) in forced {
            steps += self.run(program, &claims, input, Some(failure))?.steps;
            self.report.forced_failures += 1;
            if is_sample && steps > budget {
                break;
            }
        }
        Ok(())
    }

    fn run(
        &mut self,
        program: &Program,
        claims: &Claims,
        input: usize,
        forced: Option<ForcedFailure>,
    ) -> Result<Record, (String, String)> {
        self.report.runs += 1;
        let Expectation { input, outcome: expected, steps } = &self.expectations[input];
        // One operation of stack code can become a dozen instructions, with its checks and guards.
        let run = Run { input, host_calls: self.case.host_calls.as_deref(), most_steps: 1000 + 40 * steps, forced };
        let lowest_compared = match expected.error {
            _ if program.context.library => Some(0),
            // Nobody can see whether a store was made before an error, or would have been made after it.
            Some(_) => None,
            None if self.keeps_all_stores => Some(0),
            None => Some(self.highest_frame + FARTHEST_LETTER),
        };
        let compared = execution::execute(program, claims, run).and_then(|record| {
            compare(&record.outcome, expected, lowest_compared, program)?;
            Ok(record)
        });
        compared.map_err(|problem| {
            let mut details = format!("--- on the input\n{input}\n");
            if let Some(ForcedFailure { guard, time }) = forced {
                let block = &program.functions[guard.function].blocks[guard.block];
                let origin = block.code.get(guard.index).map_or(block.exit.origin, |guard| guard.origin);
                let place = program.context.sites[origin.site].place;
                details +=
                    &format!("with the guard at {}:{} made to fail at time {time}\n", place.line(), place.column());
            }
            (problem, details)
        })
    }
}

/// Memory is compared from `lowest` on, and the array if any memory is.
fn compare(found: &Outcome, expected: &Outcome, lowest: Option<i64>, program: &Program) -> Result<(), String> {
    let text = String::from_utf8_lossy;
    if found.output != expected.output {
        return Err(format!("the output differs: {:?} for {:?}", text(&found.output), text(&expected.output)));
    }
    if found.error != expected.error {
        let ending = |outcome: &Outcome| match outcome.error {
            Some((place, error)) => format!("`{error}` at {}:{}", place.line(), place.column()),
            None => "no error".into(),
        };
        return Err(format!("the ending differs: {} for {}", ending(found), ending(expected)));
    }
    if found.trace != expected.trace {
        return Err(format!("the trace differs: {:?} for {:?}", text(&found.trace), text(&expected.trace)));
    }
    let Some(lowest) = lowest else { return Ok(()) };
    for (store, lowest) in [(Store::Memory, lowest as u64), (Store::Array, 0)] {
        if let Some(address) = found.difference(expected, store, lowest, program.context.cell) {
            let [found, expected] = [found, expected].map(|outcome| outcome.machine.cells(store).get(address));
            return Err(format!("the {store:?} differs: cell {address} has {found} for {expected}"));
        }
    }
    Ok(())
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}

/// For code that no source stands behind: holds what a pass has made of it to the code before.
/// An input counts only if the facts that the code claimed before hold on it, and one must count.
#[cfg(test)]
pub fn compare_before_and_after(before: &Program, after: &Program, inputs: &[&str]) -> Result<(), String> {
    let (claims_before, claims_after) = (Claims::new(before, true), Claims::new(after, true));
    let mut excuses = Vec::new();
    for input in inputs {
        let run = Run { input, host_calls: None, most_steps: 100_000, forced: None };
        let expected = match execution::execute(before, &claims_before, run) {
            Ok(record) => record,
            Err(problem) => {
                excuses.push(problem);
                continue;
            }
        };
        let compare_run = |forced| {
            let found = execution::execute(after, &claims_after, Run { forced, most_steps: 400_000, ..run })?;
            let lowest = expected.outcome.error.is_none().then_some(expected.highest_frame + FARTHEST_LETTER);
            compare(&found.outcome, &expected.outcome, lowest, after).map(|()| found)
        };
        let located = |problem| format!("on the input {input:?}: {problem}");
        for &guard in compare_run(None).map_err(located)?.guards.keys() {
            compare_run(Some(ForcedFailure { guard, time: 1 })).map_err(located)?;
        }
    }
    if excuses.len() == inputs.len() {
        return Err(format!("the code before the pass is wrong on every input: {excuses:?}"));
    }
    Ok(())
}
