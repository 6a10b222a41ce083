//! How to compile the runtime, and how its objects are stored. `build.rs` follows this for the
//! host, and the compiler's driver for every other target.

use std::fs;
use std::hash::{DefaultHasher, Hasher};
use std::io;
use std::path::Path;

/// One of the object files that `lib.rs` can become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Standalone,
    StandaloneDecimal,
    Hosted,
    Decimal,
}

/// What every crate of the runtime is compiled with.
const COMMON_OPTIONS: &str = "-Cpanic=abort -Ccodegen-units=1 -Crelocation-model=pic -Cforce-frame-pointers=yes";

impl Part {
    /// The parts that a target has. Every program for macOS must go through the C library.
    pub fn all(triple: &str) -> &'static [Self] {
        if triple.contains("apple") {
            &[Self::Decimal, Self::Hosted]
        } else {
            &[Self::StandaloneDecimal, Self::Decimal, Self::Standalone, Self::Hosted]
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Standalone => "standalone",
            Self::StandaloneDecimal => "standalone_decimal",
            Self::Hosted => "hosted",
            Self::Decimal => "decimal",
        }
    }

    pub fn object_name(self) -> String {
        format!("mouse_{}.o", self.name())
    }

    /// The arguments for a `rustc` that runs in the runtime's folder. The caller adds `--out-dir`,
    /// and with `-L` the folder that holds `libm`.
    pub fn rustc_arguments(self, triple: &str) -> Vec<String> {
        let name = self.name();
        let parts: String = name.split('_').map(|part| format!(" --cfg=part=\"{part}\"")).collect();
        // Only an integer program is small enough for the size of the runtime to matter.
        let level = if self == Self::Standalone { "s" } else { "3" };
        // Link-time optimisation folds the needed pieces of `core` and `libm` into the one object
        // file, and hides their symbols. It only takes place if `link` is asked for as well.
        words(&format!(
            "lib.rs --edition=2024 --crate-name=mouse_{name} --crate-type=staticlib --emit=obj,link {parts} \
             --target={triple} --extern=libm -Copt-level={level} -Clto {COMMON_OPTIONS}"
        ))
    }

    /// Reads this part from a folder. A file that is damaged or incomplete counts as missing.
    pub fn load(self, folder: &Path) -> Option<Vec<u8>> {
        let mut bytes = fs::read(folder.join(self.object_name())).ok()?;
        let (object, sum) = bytes.split_last_chunk()?;
        if checksum(object) != *sum {
            return None;
        }
        bytes.truncate(object.len());
        Some(bytes)
    }

    pub fn store(self, folder: &Path, object: &[u8]) -> io::Result<()> {
        fs::write(folder.join(self.object_name()), [object, &checksum(object)].concat())
    }
}

/// The arguments for a `rustc` that runs in the `src` folder of the `libm` crate. The caller adds
/// `--out-dir`. The two settings are those of that crate's own build script.
pub fn libm_arguments(triple: &str) -> Vec<String> {
    words(&format!(
        "lib.rs --edition=2021 --crate-name=libm --target={triple} --cfg=arch_enabled --cfg=optimizations_enabled {}",
        library_options()
    ))
}

/// A library that only link-time optimisation reads needs no machine code, and is quicker to build.
pub fn library_options() -> String {
    format!("--crate-type=rlib --cap-lints=allow -Copt-level=3 -Clinker-plugin-lto {COMMON_OPTIONS}")
}

/// The name of the folder for a target's parts. The fingerprint is that of their source.
pub fn folder_name(target: &str, fingerprint: &str) -> String {
    format!("{target}-{fingerprint}")
}

fn words(line: &str) -> Vec<String> {
    line.split_whitespace().map(String::from).collect()
}

fn checksum(bytes: &[u8]) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish().to_le_bytes()
}
