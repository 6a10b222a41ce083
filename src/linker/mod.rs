//! mousec's own linker. It joins a program's object and its runtime's into a static executable,
//! ELF for Linux or PE for Windows, all in memory.
//!
//! | Step                                                        | File                         |
//! | ----------------------------------------------------------- | ---------------------------- |
//! | Read the objects, and find the sections that can be reached | `inputs.rs`                  |
//! | Join those sections, and note each place that needs a patch | `gather.rs`, `imports.rs`    |
//! | Give each section an address                                | `elf.rs`, `pe.rs`            |
//! | On AArch64, move the code that a Cortex-A53 may run wrongly | `erratum.rs`                 |
//! | Patch the addresses into the code and the data              | `image.rs`, `relocations.rs` |
//! | Write the file                                              | `elf.rs`, `pe.rs`            |
//!
//! It is no general linker: it knows no archives, shared libraries, constructors or thread-local
//! variables. Whatever it does not know it refuses, so it never writes a wrong file.

mod elf;
mod erratum;
mod gather;
mod image;
mod imports;
mod inputs;
mod pe;
mod relocations;
mod rule;
#[cfg(test)]
mod tests;

pub use self::image::Unsupported;
use self::inputs::Inputs;
use crate::target::{System, Target};

/// The program's object comes first. With `debug_info` its DWARF is kept, and all unwind tables.
pub fn link(objects: &[&[u8]], target: Target, debug_info: bool) -> Result<Vec<u8>, Unsupported> {
    let inputs = Inputs::parse(objects, target)?;
    let image = gather::gather(&inputs, debug_info)?;
    match target.system {
        System::Linux => elf::write(image, inputs.elf_flags()),
        System::Windows => pe::write(image),
        System::MacOs => Err(Unsupported("the format Mach-O".into())),
    }
}
