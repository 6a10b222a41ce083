//! How the cost of a build grows from 2,000 lines of source to 20,000.

mod measure;
#[path = "measure/memory.rs"]
mod memory;

use std::fs;
use std::path::Path;
use std::process::Command;

use measure::{MOUSEC, best_in_turns, seconds};
use memory::peak_kibibytes;

/// Lines of sums, branches, short loops, array accesses and calls to the macros Y and Z.
fn lines(count: usize) -> String {
    let line = |index: usize| {
        let [a, b, c] = [index % 7, 7 + index % 5, 12 + index % 3].map(|letter| char::from(b'a' + letter as u8));
        match index % 5 {
            0 => format!("{a}. {b}. + {index} * 1009 \\ {c}:\n"),
            1 => format!("{a}. {b}. < [ #Y,{a}.,{index}; {b}: | {c}. 1 + {a}: ]\n"),
            2 => format!("{c}. 3 \\ [ #Z,{a},{b}. {index} +; {a}. ! \" \" ]\n"),
            3 => format!("0 z: ( z. {c}. 4 \\ < ^ {a}. z. {b}. 50 \\ + 2000 + : z. 1 + z: )\n"),
            _ => format!("{b}. 50 \\ 2000 + . {index} > [ ? {a}: ]\n"),
        }
    };
    (0..count).map(line).collect()
}

const HELPERS: &str = "$Y 1% p: 2% q: p. q. > [ p. q. - @ ] p. q. + @\n$Z 1%. 2% + 97 \\ 1%: @\n";

fn long_main(count: usize) -> String {
    format!("? a: ? h:\n{}$\n{HELPERS}", lines(count))
}

fn long_loop(count: usize) -> String {
    format!("( ? a: a. ^\n{}) $\n{HELPERS}", lines(count))
}

fn long_macros(count: usize) -> String {
    let calls: String = ('A'..='X').map(|letter| format!("#{letter},?; #{letter},?;\n")).collect();
    let macros: String = ('A'..='X').map(|letter| format!("${letter} 1% a:\n{}@\n", lines(count / 24))).collect();
    format!("{calls}$\n{macros}{HELPERS}")
}

type Generator = fn(usize) -> String;

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    println!(
        "| Program | Level | 2,000 lines | 20,000 lines | Growth in time | Growth in memory |\n|{}",
        " --- |".repeat(6)
    );
    let shapes: [(&str, Generator); 3] =
        [("one long main program", long_main), ("one long loop", long_loop), ("24 long macros", long_macros)];
    for (name, generate) in shapes {
        for level in ["-O2", "-O0"] {
            let mut builds = [2_000, 20_000].map(|count| {
                let source = scratch.path().join(format!("{count}.mou"));
                fs::write(&source, generate(count)).unwrap();
                let mut build = Command::new(MOUSEC);
                build.args(["build", level]).arg(source).arg("-o").arg(scratch.path().join("program"));
                build
            });
            let times = best_in_turns(2, |index| seconds(&mut builds[index]));
            let [low, high] = builds.map(|build| peak_kibibytes(&build, Path::new("/dev/null")) as f64 / 1024.0);
            println!(
                "| {name} | `{level}` | {:.2} s, {low:.0} MiB | {:.2} s, {high:.0} MiB | {:.1} | {:.1} |",
                times[0],
                times[1],
                times[1] / times[0],
                high / low
            );
        }
    }
}
