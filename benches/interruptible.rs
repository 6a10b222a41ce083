//! What `--interruptible` costs: the instructions that a library runs with it, over those without.
//! Valgrind counts them.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

/// Recursions and loops of several sizes, with inputs that suit Valgrind's speed.
const PROGRAMS: [(&str, u32); 8] = [
    ("ackermann.mou", 8),
    ("bytecode.mou", 200_000),
    ("collatz.mou", 30_000),
    ("fib.mou", 31),
    ("integral.m02", 300_000),
    ("queens.mou", 10),
    ("sieve.mou", 10),
    ("trial.mou", 100_000),
];

const HOST: &str = "#include \"p.h\"\nint main(void) { return p_main(mouse_new(0)); }\n";

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    fs::write(folder.join("host.c"), HOST).unwrap();
    println!("| Program | Ratio |\n| --- | --- |");
    for (name, input) in PROGRAMS {
        fs::write(folder.join("stdin"), input.to_string()).unwrap();
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs").join(name);
        let (with, output) = count_instructions(folder, &source, &["--interruptible"]);
        let (without, expected) = count_instructions(folder, &source, &[]);
        assert!(output == expected, "{name}: the outputs differ");
        println!("| {name} | {:.2} |", with / without);
    }
}

/// Runs a main program as a library, and gives its output too.
fn count_instructions(folder: &Path, source: &Path, options: &[&str]) -> (f64, Vec<u8>) {
    let run = |command: &mut Command| {
        let output = command.current_dir(folder).stdin(File::open(folder.join("stdin")).unwrap()).output().unwrap();
        assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    };
    let mousec = env!("CARGO_BIN_EXE_mousec");
    run(Command::new(mousec).arg("build").arg(source).args(["--emit=lib", "--name=p"]).args(options));
    run(Command::new("cc").args(["host.c", "libp.a"]));
    let counting = ["--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=counts"];
    let output = run(Command::new("valgrind").args(counting).arg("./a.out"));
    let counts = fs::read_to_string(folder.join("counts")).unwrap();
    (counts.rsplit_once("summary:").unwrap().1.trim().parse().unwrap(), output)
}
