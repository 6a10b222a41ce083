//! The machines that mousec can compile for.

use std::fmt;
use std::str::FromStr;

use target_lexicon::{Aarch64Architecture, Architecture, Environment, OperatingSystem, Riscv64Architecture, Triple};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Processor {
    X86_64,
    Aarch64,
    Riscv64,
    S390x,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    Linux,
    Windows,
    MacOs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    pub processor: Processor,
    pub system: System,
}

/// The oldest macOS that programs run on: the first that exists for both processors.
pub const MACOS_VERSION: &str = "11.0.0";

impl Processor {
    /// Whether a word must lie at a multiple of its size. RISC-V allows any address, but cores such
    /// as SiFive's then trap, and firmware does the access hundreds of times more slowly.
    pub fn needs_aligned_access(self) -> bool {
        self == Self::Riscv64
    }

    /// As in the name of a cross tool, such as `riscv64-linux-gnu-gcc`.
    pub fn name(self) -> &'static str {
        match self {
            Self::X86_64 => "x86_64",
            Self::Aarch64 => "aarch64",
            Self::Riscv64 => "riscv64",
            Self::S390x => "s390x",
        }
    }
}

impl Target {
    pub const ALL: [Self; 7] = {
        use Processor::{Aarch64, Riscv64, S390x, X86_64};
        use System::{Linux, MacOs, Windows};
        const fn target(processor: Processor, system: System) -> Target {
            Target { processor, system }
        }
        [
            target(X86_64, Linux),
            target(Aarch64, Linux),
            target(Riscv64, Linux),
            target(S390x, Linux),
            target(X86_64, Windows),
            target(Aarch64, MacOs),
            target(X86_64, MacOs),
        ]
    };

    /// The machine that mousec itself runs on, if it is one of the targets.
    pub fn host() -> Option<Self> {
        env!("MOUSEC_HOST").parse().ok()
    }

    pub fn is_host(self) -> bool {
        Self::host() == Some(self)
    }

    /// The triple for Cranelift. A Mach-O object takes its platform version from it.
    pub fn triple(self) -> Triple {
        let name = match self.system {
            System::MacOs => format!("{}-apple-macosx{MACOS_VERSION}", self.processor.name()),
            _ => self.to_string(),
        };
        name.parse().expect("each target has a valid triple")
    }

    fn of(triple: &Triple) -> Option<Self> {
        let processor = match triple.architecture {
            Architecture::X86_64 => Processor::X86_64,
            Architecture::Aarch64(Aarch64Architecture::Aarch64) => Processor::Aarch64,
            Architecture::Riscv64(Riscv64Architecture::Riscv64 | Riscv64Architecture::Riscv64gc) => Processor::Riscv64,
            Architecture::S390x => Processor::S390x,
            _ => return None,
        };
        let system = match (triple.operating_system, triple.environment) {
            (OperatingSystem::Linux, Environment::Gnu | Environment::Musl | Environment::Unknown) => System::Linux,
            (OperatingSystem::Windows, Environment::Gnu | Environment::Unknown) => System::Windows,
            (OperatingSystem::Darwin(_) | OperatingSystem::MacOSX(_), Environment::Unknown) => System::MacOs,
            _ => return None,
        };
        Some(Self { processor, system }).filter(|target| Self::ALL.contains(target))
    }
}

/// The name that rustc knows the target by.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let processor = if self.processor == Processor::Riscv64 { "riscv64gc" } else { self.processor.name() };
        f.pad(&match self.system {
            System::Linux => format!("{processor}-unknown-linux-gnu"),
            System::Windows => format!("{processor}-pc-windows-gnu"),
            System::MacOs => format!("{processor}-apple-darwin"),
        })
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        // The spellings of other tools, which `target-lexicon` does not know.
        let respell = |part| match part {
            "arm64" => "aarch64",
            "amd64" | "x64" => "x86_64",
            "macos" => "darwin",
            "w64" => "pc",
            "mingw32" => "windows-gnu",
            "alpine" | "redhat" | "suse" => "unknown",
            other => other,
        };
        let mut parts: Vec<&str> = name.split('-').map(respell).collect();
        if parts.len() == 1 {
            parts.push("linux");
        }
        parts.join("-").parse().ok().as_ref().and_then(Self::of).ok_or_else(|| {
            let list: String = Self::ALL.iter().map(|target| format!("\n  {target}")).collect();
            format!("mousec cannot compile for that; its targets are:{list}")
        })
    }
}
