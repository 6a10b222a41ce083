//! The Rust compilers on this machine, which build the runtime for other targets.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use super::process;
use crate::target::{System, Target};

/// The oldest rustc that can compile the runtime.
pub const OLDEST: (u32, u32) = (1, 95);

pub struct Rustc {
    pub program: PathBuf,
    /// All that `rustc -vV` prints.
    pub version: String,
    sysroot: PathBuf,
}

/// Where a target's `core` comes from.
pub enum Core {
    /// It is installed, under this name for the target.
    Installed(String),
    /// It must be compiled from this file.
    Source(PathBuf),
}

/// Every usable `rustc` on the PATH, in order.
static ALL: LazyLock<Vec<Rustc>> = LazyLock::new(|| {
    let mut found: Vec<Rustc> = Vec::new();
    let mut seen = Vec::new();
    for program in
        which::which_all("rustc").into_iter().flatten().filter_map(|program| std::path::absolute(program).ok())
    {
        let real = fs::canonicalize(&program).ok();
        if !seen.contains(&real) {
            seen.push(real);
            found.extend(Rustc::probe(&program));
        }
    }
    found
});

impl Rustc {
    fn probe(program: &Path) -> Option<Self> {
        let ask =
            |program: &Path, question: &[&str]| process::run(Command::new(program).args(question), false, "").ok();
        let sysroot = PathBuf::from(ask(program, &["--print", "sysroot"])?);
        // rustup's proxy picks a toolchain by the current folder, and the build will be elsewhere.
        let program =
            which::which_in("rustc", Some(sysroot.join("bin")), &sysroot).unwrap_or_else(|_| program.to_owned());
        let version = ask(&program, &["-vV"])?;
        let mut numbers = version.split([' ', '.']).skip(1).map(|number| number.parse().ok());
        ((numbers.next()??, numbers.next()??) >= OLDEST).then_some(Self { program, version, sysroot })
    }

    fn installed_core(&self, target: Target) -> Option<Core> {
        // The runtime is the same for either C library.
        let musl = (target.system == System::Linux).then(|| target.to_string().replace("-gnu", "-musl"));
        let has_core = |name: &String| {
            let libraries = fs::read_dir(self.sysroot.join("lib/rustlib").join(name).join("lib"));
            libraries
                .into_iter()
                .flatten()
                .flatten()
                .any(|file| file.file_name().to_string_lossy().starts_with("libcore-"))
        };
        [target.to_string()].into_iter().chain(musl).find(has_core).map(Core::Installed)
    }

    fn core_source(&self) -> Option<Core> {
        Some(self.sysroot.join("lib/rustlib/src/rust/library/core/src/lib.rs"))
            .filter(|path| path.is_file())
            .map(Core::Source)
    }
}

/// A compiler that has the target's `core`, or else one that has the source of it.
pub fn for_target(target: Target) -> Option<(&'static Rustc, Core)> {
    let installed = ALL.iter().find_map(|rustc| Some((rustc, rustc.installed_core(target)?)));
    installed.or_else(|| ALL.iter().find_map(|rustc| Some((rustc, rustc.core_source()?))))
}

/// The LLD that comes with a Rust toolchain. It links for every Linux target.
pub fn lld() -> Option<PathBuf> {
    let children = |folder: PathBuf| {
        let mut paths: Vec<PathBuf> =
            fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        paths.sort();
        paths
    };
    let rustup = env::var_os("RUSTUP_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".rustup")));
    let sysroots = ALL
        .iter()
        .map(|rustc| rustc.sysroot.clone())
        .chain(rustup.into_iter().flat_map(|home| children(home.join("toolchains"))));
    let mut hosts = sysroots.flat_map(|sysroot| children(sysroot.join("lib/rustlib")));
    hosts.find_map(|host| which::which_in("rust-lld", Some(host.join("bin")), &host).ok())
}

pub fn has_usable_rustc() -> bool {
    !ALL.is_empty()
}
