//! The driver: the only part that touches files and processes. It reads sources, leads them
//! through the compiler, and has the results linked and written.

mod archive;
mod compile;
mod header;
mod input;
mod interrupts;
mod link;
mod linkers;
mod output;
mod process;
mod run;
mod runtime;
mod toolchain;

use std::path::{Path, PathBuf};

pub use self::compile::generate;
pub use self::header::{identifier, is_identifier};
pub use self::input::Input;
#[allow(unused_imports)]
pub use self::interrupts::is_ignored;
pub use self::output::Destination;
use self::output::Scratch;
use crate::codegen::{self, Form};
use crate::diagnostic::Diagnostic;
use crate::ir::{Type, stack};
use crate::opt::Pass;
use crate::runtime::recipe::Part;
use crate::target::{System, Target};

/// Something outside the program went wrong. The diagnostic says what to do about it.
pub type Result<T> = std::result::Result<T, Diagnostic>;

/// What a build makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Emit {
    /// An executable
    Exe,
    /// An object file, to link with `mousec runtime`
    Obj,
    /// A static library for C, and its header
    Lib,
    /// mousec's own intermediate code
    Ir,
    /// Cranelift's intermediate code
    Clif,
    /// Assembly
    Asm,
}

/// How to turn a parsed program into machine code.
pub struct Build {
    pub codegen: codegen::Options,
    pub linker: Option<PathBuf>,
    /// Print each command before it runs.
    pub verbose: bool,
}

impl Build {
    /// Makes `emit`, and puts it at `destination`. `after` picks a stage of the IR.
    pub fn emit(
        &self,
        program: stack::Program,
        emit: Emit,
        after: Option<Pass>,
        destination: &Destination,
    ) -> Result<()> {
        let bytes = match emit {
            Emit::Exe => {
                let scratch = Scratch::new()?;
                let executable = self.link(program, &scratch)?;
                return destination.stage(&output::read_back(&executable)?, true)?.commit();
            }
            Emit::Lib => return self.library(program, destination),
            Emit::Ir => compile::intermediate_code(program, &self.codegen, after)?.into_bytes(),
            Emit::Obj => self.generate(program, Form::Object)?,
            Emit::Clif => self.generate(program, Form::Clif)?,
            Emit::Asm => self.generate(program, Form::Assembly)?,
        };
        destination.stage(&bytes, false)?.commit()
    }

    /// Builds in a temporary place and runs the result. On Linux that program replaces this one.
    pub fn run(&self, program: stack::Program) -> Result<u8> {
        let scratch = Scratch::new()?;
        run::run(&self.link(program, &scratch)?, scratch, self.verbose)
    }

    fn generate(&self, program: stack::Program, form: Form) -> Result<Vec<u8>> {
        generate(program, &self.codegen, form)
    }

    fn link(&self, program: stack::Program, scratch: &Scratch) -> Result<PathBuf> {
        let (target, cell) = (self.codegen.target, program.context.cell);
        let parts = executable_parts(target, cell);
        let linker = linkers::find(target, parts, self.linker.as_deref());
        // Asking for the runtime first lets its error name one command that mends both lacks.
        let runtime = runtime::Supply::find(target)?;
        let (linker, runtime) = (linker?, runtime.objects(parts, self.verbose)?);
        let mut objects = vec![("program.o".into(), self.generate(program, Form::Object)?)];
        objects.extend(runtime);
        let job = link::Job { target, parts, debug_info: self.codegen.debug_info, verbose: self.verbose };
        job.run(&linker, &objects, scratch.path())
    }

    fn library(&self, program: stack::Program, destination: &Destination) -> Result<()> {
        let name = self.codegen.library_name.as_deref().expect("a library has a name");
        let header = header::text(name, &program);
        let parts =
            if program.context.cell == Type::Double { &[Part::Hosted, Part::Decimal][..] } else { &[Part::Hosted] };
        let mut members = vec![("program.o".into(), self.generate(program, Form::Object)?)];
        members.extend(runtime::Supply::find(self.codegen.target)?.objects(parts, self.verbose)?);
        let library = archive::pack(&members, self.codegen.target)?;
        // Both files are written in full before either takes its place.
        let header = destination.beside(&format!("{name}.h"))?.stage(header.as_bytes(), false)?;
        destination.stage(&library, false)?.commit()?;
        header.commit()
    }
}

/// The runtime that an executable needs. On Linux, integer programs do without the C library.
fn executable_parts(target: Target, cell: Type) -> &'static [Part] {
    match (cell, target.system) {
        (Type::Double, _) => &[Part::Hosted, Part::Decimal],
        (Type::Integer, System::Linux) => &[Part::Standalone],
        (Type::Integer, _) => &[Part::Hosted],
    }
}

/// Writes the archive that completes an object file.
pub fn write_runtime(target: Target, destination: &Destination, verbose: bool) -> Result<()> {
    let members = runtime::Supply::find(target)?.objects(&[Part::Hosted, Part::Decimal], verbose)?;
    destination.stage(&archive::pack(&members, target)?, false)?.commit()
}

/// What this machine can produce for a target now, and what it would take to get the rest.
pub fn abilities(target: Target) -> (&'static str, Option<String>) {
    let linker = |cell| linkers::find(target, executable_parts(target, cell), None);
    match (runtime::Supply::find(target), linker(Type::Integer), linker(Type::Double)) {
        (Err(lack), ..) => ("obj", Some(lack.title)),
        (_, Err(lack), _) => ("obj lib", Some(lack.title)),
        (_, _, Err(lack)) => ("obj lib exe", Some(lack.title)),
        _ => ("obj lib exe", None),
    }
}

/// The usual name of what a build makes from a source with this stem.
pub fn default_output(stem: &std::ffi::OsStr, emit: Emit, options: &codegen::Options) -> Option<PathBuf> {
    let with = |suffix: &str| Some(Path::new(&[stem, suffix.as_ref()].join("".as_ref())).to_owned());
    match emit {
        Emit::Exe => with(if options.target.system == System::Windows { ".exe" } else { "" }),
        Emit::Obj => with(".o"),
        Emit::Lib => options.library_name.as_ref().map(|name| format!("lib{name}.a").into()),
        Emit::Ir | Emit::Clif | Emit::Asm => None,
    }
}
