//! The memory that a whole process takes.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};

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
