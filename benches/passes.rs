//! What each pass and each heuristic of lowering gains: the time of a program without it, over its
//! usual time. The last row is for Cranelift's own optimiser, which is turned on instead.
//!
//! `cargo bench --bench passes -- [FOLDER…] [NAME…]` takes folders of programs, each with a
//! `sizes.toml`, and the names of what to leave out. `passes` and `heuristics` name all of a kind.

#[path = "measure/compiler.rs"]
mod compiler;
#[path = "measure/cpu.rs"]
mod cpu;
#[path = "measure/programs.rs"]
mod programs;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;

use compiler::compiler;
use cpu::cpu_seconds;
use programs::{geometric_mean, input};

/// No ratio counts for more, so a run can be stopped there. Without some passes a program takes minutes.
const HIGHEST_RATIO: f64 = 4.0;
const GAINS_SHOWN: usize = 3;
const CRANELIFT: &str = "cranelift-optimiser";

/// One way to build the programs, and what has been measured of it.
struct Variant {
    kind: &'static str,
    name: &'static str,
    option: String,
    /// The name and the ratio of each program whose executable changes.
    ratios: Vec<(String, f64)>,
    build_seconds: f64,
}

impl Variant {
    fn new(kind: &'static str, name: &'static str, option: String) -> Self {
        Self { kind, name, option, ratios: Vec::new(), build_seconds: 0.0 }
    }

    fn all() -> Vec<Self> {
        let mut all = Vec::new();
        for name in mousec::checker::pass_names() {
            all.push(Self::new("passes", name, format!("--disable-pass={name}")));
        }
        for name in mousec::checker::heuristic_names() {
            all.push(Self::new("heuristics", name, format!("--disable-heuristic={name}")));
        }
        all.push(Self::new(CRANELIFT, CRANELIFT, format!("--{CRANELIFT}")));
        all
    }

    fn is_called(&self, word: &str) -> bool {
        word == self.name || word == self.kind
    }
}

fn main() {
    let words = std::env::args().skip(1).filter(|word| !word.starts_with('-'));
    let (folders, names): (Vec<String>, Vec<String>) =
        words.partition(|word| Path::new(word).join("sizes.toml").exists());
    let mut folders: Vec<PathBuf> = folders.into_iter().map(PathBuf::from).collect();
    if folders.is_empty() {
        folders.push(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs"));
    }
    let mut variants = Variant::all();
    for name in &names {
        let is_known = variants.iter().any(|variant| variant.is_called(name));
        assert!(is_known, "`{name}` is no pass, no heuristic, and no folder with a sizes.toml");
    }
    variants.retain(|variant| names.is_empty() || names.iter().any(|name| variant.is_called(name)));

    let (mut programs, mut usual_build_seconds) = (0, 0.0);
    for folder in &folders {
        let sizes: toml::Table = fs::read_to_string(folder.join("sizes.toml")).unwrap().parse().unwrap();
        for (name, size) in &sizes {
            let source = ["m02", "mou"].map(|extension| folder.join(name).with_extension(extension));
            let source = source.iter().find(|path| path.exists()).expect("each size is that of a program");
            // Two folders may have programs of one name.
            let label = if folders.len() > 1 { format!("{}/{name}", last_part(folder)) } else { name.clone() };
            usual_build_seconds += measure_program(source, &label, &input(size), &mut variants);
            programs += 1;
        }
    }
    print_table(&mut variants, programs);
    if let Some(variant) = variants.iter().find(|variant| variant.name == CRANELIFT) {
        let ratio = variant.build_seconds / usual_build_seconds;
        println!("\nWith Cranelift's optimiser the builds take {ratio:.2} times as long.");
    }
}

fn last_part(folder: &Path) -> String {
    folder.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Adds a program's ratio to each variant that changes its executable. Gives the time of its usual build.
fn measure_program(source: &Path, label: &str, input: &[u8], variants: &mut [Variant]) -> f64 {
    let scratch = tempfile::tempdir().unwrap();
    let (usual, stdin) = (scratch.path().join("usual"), scratch.path().join("stdin"));
    fs::write(&stdin, input).unwrap();
    let build = |option: &str, executable: &Path| {
        cpu_seconds(compiler().arg("build").arg(source).arg(option).arg("-o").arg(executable), &stdin, None)
    };
    let usual_build_seconds = build("-O2", &usual);
    let usual_bytes = fs::read(&usual).unwrap();

    let mut changed = Vec::new();
    for variant in variants {
        let executable = scratch.path().join(variant.name);
        variant.build_seconds += build(&variant.option, &executable);
        if fs::read(&executable).unwrap() != usual_bytes {
            changed.push((variant, executable));
        }
    }

    let executables = Vec::from_iter(changed.iter().map(|(_, executable)| executable.as_path()));
    let ratios = ratios_side_by_side(&usual, &executables, &stdin);
    for ((variant, _), ratio) in changed.into_iter().zip(ratios) {
        eprintln!("{label}, {}: {ratio:.2}", variant.name);
        variant.ratios.push((label.into(), ratio));
    }
    usual_build_seconds
}

/// Runs all the executables at once on one core, where they take turns every few milliseconds. Whatever
/// else slows the machine then slows them alike.
fn ratios_side_by_side(usual: &Path, others: &[&Path], stdin: &Path) -> Vec<f64> {
    let limit = HIGHEST_RATIO * cpu_seconds(&Command::new(usual), stdin, None);
    let time = |executable: &Path| {
        cpu_seconds(Command::new("taskset").args(["--cpu-list", "0"]).arg(executable), stdin, Some(limit))
    };
    thread::scope(|scope| {
        let runs = Vec::from_iter(others.iter().map(|&other| scope.spawn(move || time(other))));
        let usual_seconds = time(usual);
        runs.into_iter().map(|run| (run.join().unwrap() / usual_seconds).min(HIGHEST_RATIO)).collect()
    })
}

fn print_table(variants: &mut [Variant], programs: usize) {
    println!("| Left out | Programs that change, of {programs} | Their mean | Largest gains |");
    println!("|{}", " --- |".repeat(4));
    for Variant { name, ratios, .. } in variants {
        let title =
            if *name == CRANELIFT { "Nothing; Cranelift's optimiser is on".into() } else { format!("`{name}`") };
        if ratios.is_empty() {
            println!("| {title} | 0 | | |");
            continue;
        }
        ratios.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        let mean = geometric_mean(&Vec::from_iter(ratios.iter().map(|&(_, ratio)| ratio)));
        let show = |(program, ratio): &(String, f64)| {
            format!("{program} {ratio:.2}{}", if *ratio == HIGHEST_RATIO { " or more" } else { "" })
        };
        let largest: Vec<String> = ratios.iter().take(GAINS_SHOWN).map(show).collect();
        println!("| {title} | {} | {mean:.2} | {} |", ratios.len(), largest.join(", "));
    }
}
