//! What the tests share: running mousec and its programs in a folder of their own.

// Each test program uses its own share.
#![allow(dead_code)]

pub mod cases;
pub mod dialogue;
pub mod generator;
pub mod notes;
mod outcome;
mod process;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub use self::outcome::Outcome;
pub use self::process::{finish, finish_within};

pub const MOUSEC: &str = env!("CARGO_BIN_EXE_mousec");

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A number from the environment, for a longer run of a test.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// The files in a folder of the project, in order.
pub fn files_in(folder: &str) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = fs::read_dir(project(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|path| path.is_file());
    files.sort();
    assert!(!files.is_empty(), "{folder} is empty");
    files
}

pub fn trial(name: impl Into<String>, test: impl FnOnce() + Send + 'static) -> libtest_mimic::Trial {
    libtest_mimic::Trial::test(name, || {
        test();
        Ok(())
    })
}

/// A temporary folder in which commands run.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names in a subfolder, in order.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        // Runtimes for other targets are slow to build, so all tests share one cache.
        command.current_dir(self.0.path()).env("MOUSEC_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("runtimes"));
        command.env("WINEDEBUG", "-all").env("WINEPREFIX", Path::new(env!("CARGO_TARGET_TMPDIR")).join("wine"));
        command.env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn mousec(&self, arguments: &[&str]) -> Outcome {
        self.run(MOUSEC, arguments, b"")
    }

    pub fn run(&self, program: impl AsRef<OsStr>, arguments: &[&str], input: &[u8]) -> Outcome {
        finish(self.command(program).args(arguments), input)
    }

    /// Runs a line of bash, with mousec on the PATH.
    pub fn shell(&self, line: &str) -> Outcome {
        let path = format!("{}:{}", Path::new(MOUSEC).parent().unwrap().display(), std::env::var("PATH").unwrap());
        finish(self.command("bash").args(["-c", line]).env("PATH", path), b"")
    }
}

/// Where a compiled program runs: here, or on another target under an emulator.
#[derive(Clone, Copy, Default)]
pub struct Platform {
    pub target: Option<&'static str>,
    pub emulator: Option<&'static str>,
}

impl Platform {
    /// Builds `program.exe` in the folder.
    pub fn build(self, folder: &Folder, arguments: &[&str]) -> Outcome {
        let target = self.target.map_or(Vec::new(), |target| vec!["--target", target]);
        folder.mousec(&[&["build", "-o", "program.exe"], arguments, &target].concat())
    }

    /// The command that runs `program.exe`.
    pub fn command(self, folder: &Folder) -> Command {
        let mut command = folder.command(self.emulator.map_or_else(|| folder.path("program.exe"), PathBuf::from));
        command.args(self.emulator.map(|_| folder.path("program.exe")));
        command
    }

    pub fn run(self, folder: &Folder, input: &[u8]) -> Outcome {
        finish(&mut self.command(folder), input)
    }
}
