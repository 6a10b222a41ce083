//! The tests that are files: each case, each diagnostic and each example.
//!
//! `SNAPSHOTS=overwrite cargo test --test cases` rewrites the expected diagnostics and outputs.

mod support;

use std::fs;
use std::path::Path;

use libtest_mimic::Arguments;
use mousec::{Limits, Program};
use snapbox::{Data, assert_data_eq};
use support::{Folder, MOUSEC, Outcome, Platform, cases, files_in, finish, notes, project, trial};

fn main() {
    // The interpreter runs in this process, and Mouse-2002 makes its files in the current folder.
    let scratch = Folder::new();
    std::env::set_current_dir(scratch.path("")).unwrap();

    let mut trials = Vec::new();
    for case in cases::all() {
        trials.push(trial(case.name.clone(), move || {
            let interpreted = case.interpret();
            for level in ["-O0", "-O2"] {
                let compiled = case.compile(Platform::default(), level);
                assert_eq!(compiled, interpreted, "at {level}");
                if let (Some(compiled), Some(interpreted)) = (compiled, &interpreted) {
                    assert!(notes::agree(&interpreted.stderr, &compiled.stderr), "{interpreted:?}\n{compiled:?}");
                }
            }
        }));
    }
    let sources = |folder| files_in(folder).into_iter().filter_map(|path| Some((dialect_of(&path)?, path)));
    let name = |path: &Path| path.strip_prefix(project("")).unwrap().display().to_string();
    trials.extend(sources("tests/diagnostics").map(|(_, path)| trial(name(&path), move || diagnostic(&path))));
    let examples = sources("examples").chain(sources("examples/dialects"));
    trials.extend(examples.map(|(dialect, path)| trial(name(&path), move || example(&path, dialect))));

    let conclusion = libtest_mimic::run(&Arguments::from_args(), trials);
    drop(scratch);
    conclusion.exit();
}

fn dialect_of(path: &Path) -> Option<&'static str> {
    let known = [("mou", "83"), ("m79", "79"), ("mse", "cpm"), ("m02", "2002")];
    known
        .into_iter()
        .find(|(extension, _)| path.extension().is_some_and(|found| found == *extension))
        .map(|found| found.1)
}

/// What `mousec check` says must be what the `.stderr` file beside the source holds.
fn diagnostic(path: &Path) {
    let mut command = Folder::new().command(MOUSEC);
    let outcome = finish(command.current_dir(path.parent().unwrap()).arg("check").arg(path.file_name().unwrap()), b"");
    assert_eq!(outcome.status, Some(outcome.stderr.lines().any(|line| line.starts_with("error")).into()));
    assert_data_eq!(outcome.stderr, Data::read_from(&path.with_extension("stderr"), None).raw());
}

/// `tests/examples` has each example's input, if it takes any, and its output followed by its trace.
fn example(path: &Path, dialect: &str) {
    let expected = project("tests/examples").join(path.file_name().unwrap());
    let input = fs::read(expected.with_extension("in")).unwrap_or_default();
    let program = Program::parse(path, &fs::read(path).unwrap(), cases::dialect(dialect), Limits::default()).unwrap();
    let interpreted = Outcome::from(program.interpret(&input, cases::STEPS));
    for level in ["-O0", "-O2"] {
        assert_eq!(
            Folder::new().run(MOUSEC, &["run", level, path.to_str().unwrap()], &input),
            interpreted,
            "at {level}"
        );
    }
    assert_data_eq!(
        interpreted.ok() + &interpreted.stderr,
        Data::read_from(&expected.with_extension("out"), None).raw()
    );
}
