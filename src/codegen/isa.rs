//! Cranelift's settings.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

use super::options::{Error, Options};
use crate::target::{Processor, System};

pub fn create(options: &Options) -> Result<OwnedTargetIsa, Error> {
    let mut flags = settings::builder();
    flags.set("opt_level", if options.cranelift_optimiser { "speed" } else { "none" })?;
    for (name, value) in [
        ("enable_verifier", cfg!(debug_assertions)),
        // COFF has no global offset table. Its references are relative anyway, as all are colocated.
        ("is_pic", options.target.system != System::Windows),
        ("unwind_info", options.debug_info),
        // Tail calls depend on them, and profilers like them.
        ("preserve_frame_pointers", true),
        // A macro may leave more values than the target has registers for results.
        ("enable_multi_ret_implicit_sret", true),
    ] {
        flags.set(name, if value { "true" } else { "false" })?;
    }
    let mut builder = isa::lookup(options.target.triple())?;
    if options.native_cpu {
        #[cfg(feature = "cli")]
        cranelift_native::infer_native_flags(&mut builder)?;
    } else if options.target.processor == Processor::Riscv64 {
        // Compressed instructions are part of RV64GC, the baseline of every Linux distribution.
        builder.enable("has_c")?;
    }
    Ok(builder.finish(settings::Flags::new(flags))?)
}
