//! The ways to build a generated program, and what it does when built in one of them.

use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use super::random::Random;
use super::sample::{MAIN_FILE, Sample};
use super::variation::Variation;
use crate::support::{Folder, MOUSEC, Outcome, Platform, cases, finish_within, project};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(30);
/// What the host of a library prints between an error and the memory that the error has left.
const AFTER_ERROR: &str = "(after the error)";

/// `MOUSEC_UNDER_TEST` names another compiler to hold to this one's interpreter.
static COMPILER: LazyLock<PathBuf> =
    LazyLock::new(|| std::env::var_os("MOUSEC_UNDER_TEST").map_or(MOUSEC.into(), PathBuf::from));

/// The options of each build of one program: optimised, and then either at `-O0` or with some passes
/// left out or repeated.
pub fn choose(random: &mut Random, platform: Platform) -> [Vec<String>; 2] {
    let mut builds = [vec!["-O2".to_owned()], vec!["-O0".to_owned()]];
    if random.one_in(2) {
        builds[1] = Variation::of_passes(random).flags();
    }
    for options in &mut builds {
        if random.one_in(4) {
            options.extend(Variation::default().with_small_pieces(random).flags());
        }
        if random.one_in(8) && platform.target.is_none() {
            options.push("--cpu=native".into());
        }
        if random.one_in(20) {
            options.push("-g".into());
        }
    }
    builds
}

/// What a compiled program did.
pub struct Behaviour {
    pub outcome: Outcome,
    /// For a library that met an error, the memory that it left.
    pub memory: Option<String>,
}

/// Builds programs in one folder, and runs them.
pub struct Workbench {
    pub folder: Folder,
    platform: Platform,
}

impl Workbench {
    pub fn new(platform: Platform) -> Self {
        Self { folder: Folder::new(), platform }
    }

    /// All the arguments of a build, but for its output.
    pub fn arguments(&self, sample: &Sample, options: &[String]) -> Vec<String> {
        let mut arguments = vec!["build".into(), MAIN_FILE.into(), format!("--dialect={}", sample.kind.dialect)];
        arguments.extend(cases::limit_flags(sample.limits));
        arguments.extend(self.platform.target.map(|target| format!("--target={target}")));
        if sample.kind.cell_bits != 64 {
            arguments.push(format!("--cell-bits={}", sample.kind.cell_bits));
        }
        arguments.extend_from_slice(options);
        if sample.kind.is_library {
            arguments.extend(["--emit=lib".into(), "--name=sample".into()]);
        }
        arguments
    }

    /// The sample's files must be in the folder. The error says why there is no behaviour to compare.
    pub fn try_out(&self, sample: &Sample, options: &[String]) -> Result<Behaviour, String> {
        let output = if sample.kind.is_library { "libsample.a" } else { "program.exe" };
        let mut build = self.folder.command(&*COMPILER);
        build.args(self.arguments(sample, options)).args(["-o", output]);
        let built = finish_within(PATIENCE, &mut build, b"").ok_or("the build hangs")?;
        if built.status != Some(0) {
            return Err(format!("the build fails:\n{}", built.stderr));
        }
        if sample.kind.is_library {
            self.link_host(sample);
        }

        let mut run = self.platform.command(&self.folder);
        run.args(sample.host_calls.split_whitespace());
        let mut outcome = finish_within(PATIENCE, &mut run, sample.input.as_bytes()).ok_or("the program hangs")?;
        let marker = outcome.stdout.windows(AFTER_ERROR.len()).position(|bytes| bytes == AFTER_ERROR.as_bytes());
        let memory = marker.map(|start| String::from_utf8_lossy(&outcome.stdout.split_off(start)).into_owned());
        Ok(Behaviour { outcome, memory })
    }

    fn link_host(&self, sample: &Sample) {
        let cell = if sample.kind.dialect == "2002" { "double" } else { "int64_t" };
        let object = format!("host-{cell}.o");
        if !self.folder.path(&object).exists() {
            let source = project("tests/support/generator/host.c");
            let arguments = ["-c", source.to_str().unwrap(), "-I.", &format!("-DCELL={cell}"), "-o", &object];
            self.folder.run("cc", &arguments, b"").quiet();
        }
        self.folder.run("cc", &[&object, "libsample.a", "-lm", "-o", "program.exe"], b"").quiet();
    }
}
