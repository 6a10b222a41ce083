//! The runtime's object files. The host's are inside mousec. Another target's are built from the
//! embedded source on first use, and kept in a cache.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io};

use super::link::Object;
use super::output::{Scratch, temporary_error};
use super::toolchain::{self, Core, Rustc};
use super::{Result, linkers, process};
use crate::diagnostic::Diagnostic;
use crate::runtime::recipe::Part;
use crate::target::{System, Target};

const HOST_OBJECTS: &[(Part, &[u8])] = include!(concat!(env!("OUT_DIR"), "/host_runtime.rs"));
const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime_sources.rs"));

/// `core` wants this crate beside it, but the runtime needs none of its functions.
const EMPTY_BUILTINS: &str = "#![feature(compiler_builtins)]\n#![compiler_builtins]\n#![no_std]\n";

/// Where a target's runtime can be had.
pub enum Supply {
    Embedded,
    Built { target: Target, rustc: &'static Rustc, core: Core },
}

impl Supply {
    pub fn find(target: Target) -> Result<Self> {
        if target.is_host() {
            return Ok(Self::Embedded);
        }
        toolchain::for_target(target).map(|(rustc, core)| Self::Built { target, rustc, core }).ok_or_else(|| {
            let lacks_linker =
                target.system == System::Linux && linkers::find(target, &[Part::Standalone], None).is_err();
            Diagnostic::plain(toolchain::advice(target, lacks_linker))
        })
    }

    pub fn objects(&self, parts: &[Part], verbose: bool) -> Result<Vec<Object>> {
        let Self::Built { target, rustc, core } = self else {
            let wanted = HOST_OBJECTS.iter().filter(|(part, _)| parts.contains(part));
            return Ok(wanted.map(|(part, bytes)| (part.object_name(), bytes.to_vec())).collect());
        };
        let compilation = Compilation { target: *target, rustc, core, verbose };
        let entry = cache_folder().map(|folder| folder.join(compilation.key()));
        let cached = || entry.as_deref().and_then(|entry| load(entry, parts));
        if let Some(objects) = cached() {
            return Ok(objects);
        }
        // A build that races with this one waits here, and then finds the entry. The system lets
        // go of the lock if its holder is killed.
        let lock = entry.as_deref().and_then(|entry| lock(entry).ok());
        if let Some(objects) = cached() {
            return Ok(objects);
        }
        let built = compilation.run()?;
        if let (Some(entry), Some(_)) = (&entry, &lock) {
            // The cache only saves time, so a build goes on without it.
            let _ = store(entry, &built);
        }
        Ok(built.into_iter().filter(|(name, _)| parts.iter().any(|part| part.object_name() == *name)).collect())
    }
}

fn cache_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| !path.as_os_str().is_empty());
    let in_home = || Some(env::home_dir()?.join(if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" }));
    let shared = || variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")).or_else(in_home);
    variable("MOUSEC_CACHE").or_else(|| Some(shared()?.join("mousec")))
}

fn lock(entry: &Path) -> io::Result<File> {
    fs::create_dir_all(entry)?;
    let file = File::create(entry.join("lock"))?;
    file.lock()?;
    Ok(file)
}

/// Each cached file ends in a checksum. One that a killed build or a crash left incomplete is
/// simply not found, and is built again.
fn checksum(bytes: &[u8]) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish().to_le_bytes()
}

fn load(entry: &Path, parts: &[Part]) -> Option<Vec<Object>> {
    let load_one = |part: &Part| {
        let stored = fs::read(entry.join(part.object_name())).ok()?;
        let (bytes, sum) = stored.split_last_chunk()?;
        (checksum(bytes) == *sum).then(|| (part.object_name(), bytes.to_vec()))
    };
    parts.iter().map(load_one).collect()
}

fn store(entry: &Path, objects: &[Object]) -> io::Result<()> {
    objects.iter().try_for_each(|(name, bytes)| fs::write(entry.join(name), [bytes, &checksum(bytes)[..]].concat()))
}

struct Compilation<'a> {
    target: Target,
    rustc: &'a Rustc,
    core: &'a Core,
    verbose: bool,
}

impl Compilation<'_> {
    fn triple(&self) -> String {
        match self.core {
            Core::Installed(triple) => triple.clone(),
            Core::Source(_) => self.target.to_string(),
        }
    }

    fn key(&self) -> String {
        let mut hasher = DefaultHasher::new();
        (SOURCES, self.triple(), &self.rustc.version, matches!(self.core, Core::Source(_))).hash(&mut hasher);
        format!("{}-{:016x}", self.target, hasher.finish())
    }

    /// Builds every part that the target has.
    fn run(&self) -> Result<Vec<Object>> {
        let wait = if let Core::Source(_) = self.core { "about a minute" } else { "a few seconds" };
        process::note(&format!("Building the runtime for {} (once; {wait})", self.target));
        let scratch = Scratch::new()?;
        let folder = scratch.path();
        for (name, text) in SOURCES.iter().chain(&[("builtins.rs", EMPTY_BUILTINS)]) {
            let path = folder.join(name);
            let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&path, text));
            written.map_err(|error| temporary_error(&error))?;
        }
        let triple = self.triple();
        let mut sysroot = None;
        if let Core::Source(core) = self.core {
            sysroot = Some("--sysroot=sysroot");
            for (name, source) in [("core", core.as_path()), ("compiler_builtins", Path::new("builtins.rs"))] {
                let arguments = format!(
                    "--edition=2024 --crate-name={name} --crate-type=rlib --target={triple} -O -Cpanic=abort --cap-lints=allow \
                     -Zforce-unstable-if-unmarked --sysroot=sysroot --out-dir=sysroot/lib/rustlib/{triple}/lib"
                );
                // The standard library is written with unstable features.
                self.rustc(folder, |command| {
                    command.env("RUSTC_BOOTSTRAP", "1").arg(source).args(arguments.split_whitespace())
                })?;
            }
        }
        let parts =
            Part::ALL.into_iter().filter(|&part| part != Part::Standalone || self.target.system == System::Linux);
        let build = |part: Part| {
            self.rustc(folder, |command| command.args(sysroot).args(part.rustc_arguments(&triple)).arg("."))?;
            let bytes = fs::read(folder.join(part.object_name())).map_err(|error| temporary_error(&error))?;
            Ok((part.object_name(), bytes))
        };
        parts.map(build).collect()
    }

    fn rustc(&self, folder: &Path, fill: impl FnOnce(&mut Command) -> &mut Command) -> Result<String> {
        let mut command = Command::new(&self.rustc.program);
        process::run(
            fill(command.current_dir(folder)),
            self.verbose,
            "the runtime needs another rustc, earlier on the PATH",
        )
    }
}
