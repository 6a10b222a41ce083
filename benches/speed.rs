//! Times each program in `benches/programs` beside its C twin, as gcc and clang build it.
//!
//! `cargo bench --bench speed -- NAME…` runs only some of them.

mod measure;
#[path = "measure/memory.rs"]
mod memory;
#[path = "measure/programs.rs"]
mod programs;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use measure::{MOUSEC, best_in_turns, seconds};
use memory::peak_kibibytes;
use programs::{geometric_mean, input};

/// The C compilers to compare with. The figures that stand alone are against the first.
const PEERS: [[&str; 2]; 3] = [["gcc", "-O2"], ["gcc", "-O3"], ["clang", "-O3"]];
/// In a mean, no program counts for less than this, so that a lucky one cannot carry the rest.
const FLOOR: f64 = 0.5;

/// One program's times over those of C.
struct Ratios {
    is_decimal: bool,
    /// One for each of the peers.
    runs: Vec<f64>,
    build: f64,
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    let sizes: toml::Table = fs::read_to_string(folder.join("sizes.toml")).unwrap().parse().unwrap();

    println!("| Program | Mouse s | gcc -O2 | gcc -O3 | clang -O3 | Build ms | gcc ms | Mouse KiB | C KiB |");
    println!("|{}", " --- |".repeat(9));
    let mut all = Vec::new();
    for (name, size) in &sizes {
        if wanted.is_empty() || wanted.contains(name) {
            all.push(measure_program(&folder, name, size));
        }
    }

    println!("\n| Dialect | Programs | gcc -O2: mean | Median | Worst | gcc -O3: mean | clang -O3: mean | Build |");
    println!("|{}", " --- |".repeat(8));
    let (decimal, integer): (Vec<Ratios>, Vec<Ratios>) = all.into_iter().partition(|ratios| ratios.is_decimal);
    summarise("Mouse-83", &integer);
    summarise("Mouse-2002", &decimal);
}

/// Prints the program's row.
fn measure_program(folder: &Path, name: &str, size: &toml::Value) -> Ratios {
    let scratch = tempfile::tempdir().unwrap();
    let stdin = scratch.path().join("stdin");
    fs::write(&stdin, input(size)).unwrap();
    let source = |extension| folder.join(name).with_extension(extension);
    let is_decimal = source("m02").exists();

    let mut builds = vec![Command::new(MOUSEC)];
    builds[0].arg("build").arg(source(if is_decimal { "m02" } else { "mou" }));
    for [compiler, level] in PEERS {
        let mut build = Command::new(compiler);
        build.arg(level).arg(source("c")).arg("-lm");
        builds.push(build);
    }
    let programs: Vec<PathBuf> = (0..builds.len()).map(|index| scratch.path().join(index.to_string())).collect();
    for (build, program) in builds.iter_mut().zip(&programs) {
        seconds(build.arg("-o").arg(program));
    }
    let build_times = best_in_turns(2, |index| seconds(&mut builds[index]));

    let run = |index: usize| {
        let mut command = Command::new(&programs[index]);
        command.stdin(fs::File::open(&stdin).unwrap());
        command
    };
    assert!(run(0).output().unwrap().stdout == run(1).output().unwrap().stdout, "{name}: the outputs differ");
    let times = best_in_turns(programs.len(), |index| seconds(&mut run(index)));
    let runs: Vec<f64> = times[1..].iter().map(|peer| times[0] / peer).collect();
    let [mouse_peak, c_peak] = [0, 1].map(|index| peak_kibibytes(&Command::new(&programs[index]), &stdin));
    println!(
        "| {name}{} | {:.3} | {:.2} | {:.2} | {:.2} | {:.1} | {:.1} | {mouse_peak} | {c_peak} |",
        if is_decimal { " (2002)" } else { "" },
        times[0],
        runs[0],
        runs[1],
        runs[2],
        build_times[0] * 1e3,
        build_times[1] * 1e3
    );
    Ratios { is_decimal, runs, build: build_times[0] / build_times[1] }
}

fn summarise(dialect: &str, programs: &[Ratios]) {
    if programs.is_empty() {
        return;
    }
    let mean = |peer: usize| geometric_mean(&Vec::from_iter(programs.iter().map(|one| one.runs[peer].max(FLOOR))));
    let mut sorted: Vec<f64> = programs.iter().map(|one| one.runs[0]).collect();
    sorted.sort_by(f64::total_cmp);
    println!(
        "| {dialect} | {} | {:.2} | {:.2} | {:.2} | {:.2} | {:.2} | {:.2} |",
        programs.len(),
        mean(0),
        sorted[sorted.len() / 2],
        sorted[sorted.len() - 1],
        mean(1),
        mean(2),
        geometric_mean(&Vec::from_iter(programs.iter().map(|one| one.build)))
    );
}
