//! What narrow cells cost: the time of a program with `--cell-bits`, over its time without.

mod measure;

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use measure::{MOUSEC, best_in_turns, seconds};

/// Programs whose values fit these widths, so that they do the same work either way, with their input.
const PROGRAMS: [(&str, u32, u32); 8] = [
    ("ackermann", 32, 11),
    ("bytecode", 32, 10_000_000),
    ("latin", 32, 6),
    ("permute", 32, 11),
    ("queens", 32, 13),
    ("sieve", 32, 500),
    ("trial", 32, 1_000_000),
    ("tak", 16, 10),
];

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    let stdin = scratch.path().join("stdin");
    println!("| Program | Bits | Ratio |\n|{}", " --- |".repeat(3));
    for (name, bits, input) in PROGRAMS {
        fs::write(&stdin, input.to_string()).unwrap();
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/programs/{name}.mou"));
        let programs = [bits, 64].map(|width| {
            let program = scratch.path().join(width.to_string());
            seconds(
                Command::new(MOUSEC)
                    .arg("build")
                    .arg(&source)
                    .arg(format!("--cell-bits={width}"))
                    .arg("-o")
                    .arg(&program),
            );
            program
        });
        let run = |index: usize| {
            let mut command = Command::new(&programs[index]);
            command.stdin(File::open(&stdin).unwrap());
            command
        };
        assert!(run(0).output().unwrap().stdout == run(1).output().unwrap().stdout, "{name}: the outputs differ");
        let times = best_in_turns(2, |index| seconds(&mut run(index)));
        println!("| {name} | {bits} | {:.2} |", times[0] / times[1]);
    }
}
