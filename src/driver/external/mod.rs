//! Linking with another program: for macOS, for `--linker`, and where mousec's own linker gives up.
//!
//! The linker works in a folder of its own, on files with fixed names. So no name of the user's
//! reaches it, and no temporary path reaches the executable.

mod search;

use std::fs;
use std::path::Path;
use std::process::Command;

use self::search::Style;
pub use self::search::{Linker, chosen, find};
use super::output::{Scratch, temporary_error};
use super::process;
use super::result::Result;
use super::runtime::Object;
use crate::diagnostic::Diagnostic;
use crate::target::{MACOS_VERSION, Processor, System, Target};

pub struct Linked {
    pub executable: Vec<u8>,
    /// On macOS the DWARF is not part of the executable. This is the file for its `.dSYM` folder.
    pub debug_file: Option<Vec<u8>>,
}

pub struct Job<'a> {
    pub linker: &'a Linker,
    pub target: Target,
    pub debug_info: bool,
    pub verbose: bool,
}

impl Job<'_> {
    pub fn run(&self, objects: &[Object]) -> Result<Linked> {
        let scratch = Scratch::new()?;
        let folder = scratch.path();
        for Object { name, bytes } in objects {
            fs::write(folder.join(name), bytes).map_err(|error| temporary_error(&error))?;
        }
        let output = if self.target.system == System::Windows { "program.exe" } else { "program" };
        let mut command = self.linker.command();
        command.current_dir(folder).args(self.leading_arguments());
        command.args(["-o", output]).args(objects.iter().map(|object| &object.name));
        let options = self.linker_options();
        if matches!(self.linker.style, Style::Bare | Style::Lld) {
            command.arg("-static").args(options);
        } else {
            command.arg(format!("-Wl,{}", options.join(",")));
            if self.target.system == System::Linux {
                command.args(["-nostdlib", "-static"]);
            }
        }
        // Apple's linker would otherwise note when each object file was written.
        command.env("ZERO_AR_DATE", "1");
        if self.linker.style == Style::Zig {
            process::note_to_terminal("Linking with zig (the first time for a target takes some seconds)");
        }
        process::run(
            &mut command,
            self.verbose,
            "check that it is a linker for this target, or name one with --linker",
        )?;

        let executable = fs::read(folder.join(output)).map_err(|_| {
            Diagnostic::plain("the linker reported success but wrote no program: name another with --linker")
        })?;
        let needs_debug_file = self.debug_info && self.target.system == System::MacOs;
        let debug_file = if needs_debug_file { self.collect_dwarf(folder, output)? } else { None };
        Ok(Linked { executable, debug_file })
    }

    /// A linker for macOS leaves the DWARF in the object file, which is about to be deleted.
    fn collect_dwarf(&self, folder: &Path, executable: &str) -> Result<Option<Vec<u8>>> {
        let Some(dsymutil) = search::first_of(&["dsymutil", "llvm-dsymutil"]) else {
            process::note("warning: the program has no line tables, since -g for macOS needs `dsymutil`: install LLVM");
            return Ok(None);
        };
        let mut command = Command::new(dsymutil);
        command.current_dir(folder).args(["--flat", executable, "-o", "program.dwarf"]);
        process::run(&mut command, self.verbose, "leave out -g, or install a newer LLVM")?;
        fs::read(folder.join("program.dwarf")).map(Some).map_err(|error| temporary_error(&error))
    }

    fn leading_arguments(&self) -> Vec<String> {
        let Target { processor, system } = self.target;
        match (self.linker.style, system) {
            (Style::Lld, _) => vec!["-flavor".into(), "gnu".into()],
            (Style::Zig, _) => {
                let system = match system {
                    System::Linux => "linux-musl".into(),
                    System::Windows => "windows-gnu".into(),
                    System::MacOs => format!("macos.{MACOS_VERSION}"),
                };
                vec!["cc".into(), "-target".into(), format!("{}-{system}", processor.name())]
            }
            (Style::Compiler, System::MacOs) => {
                let processor = if processor == Processor::Aarch64 { "arm64" } else { processor.name() };
                // Without the version, the program would ask for the macOS that linked it.
                vec!["-arch".into(), processor.into(), format!("-mmacosx-version-min={MACOS_VERSION}")]
            }
            _ => Vec::new(),
        }
    }

    fn linker_options(&self) -> Vec<&'static str> {
        let mut options = match self.target.system {
            // Nothing would write-protect that segment here, and some linkers pad it to 64 KiB.
            System::Linux => vec!["--gc-sections", "-z", "noexecstack", "-z", "norelro", "--build-id=sha1"],
            System::Windows if self.linker.style == Style::Zig => vec!["--gc-sections"],
            System::Windows => vec!["--gc-sections", "--no-insert-timestamp"],
            System::MacOs => vec!["-dead_strip"],
        };
        // zig knows no such option.
        if self.target == (Target { processor: Processor::Aarch64, system: System::Linux })
            && self.linker.style != Style::Zig
        {
            options.push("--fix-cortex-a53-843419");
        }
        // The runtime brings a little debug information from Rust's `core`. Symbols always stay.
        if !self.debug_info {
            options.push("-S");
        }
        options
    }
}
