//! What interpreting costs: the time of a program in the REPL and under the debugger, over its time
//! compiled, and the debugger's memory after a long run. It fails if either misses its aim.

mod measure;
#[path = "measure/memory.rs"]
mod memory;

use std::fs::{self, File};
use std::process::Command;

use measure::{MOUSEC, best_in_turns, seconds};

const SOURCE: &str = r"? n: 0 s: 0 i: ( i. n. < ^ s. i. 7 \ + s: i. 1 + i: ) s. !";
/// A turn of the loop has 22 symbols, so this is 110 million.
const TURNS: u64 = 5_000_000;
/// The compiled program makes this many times more, or starting it would be a good part of its time.
const COMPILED_FACTOR: u64 = 50;

const MOST_RATIO: f64 = 70.0;
const MOST_MEGABYTES: u64 = 200;

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name);
    fs::write(path("sum.mou"), SOURCE).unwrap();
    seconds(Command::new(MOUSEC).arg("build").arg(path("sum.mou")).arg("-o").arg(path("sum")));

    let inputs = [
        ("compiled", format!("{}\n", TURNS * COMPILED_FACTOR)),
        ("repl", format!("{TURNS}\n")),
        ("debug", format!("continue\n{TURNS}\n")),
    ];
    for (way, input) in &inputs {
        fs::write(path(way), input).unwrap();
    }
    let command = |way: &str| {
        let mut command = Command::new(if way == "compiled" { path("sum") } else { MOUSEC.into() });
        if way != "compiled" {
            command.arg(way).arg(path("sum.mou"));
        }
        command.stdin(File::open(path(way)).unwrap());
        command
    };
    for (way, turns) in [("compiled", TURNS * COMPILED_FACTOR), ("repl", TURNS), ("debug", TURNS)] {
        let output = String::from_utf8(command(way).output().unwrap().stdout).unwrap();
        let sum: u64 = (0..turns).map(|turn| turn % 7).sum();
        assert!(output.lines().any(|line| line == sum.to_string()), "{way}: {output}");
    }

    let times = best_in_turns(inputs.len(), |index| seconds(&mut command(inputs[index].0)));
    let [repl, debug] = [times[1], times[2]].map(|time| time / times[0] * COMPILED_FACTOR as f64);
    let megabytes = memory::peak_kibibytes(&command("debug"), &path("debug")) * 1024 / 1_000_000;
    println!("| Measure | Result |\n| --- | --- |");
    println!("| Time in the REPL, over that compiled | {repl:.0} |");
    println!("| Time under the debugger, over that compiled | {debug:.0} |");
    println!("| Peak memory of the debugger | {megabytes} MB |");
    assert!(repl <= MOST_RATIO, "the REPL should take at most {MOST_RATIO} times as long as compiled code");
    assert!(megabytes <= MOST_MEGABYTES, "the debugger should take at most {MOST_MEGABYTES} MB");
}
