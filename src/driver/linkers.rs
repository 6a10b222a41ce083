//! Finding a linker for a target.

use std::path::{Path, PathBuf};

use super::{Result, toolchain};
use crate::diagnostic::Diagnostic;
use crate::runtime::recipe::Part;
use crate::target::{System, Target};

pub struct Linker {
    pub program: PathBuf,
    pub style: Style,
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
}

fn first_of(names: &[&str]) -> Option<PathBuf> {
    names.iter().find_map(|name| which::which(name).ok())
}

/// A linker for an executable with these parts of the runtime, or the one that the user `chose`.
pub fn find(target: Target, parts: &[Part], chosen: Option<&Path>) -> Result<Linker> {
    let needs_c_library = parts != [Part::Standalone];
    if let Some(chosen) = chosen {
        return chosen_linker(chosen, needs_c_library);
    }
    let cross = |tool: &str| format!("{}-linux-gnu-{tool}", target.processor.name());
    let native = |names: &[&str]| target.is_host().then(|| first_of(names)).flatten();
    let (compiler, zig) = (|| native(&["cc", "gcc", "clang"]), || first_of(&["zig", "python-zig"]));
    let found = match target.system {
        // In the order of their speed.
        System::Linux if !needs_c_library => {
            native(&["ld"]).or_else(|| first_of(&[&cross("ld"), "ld.lld"])).or_else(toolchain::lld).or_else(compiler)
        }
        System::Linux => compiler().or_else(|| first_of(&[&cross("gcc")])).or_else(zig),
        System::Windows => first_of(&["x86_64-w64-mingw32-gcc"]).or_else(|| native(&["gcc"])).or_else(zig),
        System::MacOs => cfg!(target_os = "macos").then(|| first_of(&["cc"])).flatten().or_else(zig),
    };
    found.map(Linker::at).ok_or_else(|| Diagnostic::plain(advice(target, needs_c_library)))
}

fn chosen_linker(chosen: &Path, needs_c_library: bool) -> Result<Linker> {
    let name = chosen.display();
    // The linker runs in another folder, so a relative path would lead astray.
    let program = which::which(chosen).ok().and_then(|found| std::path::absolute(found).ok());
    let missing =
        || Diagnostic::plain(format!("there is no linker `{name}`: install it, or name another with --linker"));
    let mut linker = Linker::at(
        program.or_else(|| toolchain::lld().filter(|_| chosen == Path::new("rust-lld"))).ok_or_else(missing)?,
    );
    if needs_c_library && linker.style == Style::Bare {
        // Only a C compiler can do this job, so a name that says nothing is taken for one.
        linker.style = Style::Compiler;
    }
    let is_plainly_bare = linker.style == Style::Lld || chosen.file_stem().is_some_and(|stem| stem == "ld");
    if needs_c_library && is_plainly_bare {
        return Err(Diagnostic::plain(format!(
            "this program needs the C library, which `{name}` cannot find: give --linker a C compiler"
        )));
    }
    Ok(linker)
}

fn advice(target: Target, needs_c_library: bool) -> String {
    let cross_compiler = format!("gcc-{}-linux-gnu", target.processor.name().replace('_', "-"));
    let (what, install) = match (target.system, needs_c_library) {
        (System::Linux, false) if target.is_host() => ("no linker was found", "binutils or lld".into()),
        (System::Linux, false) => ("no linker was found", "lld".into()),
        (System::Linux, true) if target.is_host() => ("Mouse-2002 needs a C compiler as its linker", "gcc".into()),
        (System::Linux, true) => ("Mouse-2002 needs a C compiler as its linker", format!("{cross_compiler} or zig")),
        (System::Windows, _) => ("no linker was found", "MinGW-w64 (gcc-mingw-w64-x86-64-win32)".into()),
        (System::MacOs, _) if cfg!(target_os = "macos") => {
            ("no linker was found", "the tools of `xcode-select --install`".into())
        }
        (System::MacOs, _) => ("no linker was found", "zig (`pip install ziglang`)".to_owned()),
    };
    format!("{what} for {target}: install {install}, or name one with --linker")
}
