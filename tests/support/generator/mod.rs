//! Random programs that go where an optimiser can be wrong, and the check that it is not.
//!
//! Each program is written from the grammar in `rules/`, interpreted, and then built and run in two
//! ways. Its output, its status and the first line of its error must be the interpreter's.

mod builds;
mod expectation;
pub mod grammar;
pub mod random;
pub mod sample;
pub mod shrink;
pub mod variation;

use std::collections::BTreeMap;
use std::io::Write;
use std::time::{Duration, Instant};

use self::builds::Workbench;
use self::random::Random;
pub use self::sample::Kind;
use self::sample::Sample;
use super::{Outcome, Platform};

/// How often a long run says how far it has come.
const REPORTS: Duration = Duration::from_secs(30);
const FINISHED: &str = "ran to the end";

/// Holds `count` executables of one dialect to the interpreter.
pub fn compare(dialect: &'static str, platform: Platform, count: u64, seed: u64) {
    Campaign { kinds: &[Kind::executable(dialect)], platform, count, seed }.run();
}

/// Programs with consecutive seeds, each of one of these kinds.
pub struct Campaign<'a> {
    pub kinds: &'a [Kind],
    pub platform: Platform,
    pub count: u64,
    /// That of the first program.
    pub seed: u64,
}

impl Campaign<'_> {
    /// Panics at the first program that differs, with the shortest form of it that still does.
    pub fn run(&self) {
        let workbench = Workbench::new(self.platform);
        let mut tally = Tally::new();
        let mut seed = self.seed;
        while tally.agreed < self.count {
            match self.try_seed(seed, &workbench) {
                Some(outcome) => tally.add(&outcome),
                None => tally.endless += 1,
            }
            seed += 1;
            if tally.reported.elapsed() > REPORTS {
                // Unlike `eprintln!`, this gets past the test harness while the test still runs.
                let _ = writeln!(std::io::stderr(), "{}", tally.report(self.count));
            }
        }
        println!("{}", tally.report(self.count));
        let finished = tally.endings.get(FINISHED).copied().unwrap_or(0);
        assert!(finished >= self.count / 3, "too few programs get far enough to test much");
    }

    /// Gives what the program does, unless the interpreter cannot tell.
    fn try_seed(&self, seed: u64, workbench: &Workbench) -> Option<Outcome> {
        let mut random = Random::new(seed);
        let mut sample = Sample::new(random.pick(self.kinds), &mut random);
        sample.write_to(&workbench.folder);
        if random.one_in(8) {
            sample.tighten(&mut random, &workbench.folder);
        }
        let expected = sample
            .interpret(&workbench.folder)
            .unwrap_or_else(|errors| panic!("the grammar is wrong, as seed {seed} shows:\n{errors}"))?;

        for options in builds::choose(&mut random, self.platform) {
            let Some(first_seen) = difference(&sample, &options, &expected, workbench) else { continue };
            let judge = |sample: &Sample| {
                sample.write_to(&workbench.folder);
                difference(sample, &options, &sample.interpret(&workbench.folder).ok()??, workbench)
            };
            // A shorter program must fail in the same way, and not just be refused.
            let fails_alike =
                |seen: String| seen.lines().take(2).map(words_of).eq(first_seen.lines().take(2).map(words_of));
            let sample = shrink::shrink(sample, |shorter| judge(shorter).is_some_and(fails_alike));
            let command = workbench.arguments(&sample, &options).join(" ");
            let seen = judge(&sample).unwrap_or(first_seen);
            panic!("seed {seed}, after {} that agree\nmousec {command}\n{sample}--- {seen}", seed - self.seed);
        }
        Some(expected)
    }
}

/// The start of a line of a report, before any details.
fn words_of(line: &str) -> &str {
    line.split([':', '(']).next().unwrap_or(line)
}

/// How the program goes wrong when it is built with these options, if it does.
fn difference(sample: &Sample, options: &[String], expected: &Outcome, workbench: &Workbench) -> Option<String> {
    let found = match workbench.try_out(sample, options) {
        Ok(behaviour) => behaviour,
        Err(problem) => return Some(problem),
    };
    if found.outcome != *expected {
        return Some(format!("the outcomes differ\ninterpreted: {expected:?}\ncompiled:    {:?}", found.outcome));
    }
    // The interpreter's interface does not show memory after an error, so `-O0` stands in for it.
    let memory = found.memory?;
    let plain = match workbench.try_out(sample, &["-O0".into()]) {
        Ok(behaviour) => behaviour.memory.unwrap_or_else(|| "no error".into()),
        Err(problem) => return Some(format!("at -O0, {problem}")),
    };
    (memory != plain).then(|| format!("the memory differs\nat -O0: {plain}\nhere:   {memory}"))
}

/// How the programs so far have ended.
struct Tally {
    agreed: u64,
    /// Those that were not built, since they did not end.
    endless: u64,
    endings: BTreeMap<&'static str, u64>,
    started: Instant,
    reported: Instant,
}

impl Tally {
    fn new() -> Self {
        Self { agreed: 0, endless: 0, endings: BTreeMap::new(), started: Instant::now(), reported: Instant::now() }
    }

    fn add(&mut self, outcome: &Outcome) {
        let errors = ["stack underflow", "stack overflow", "division by zero", "out of range", "nested too deep"];
        let error = errors.into_iter().find(|words| outcome.stderr.contains(words));
        let ending = if outcome.status == Some(0) { FINISHED } else { error.unwrap_or("other errors") };
        *self.endings.entry(ending).or_default() += 1;
        self.agreed += 1;
    }

    fn report(&mut self, wanted: u64) -> String {
        self.reported = Instant::now();
        let thread = std::thread::current();
        let endings: Vec<String> = self.endings.iter().map(|(ending, count)| format!("{count} {ending}")).collect();
        format!(
            "{}: {} of {wanted} agree, in {:.1} ms each: {}; {} more did not end",
            thread.name().unwrap_or("programs"),
            self.agreed,
            self.started.elapsed().as_secs_f64() * 1000.0 / self.agreed.max(1) as f64,
            endings.join(", "),
            self.endless,
        )
    }
}
