//! Measuring whole processes.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

pub const MOUSEC: &str = env!("CARGO_BIN_EXE_mousec");
const RUNS: usize = 7;

/// The time on the clock, with the output thrown away.
pub fn seconds(command: &mut Command) -> f64 {
    let start = Instant::now();
    assert!(command.stdout(Stdio::null()).status().unwrap().success(), "{command:?}");
    start.elapsed().as_secs_f64()
}

/// The best time of each. They take turns, so that a busy spell hits both.
pub fn best_of_pairs(mut first: impl FnMut() -> f64, mut second: impl FnMut() -> f64) -> (f64, f64) {
    (0..RUNS)
        .map(|_| (first(), second()))
        .fold((f64::MAX, f64::MAX), |best, pair| (best.0.min(pair.0), best.1.min(pair.1)))
}

/// The peak of resident memory, by GNU time.
pub fn peak_kibibytes(command: &Command, input: &Path) -> u64 {
    let mut timed = Command::new("time");
    timed.args(["-f", "%M"]).arg(command.get_program()).args(command.get_args());
    let output = timed.stdin(File::open(input).unwrap()).stdout(Stdio::null()).output().expect("this needs GNU time");
    String::from_utf8_lossy(&output.stderr)
        .lines()
        .last()
        .and_then(|line| line.parse().ok())
        .expect("time prints a number")
}
