//! How the cost of a build grows from 2,000 lines of source to 20,000, and within one function that is
//! just too short to be cut into pieces. `cargo bench --bench scale -- lines` or `-- shapes` gives one table.

#[path = "measure/compiler.rs"]
mod compiler;
#[expect(dead_code, reason = "`compiler` names the compiler here")]
mod measure;
#[path = "measure/memory.rs"]
mod memory;
#[path = "measure/shapes.rs"]
mod shapes;

use std::fs;
use std::path::Path;
use std::process::Stdio;

use compiler::compiler;
use measure::{best_in_turns, seconds};
use memory::peak_kibibytes;
use shapes::SHAPES;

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
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, print_table) in [("lines", long_sources as fn()), ("shapes", whole_functions)] {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            print_table();
            println!();
        }
    }
}

fn long_sources() {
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
                let mut build = compiler();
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

/// Long functions are cut into pieces, which hides a slow pass. So these are as long as stays whole.
fn whole_functions() {
    let scratch = tempfile::tempdir().unwrap();
    println!("| Shape | Count | A tenth of it | All of it | Growth in time |\n|{}", " --- |".repeat(5));
    for (name, extension, generate) in SHAPES {
        let source = scratch.path().join("shape").with_extension(extension);
        let tenth = largest_uncut(generate, &source) / 10;
        let mut builds = [String::new(), generate(tenth), generate(10 * tenth)].map(|text| {
            let source = scratch.path().join(format!("{}.{extension}", text.len()));
            fs::write(&source, text).unwrap();
            let mut build = compiler();
            build.args(["build", "--emit=obj"]).arg(source).arg("-o").arg(scratch.path().join("object"));
            build.stderr(Stdio::null());
            build
        });
        let times = best_in_turns(builds.len(), |index| seconds(&mut builds[index]));
        // What an empty program takes would hide the growth.
        let [low, high] = [times[1], times[2]].map(|time| (time - times[0]) * 1e3);
        println!("| {name} | {} | {low:.1} ms | {high:.1} ms | {:.0} |", 10 * tenth, high / low);
    }
}

/// The largest count at which `partition` changes nothing, by bisection.
fn largest_uncut(generate: Generator, source: &Path) -> usize {
    /// Each thing takes a few instructions, so this many are cut. Brackets cannot be nested any deeper.
    const TOO_MANY: usize = 1000;
    let code_after = |pass: &str| {
        let output = compiler().args(["build", "--emit=ir", "--after", pass]).arg(source).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    };
    let counts: Vec<usize> = (1..TOO_MANY).collect();
    counts.partition_point(|&count| {
        fs::write(source, generate(count)).unwrap();
        code_after("slots") == code_after("partition")
    })
}
