//! Timing whole processes.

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

/// The best time of each of `count` things. They take turns, so that a busy spell hits them all.
pub fn best_in_turns(count: usize, mut time: impl FnMut(usize) -> f64) -> Vec<f64> {
    let mut best = vec![f64::MAX; count];
    for _ in 0..RUNS {
        for (index, best) in best.iter_mut().enumerate() {
            *best = best.min(time(index));
        }
    }
    best
}
