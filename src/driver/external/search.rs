//! Finding a linker for a target.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::diagnostic::Diagnostic;
use crate::driver::result::Result;
use crate::driver::{process, toolchain};
use crate::target::{Processor, System, Target};

pub struct Linker {
    program: PathBuf,
    pub(super) style: Style,
}

/// Which command line a linker takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// That of GNU ld.
    Bare,
    /// LLD under a name that does not say which linker it should be.
    Lld,
    /// That of a C compiler, which knows where the C library is.
    Compiler,
    Zig,
}

impl Linker {
    fn at(program: PathBuf) -> Self {
        let name = program.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let words: Vec<&str> = name.split(['-', '.', '_']).collect();
        let style = match words[..] {
            ["rust", "lld", ..] | ["lld", ..] => Style::Lld,
            ["zig"] | ["zig", "exe"] | ["python", "zig", ..] => Style::Zig,
            _ if words.iter().any(|word| word.ends_with("cc") || word.ends_with("++") || *word == "clang") => {
                Style::Compiler
            }
            _ => Style::Bare,
        };
        Self { program, style }
    }

    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        // On macOS `rust-lld` may not find the LLVM library of its toolchain by itself. It lies in
        // `lib/rustlib/HOST/bin`, and that library in `lib`.
        if cfg!(target_os = "macos")
            && self.style == Style::Lld
            && let Some(libraries) = self.program.ancestors().nth(4)
        {
            let mut paths = vec![libraries.to_owned()];
            paths.extend(std::env::var_os(LIBRARY_PATH).iter().flat_map(std::env::split_paths));
            command.env(LIBRARY_PATH, std::env::join_paths(paths).unwrap_or_default());
        }
        command
    }
}

const LIBRARY_PATH: &str = "DYLD_FALLBACK_LIBRARY_PATH";

pub(super) fn first_of(names: &[&str]) -> Option<PathBuf> {
    // A linker runs in another folder, so a relative path would lead astray.
    names.iter().find_map(|name| std::path::absolute(which::which(name).ok()?).ok())
}

/// The first linker on this machine that can serve the target.
pub fn find(target: Target) -> Option<Linker> {
    let native = |names: &[&str]| if target.is_host() { first_of(names) } else { None };
    let zig = || first_of(&["zig", "python-zig"]);
    let found = match target.system {
        System::Linux => native(&["ld"])
            .or_else(|| first_of(&[&format!("{}-linux-gnu-ld", target.processor.name())]))
            .or_else(toolchain::lld)
            .or_else(|| first_of(&["ld.lld"]).filter(|lld| knows_processor(lld, target.processor)))
            .or_else(|| native(&["cc", "gcc", "clang"])),
        System::Windows => first_of(&["x86_64-w64-mingw32-gcc"]).or_else(|| native(&["gcc"])).or_else(zig),
        System::MacOs if cfg!(target_os = "macos") => first_of(&["cc"]).or_else(zig),
        System::MacOs => zig(),
    };
    found.map(Linker::at)
}

/// LLD gained s390x in version 18. An older one crashes on it.
fn knows_processor(lld: &Path, processor: Processor) -> bool {
    if processor != Processor::S390x {
        return true;
    }
    let banner = process::run(Command::new(lld).arg("--version"), false, "").unwrap_or_default();
    let version = banner.split_once("LLD ").and_then(|(_, version)| version.split('.').next()?.parse::<u32>().ok());
    version.is_some_and(|major| major >= 18)
}

/// The linker that the user named.
pub fn chosen(path: &Path, target: Target) -> Result<Linker> {
    let name = path.display();
    let on_path = which::which(path).ok().and_then(|found| std::path::absolute(found).ok());
    let program = if path == Path::new("rust-lld") { on_path.or_else(toolchain::lld) } else { on_path };
    let Some(mut linker) = program.map(Linker::at) else {
        return Err(Diagnostic::plain(format!(
            "there is no linker `{name}`: install it, or name another with --linker"
        )));
    };
    if target.system == System::Linux {
        if name.to_string().contains("ld.lld") && !knows_processor(&linker.program, target.processor) {
            return Err(Diagnostic::plain(format!(
                "`{name}` is too old for s390x, which LLD gained in version 18: leave out --linker"
            )));
        }
        return Ok(linker);
    }
    if linker.style == Style::Lld || path.file_stem().is_some_and(|stem| stem == "ld") {
        return Err(Diagnostic::plain(format!(
            "this program needs the C library, which `{name}` cannot find: give --linker a C compiler"
        )));
    }
    if linker.style == Style::Bare {
        // Only a C compiler can do this job, so a name that says nothing is taken for one.
        linker.style = Style::Compiler;
    }
    Ok(linker)
}
