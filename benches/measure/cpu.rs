//! The processor time of a whole process, which other programs disturb less than the time on the clock.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};

/// The user and system time, by bash, which gives milliseconds where GNU time gives hundredths.
/// The process is stopped at the first whole second after the limit.
pub fn cpu_seconds(command: &Command, input: &Path, limit: Option<f64>) -> f64 {
    let ulimit = limit.map_or(String::new(), |limit| format!("ulimit -t {};", limit.floor() + 1.0));
    let mut timed = Command::new("bash");
    timed.arg("-c").arg(format!("{ulimit} LC_ALL=C TIMEFORMAT='%3U %3S'; time \"$@\"")).arg("bash");
    timed.arg(command.get_program()).args(command.get_args());
    let output = timed.stdin(File::open(input).unwrap()).stdout(Stdio::null()).output().expect("this needs bash");
    let report = String::from_utf8_lossy(&output.stderr);
    let times = report.lines().last().expect("bash prints the times").split(' ');
    let seconds = times.map(|time| time.parse::<f64>().expect("a time is a number")).sum();
    // The system counts toward the limit by ticks, so it may stop a process a little early.
    let was_stopped = limit.is_some_and(|limit| seconds > limit * 0.9);
    assert!(output.status.success() || was_stopped, "{command:?}: {report}");
    seconds
}
