//! Times each program in `benches/programs` beside its C twin, which `gcc -O2` builds.
//!
//! `cargo bench --bench speed -- NAME…` runs only some of them.

mod measure;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use measure::{MOUSEC, best_of_pairs, peak_kibibytes, seconds};

/// A number on a line, or that many bytes of made-up prose and then a NUL.
fn input(size: &toml::Value) -> Vec<u8> {
    let Some(length) = size.get("text_bytes").and_then(toml::Value::as_integer) else {
        return format!("{size}\n").into();
    };
    const LETTERS: &[u8] = b"etaoinshrdluCMFWYP,.    \n";
    let mut state = 1_u64;
    let mut next = || {
        state = state * 48_271 % 2_147_483_647;
        LETTERS[state as usize % LETTERS.len()]
    };
    (0..length).map(|_| next()).chain([0]).collect()
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let (folder, scratch) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs"), tempfile::tempdir().unwrap());
    let [mouse, c, stdin] = ["mouse", "c", "stdin"].map(|name| scratch.path().join(name));
    let sizes: toml::Table = fs::read_to_string(folder.join("sizes.toml")).unwrap().parse().unwrap();
    let mut ratios: [Vec<(f64, f64)>; 2] = Default::default();

    println!("| Program | Mouse s | C s | Ratio | Build ms | gcc ms | Mouse KiB | C KiB |\n|{}", " --- |".repeat(8));
    for (name, size) in sizes.iter().filter(|(name, _)| wanted.is_empty() || wanted.contains(name)) {
        fs::write(&stdin, input(size)).unwrap();
        let with = |extension| folder.join(name).with_extension(extension);
        let is_decimal = with("m02").exists();
        let (mut build_mouse, mut build_c) = (Command::new(MOUSEC), Command::new("gcc"));
        build_mouse.arg("build").arg(with(if is_decimal { "m02" } else { "mou" })).arg("-o").arg(&mouse);
        build_c.arg("-O2").arg(with("c")).args(is_decimal.then_some("-lm")).arg("-o").arg(&c);
        let builds = best_of_pairs(|| seconds(&mut build_mouse), || seconds(&mut build_c));

        let run = |program: &PathBuf| {
            let mut command = Command::new(program);
            command.stdin(fs::File::open(&stdin).unwrap());
            command
        };
        assert!(run(&mouse).output().unwrap().stdout == run(&c).output().unwrap().stdout, "{name}: the outputs differ");
        let runs = best_of_pairs(|| seconds(&mut run(&mouse)), || seconds(&mut run(&c)));
        let [mouse_peak, c_peak] = [&mouse, &c].map(|program| peak_kibibytes(&Command::new(program), &stdin));
        println!(
            "| {name}{} | {:.3} | {:.3} | {:.2} | {:.1} | {:.1} | {mouse_peak} | {c_peak} |",
            if is_decimal { " (2002)" } else { "" },
            runs.0,
            runs.1,
            runs.0 / runs.1,
            builds.0 * 1e3,
            builds.1 * 1e3
        );
        ratios[usize::from(is_decimal)].push((runs.0 / runs.1, builds.0 / builds.1));
    }

    println!("\n| Dialect | Run: geometric mean | Median | Worst | Build: geometric mean |\n|{}", " --- |".repeat(5));
    for (dialect, ratios) in ["Mouse-83", "Mouse-2002"].into_iter().zip(ratios).filter(|(_, ratios)| !ratios.is_empty())
    {
        let (mut runs, builds): (Vec<f64>, Vec<f64>) = ratios.into_iter().unzip();
        let mean = |ratios: &[f64]| (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        runs.sort_by(f64::total_cmp);
        println!(
            "| {dialect} | {:.2} | {:.2} | {:.2} | {:.2} |",
            mean(&runs),
            runs[runs.len() / 2],
            runs[runs.len() - 1],
            mean(&builds)
        );
    }
}
