//! The tests that need more than a Rust and a C compiler: emulators, cross compilers, gdb, g++,
//! Neovim and npm.
//!
//! One whose tools are missing says so and is ignored. With `MOUSEC_REQUIRE_TOOLS` set, it fails.

mod cache;
mod checks;
mod debugging;
mod dwarf;
mod editors;
mod erratum;
mod macos;
#[path = "../support/mod.rs"]
mod support;
mod targets;
mod windows;

use libtest_mimic::{Arguments, Trial};

/// Programs that must be on the PATH, `a|b` being either, and a target whose runtime must be at hand.
#[derive(Clone, Default)]
struct Needs {
    programs: Vec<String>,
    runtime: Option<&'static str>,
    /// Whatever else was looked for in vain.
    missing: Vec<String>,
}

impl Needs {
    fn runtime(target: &'static str) -> Self {
        Self { runtime: Some(target), ..Self::default() }
    }

    fn program(mut self, name: impl Into<String>) -> Self {
        self.programs.push(name.into());
        self
    }

    fn other(mut self, what: &str, is_found: bool) -> Self {
        if !is_found {
            self.missing.push(what.into());
        }
        self
    }

    fn lacks(&self) -> Vec<String> {
        static TARGETS: std::sync::LazyLock<String> =
            std::sync::LazyLock::new(|| support::Folder::new().mousec(&["targets"]).quiet());
        let programs = self.programs.iter().filter(|names| names.split('|').all(|name| which::which(name).is_err()));
        let has_runtime = |target: &&str| TARGETS.lines().any(|line| line.starts_with(target) && line.contains("lib"));
        programs
            .cloned()
            .chain(self.runtime.filter(|target| !has_runtime(target)).map(|target| format!("a rustc for {target}")))
            .chain(self.missing.clone())
            .collect()
    }

    fn trial(&self, name: impl Into<String>, test: impl FnOnce() + Send + 'static) -> Trial {
        let (name, lacks) = (name.into(), self.lacks().join(" and "));
        if lacks.is_empty() {
            let runtime = self.runtime;
            support::trial(name, move || {
                // Building a runtime prints a note, which no test should have to expect.
                if let Some(target) = runtime {
                    support::Folder::new().mousec(&["runtime", "--target", target, "-o", "runtime.a"]).ok();
                }
                test();
            })
        } else if std::env::var_os("MOUSEC_REQUIRE_TOOLS").is_some() {
            Trial::test(name, move || Err(format!("this needs {lacks}").into()))
        } else {
            support::trial(format!("{name} (NOT RUN: needs {lacks}, which .ci/run installs)"), test)
                .with_ignored_flag(true)
        }
    }
}

fn main() {
    let groups = [
        targets::trials(),
        erratum::trials(),
        windows::trials(),
        macos::trials(),
        cache::trials(),
        debugging::trials(),
        dwarf::trials(),
        editors::trials(),
    ];
    libtest_mimic::run(&Arguments::from_args(), groups.into_iter().flatten().collect()).exit();
}
