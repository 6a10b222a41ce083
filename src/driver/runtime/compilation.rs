//! Compiling the runtime for another target, with a `rustc` of this machine.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::driver::output::temporary_error;
use crate::driver::process;
use crate::driver::result::Result;
use crate::driver::toolchain::{Core, Rustc};
use crate::runtime::recipe::{self, Part};
use crate::target::Target;

/// The name and text of each file in the folders `runtime` and `libm`.
const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime_sources.rs"));

/// `core` wants this crate beside it, but the runtime needs none of its functions.
const EMPTY_BUILTINS: (&str, &str) =
    ("builtins.rs", "#![feature(compiler_builtins)]\n#![compiler_builtins]\n#![no_std]\n");

pub struct Compilation<'a> {
    pub target: Target,
    pub rustc: &'a Rustc,
    pub core: Core,
    /// The sysroot for a `core` that is compiled from source. It may hold one already.
    pub core_folder: PathBuf,
    /// An empty folder to work in.
    pub folder: &'a Path,
    pub verbose: bool,
}

impl Compilation<'_> {
    /// Builds every part that the target has.
    pub fn run(&self) -> Result<Vec<(Part, Vec<u8>)>> {
        for (name, text) in SOURCES.iter().chain([&EMPTY_BUILTINS]) {
            let path = self.folder.join(name);
            let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&path, text));
            written.map_err(|error| temporary_error(&error))?;
        }
        let announce = |wait| process::note(&format!("Building the runtime for {} (once; {wait})", self.target));
        let Core::Source(source) = &self.core else {
            announce("a few seconds");
            return self.compile_parts();
        };
        if self.core_libraries().join("libcompiler_builtins.rlib").exists() {
            announce("a few seconds");
            // If this fails, the `core` of an earlier build may be damaged.
            if let Ok(parts) = self.compile_parts() {
                return Ok(parts);
            }
        }
        announce("up to a minute");
        self.compile_core(source)?;
        self.compile_parts()
    }

    fn triple(&self) -> String {
        match &self.core {
            Core::Installed(triple) => triple.clone(),
            Core::Source(_) => self.target.to_string(),
        }
    }

    fn core_libraries(&self) -> PathBuf {
        self.core_folder.join("lib/rustlib").join(self.triple()).join("lib")
    }

    fn compile_core(&self, core: &Path) -> Result<()> {
        for (name, source) in [("core", core), ("compiler_builtins", Path::new(EMPTY_BUILTINS.0))] {
            let options = format!(
                "--edition=2024 --crate-name={name} --target={} -Zforce-unstable-if-unmarked {}",
                self.triple(),
                recipe::library_options()
            );
            let mut command = self.rustc("", &self.core_libraries(), options.split_whitespace());
            // The standard library is written with unstable features.
            self.finish(command.arg(source).env("RUSTC_BOOTSTRAP", "1"))?;
        }
        Ok(())
    }

    fn compile_parts(&self) -> Result<Vec<(Part, Vec<u8>)>> {
        let triple = self.triple();
        self.finish(&mut self.rustc("libm", self.folder, recipe::libm_arguments(&triple)))?;
        let compile = |part: Part| {
            self.finish(self.rustc("runtime", self.folder, part.rustc_arguments(&triple)).arg("-L").arg(self.folder))?;
            let bytes = fs::read(self.folder.join(part.object_name())).map_err(|error| temporary_error(&error))?;
            Ok((part, bytes))
        };
        std::thread::scope(|scope| {
            let threads: Vec<_> = Part::all(&triple).iter().map(|&part| scope.spawn(move || compile(part))).collect();
            threads.into_iter().map(|thread| thread.join().expect("it does not panic")).collect()
        })
    }

    fn rustc(&self, subfolder: &str, out: &Path, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
        let mut command = Command::new(&self.rustc.program);
        command.current_dir(self.folder.join(subfolder)).args(arguments).arg("--out-dir").arg(out);
        if let Core::Source(_) = self.core {
            command.arg("--sysroot").arg(&self.core_folder);
        }
        command
    }

    fn finish(&self, command: &mut Command) -> Result<()> {
        process::run(command, self.verbose, "the runtime needs another rustc, earlier on the PATH").map(drop)
    }
}
