//! How to compile the runtime. `build.rs` follows this for the host, and the compiler's driver for
//! every other target.

/// One of the object files that `lib.rs` can become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Standalone,
    Hosted,
    Decimal,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Standalone, Self::Hosted, Self::Decimal];

    fn name(self) -> &'static str {
        match self {
            Self::Standalone => "standalone",
            Self::Hosted => "hosted",
            Self::Decimal => "decimal",
        }
    }

    pub fn object_name(self) -> String {
        format!("mouse_{}.o", self.name())
    }

    /// The arguments for a `rustc` that runs in the runtime's folder. The output folder goes last.
    pub fn rustc_arguments(self, target: &str) -> Vec<String> {
        // Only a program without the C library is small enough for the size of the runtime to matter.
        let (name, level) = (self.name(), if self == Self::Standalone { "s" } else { "3" });
        // Link-time optimisation folds the needed pieces of `core` into the one object file, and
        // hides their symbols. It only takes place if `link` is asked for as well.
        let arguments = format!(
            "lib.rs --edition=2024 --crate-name=mouse_{name} --crate-type=staticlib --emit=obj,link \
             --cfg=part=\"{name}\" --target={target} -Copt-level={level} -Clto -Ccodegen-units=1 -Cpanic=abort \
             -Crelocation-model=pic -Cforce-frame-pointers=yes --out-dir"
        );
        arguments.split_whitespace().map(String::from).collect()
    }
}
