//! The linker's command line.
//!
//! The linker works in a folder of its own, on files with fixed names. So no name of the user's
//! reaches it, and no temporary path reaches the executable.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::linkers::{Linker, Style};
use super::output::temporary_error;
use super::{Result, process};
use crate::runtime::recipe::Part;
use crate::target::{MACOS_VERSION, Processor, System, Target};

/// An object file's name and contents.
pub type Object = (String, Vec<u8>);

pub struct Job<'a> {
    pub target: Target,
    pub parts: &'a [Part],
    pub debug_info: bool,
    pub verbose: bool,
}

impl Job<'_> {
    /// Links in `folder`, and gives the path of the executable there.
    pub fn run(&self, linker: &Linker, objects: &[Object], folder: &Path) -> Result<PathBuf> {
        for (name, bytes) in objects {
            fs::write(folder.join(name), bytes).map_err(|error| temporary_error(&error))?;
        }
        let output = if self.target.system == System::Windows { "program.exe" } else { "program" };
        let mut command = Command::new(&linker.program);
        command.current_dir(folder).args(self.leading_arguments(linker.style));
        command.args(["-o", output]).args(objects.iter().map(|(name, _)| name));
        let options = self.linker_options(linker.style);
        if matches!(linker.style, Style::Bare | Style::Lld) {
            command.arg("-static").args(options);
        } else {
            command.arg(format!("-Wl,{}", options.join(","))).args(self.library_arguments());
        }
        // Apple's linker would otherwise note when each object file was written.
        command.env("ZERO_AR_DATE", "1");
        process::run(
            &mut command,
            self.verbose,
            "check that it is a linker for this target, or name one with --linker",
        )?;
        Ok(folder.join(output))
    }

    fn leading_arguments(&self, style: Style) -> Vec<String> {
        let Target { processor, system } = self.target;
        match (style, system) {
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
                vec!["-arch".into(), if processor == Processor::Aarch64 { "arm64" } else { processor.name() }.into()]
            }
            _ => Vec::new(),
        }
    }

    fn linker_options(&self, style: Style) -> Vec<&'static str> {
        let mut options = match self.target.system {
            // Nothing would write-protect that segment here, and some linkers pad it to 64 KiB.
            System::Linux if self.parts == [Part::Standalone] => {
                vec!["--gc-sections", "-z", "noexecstack", "-z", "norelro"]
            }
            System::Linux => vec!["--gc-sections", "-z", "noexecstack"],
            System::Windows if style == Style::Zig => vec!["--gc-sections"],
            System::Windows => vec!["--gc-sections", "--no-insert-timestamp"],
            System::MacOs => vec!["-dead_strip"],
        };
        // The runtime brings a little debug information from Rust's `core`. Symbols always stay.
        options.extend((!self.debug_info).then_some("-S"));
        options
    }

    fn library_arguments(&self) -> &'static [&'static str] {
        match self.target.system {
            System::Linux if self.parts == [Part::Standalone] => &["-nostdlib", "-static"],
            // Another machine, or an emulator, may not have this C library.
            System::Linux if !self.target.is_host() => &["-static", "-lm"],
            System::Linux => &["-lm"],
            System::Windows | System::MacOs => &[],
        }
    }
}
