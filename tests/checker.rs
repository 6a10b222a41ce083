//! Generated programs must pass the checker of `src/checker`, which runs them after each pass.
//!
//! `MOUSEC_PROGRAMS` is the number of programs, and `MOUSEC_SEED` the seed of the first. For a long run:
//!
//! ```sh
//! MOUSEC_PROGRAMS=1000000 MOUSEC_SEED=1000000 cargo test --release --test checker
//! ```

mod support;

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use mousec::checker::{self, Failure, Report};
use support::generator::random::Random;
use support::generator::sample::Sample;
use support::generator::shrink::shrink;
use support::generator::variation::{PASSES, Variation};
use support::{cases, setting};

/// How often a long run says how far it has come.
const REPORTS: Duration = Duration::from_secs(60);

#[derive(Default)]
struct Tally {
    passed: u64,
    /// Those that were not checked, since they did not end on any input.
    endless: u64,
    runs: u64,
    forced_failures: u64,
    /// For each pass, how often it changed a program.
    fired: BTreeMap<&'static str, u64>,
    has_failed: bool,
}

impl Tally {
    fn add(&mut self, report: Report) {
        self.passed += u64::from(report.inputs > 0);
        self.endless += u64::from(report.inputs == 0);
        self.runs += report.runs;
        self.forced_failures += report.forced_failures;
        for pass in report.fired {
            *self.fired.entry(pass).or_default() += 1;
        }
    }

    fn say(&self, started: Instant) {
        let Self { passed, endless, runs, forced_failures, .. } = self;
        let seconds = started.elapsed().as_secs();
        // Unlike `eprintln!`, this gets past the test harness while the test still runs.
        let _ = writeln!(
            std::io::stderr(),
            "{passed} programs pass, in {seconds} s and {runs} runs, {forced_failures} of them with a guard made to \
             fail; {endless} more did not end"
        );
    }
}

#[test]
fn generated_programs_pass_the_checker_and_make_every_pass_fire() {
    let wanted = setting("MOUSEC_PROGRAMS", 2500);
    let next_seed = AtomicU64::new(setting("MOUSEC_SEED", 1));
    let (tally, started) = (Mutex::new(Tally::default()), Instant::now());
    let reports = AtomicU64::new(1);
    let work = || {
        loop {
            let seed = next_seed.fetch_add(1, Ordering::Relaxed);
            let mut random = Random::new(seed);
            let (sample, variation) = (Sample::for_checker(&mut random), Variation::any(&mut random));
            let verdict = checker::check(&sample.case(&variation));
            let mut tally = tally.lock().unwrap();
            if tally.has_failed || tally.passed >= wanted {
                return None;
            }
            match verdict {
                Ok(report) => tally.add(report),
                Err(failure) => {
                    tally.has_failed = true;
                    return Some((seed, sample, variation, failure));
                }
            }
            if started.elapsed() > REPORTS * reports.load(Ordering::Relaxed) as u32 {
                reports.fetch_add(1, Ordering::Relaxed);
                tally.say(started);
            }
        }
    };
    let failures: Vec<_> = std::thread::scope(|scope| {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers.into_iter().filter_map(|worker| worker.join().unwrap()).collect()
    });
    let tally = tally.into_inner().unwrap();
    tally.say(started);
    if let Some((seed, sample, variation, failure)) = failures.into_iter().next() {
        panic!("seed {seed}\n{}", shrink_and_describe(sample, &variation, failure));
    }

    println!("{:#?}", tally.fired);
    let idle = Vec::from_iter(PASSES.iter().filter(|&pass| !tally.fired.contains_key(pass)));
    assert!(idle.is_empty(), "no program gave these passes anything to do: {idle:?}");
    assert!(tally.forced_failures > tally.passed, "too few guards were made to fail");
    assert!(tally.endless < tally.passed / 4, "too few programs end");
}

fn shrink_and_describe(sample: Sample, variation: &Variation, failure: Failure) -> String {
    let judge = |sample: &Sample| checker::check(&sample.case(variation)).err();
    // A shorter program must go wrong in the same pass, and not just be refused.
    let blamed = |failure: &Failure| if let Failure::Wrong { pass, .. } = failure { Some(*pass) } else { None };
    let culprit = blamed(&failure);
    let sample =
        shrink(sample, |shorter| culprit.is_some() && judge(shorter).is_some_and(|other| blamed(&other) == culprit));
    let mut flags = vec![format!("--dialect={} --cell-bits={}", sample.kind.dialect, sample.kind.cell_bits)];
    flags.extend(cases::limit_flags(sample.limits).into_iter().chain(variation.flags()));
    format!("{}\n{sample}--- {}", flags.join(" "), judge(&sample).unwrap_or(failure))
}
