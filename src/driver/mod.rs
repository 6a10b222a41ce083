//! The driver: the only part that touches files and processes. It reads sources, leads them
//! through the compiler, and has the results linked and written.

mod advice;
mod archive;
mod depfile;
mod executable;
mod external;
mod header;
mod input;
mod interrupts;
mod output;
mod platform;
mod precious;
mod process;
mod result;
mod run;
mod runtime;
mod signals;
mod toolchain;

use std::path::{Path, PathBuf};

pub use self::archive::check_archive_name;
pub use self::depfile::depfile;
use self::external::Linked;
pub use self::header::{identifier, is_identifier};
pub use self::input::Input;
pub use self::output::{Destination, Product, reason, write_all};
pub use self::platform::NativePlatform;
pub use self::result::Result;
use self::runtime::Object;
pub use self::signals::{catch_signal, end_by_signal};
use crate::codegen::{self, Form};
use crate::compile::{self, Stage};
use crate::ir::{Type, stack};
use crate::target::{System, Target};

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
    /// Makes `emit` for `destination`, with the files that go beside it. `after` picks a stage of the IR.
    pub fn emit(
        &self,
        program: stack::Program,
        emit: Emit,
        after: Option<Stage>,
        destination: Destination,
    ) -> Result<Vec<Product>> {
        let bytes = match emit {
            Emit::Exe => return self.executable(program, destination),
            Emit::Lib => return self.library(program, destination),
            Emit::Ir => compile::intermediate_code(program, &self.codegen, after)?.into_bytes(),
            Emit::Obj => self.generate(program, Form::Object)?,
            Emit::Clif => self.generate(program, Form::Clif)?,
            Emit::Asm => self.generate(program, Form::Assembly)?,
        };
        Ok(vec![Product::plain(destination, bytes)])
    }

    /// Builds a program and runs it. On Linux it takes the place of this process.
    pub fn run(&self, program: stack::Program) -> Result<u8> {
        // Text that comes from no file has a name such as `<stdin>`.
        let source = program.context.file_names.first().filter(|name| !name.starts_with('<'));
        let stem = source.and_then(|source| Path::new(source).file_stem()?.to_str());
        let name = stem.unwrap_or("mouse").to_owned();
        run::run(self.link(program)?.executable, &name, self.verbose)
    }

    fn generate(&self, program: stack::Program, form: Form) -> Result<Vec<u8>> {
        compile::generate(program, &self.codegen, form)
    }

    fn link(&self, program: stack::Program) -> Result<Linked> {
        let request = executable::Request {
            target: self.codegen.target,
            cell: program.context.cell,
            linker: self.linker.as_deref(),
            debug_info: self.codegen.debug_info,
            verbose: self.verbose,
        };
        request.link(|| self.generate(program, Form::Object))
    }

    fn executable(&self, program: stack::Program, destination: Destination) -> Result<Vec<Product>> {
        let Linked { executable, debug_file } = self.link(program)?;
        let mut products = vec![Product { destination: destination.clone(), bytes: executable, is_executable: true }];
        if let Some(bytes) = debug_file
            && let Some(place) = destination.debug_file()?
        {
            products.push(Product::plain(place, bytes));
        }
        Ok(products)
    }

    fn library(&self, program: stack::Program, destination: Destination) -> Result<Vec<Product>> {
        let name = self.codegen.library_name.as_deref().expect("a library has a name");
        let header = Product::plain(destination.header(&format!("{name}.h"))?, header::text(name, &program));
        let parts = executable::hosted_parts(program.context.cell);
        let mut members = runtime::objects(self.codegen.target, parts, self.verbose)?;
        members.insert(0, Object::of_program(self.generate(program, Form::Object)?));
        Ok(vec![Product::plain(destination, archive::pack(&members, self.codegen.target)?), header])
    }
}

/// Writes the archive that completes an object file.
pub fn write_runtime(target: Target, destination: &Destination, verbose: bool) -> Result<()> {
    let members = runtime::objects(target, executable::hosted_parts(Type::Double), verbose)?;
    write_all(&[Product::plain(destination.clone(), archive::pack(&members, target)?)])
}

/// Writes into a folder the objects that mousec's own linker joins with a program. The web page needs them.
pub fn write_standalone_runtimes(target: Target, folder: &Path, verbose: bool) -> Result<()> {
    let mut products = Vec::new();
    for cell in [Type::Integer, Type::Double] {
        let object = runtime::objects(target, &[compile::standalone_part(cell)], verbose)?.remove(0);
        let destination = Destination::new(Some(folder.join(object.name)), Vec::new())?;
        products.push(Product::plain(destination, object.bytes.into_owned()));
    }
    write_all(&products)
}

/// What this machine can produce for a target now, and what it would take to get the rest.
pub fn abilities(target: Target) -> (&'static str, Vec<String>) {
    let (runtime, linker) = (runtime::lack(target), executable::linker_lack(target));
    let kinds = match (&runtime, &linker) {
        (Some(_), _) => "obj",
        (None, Some(_)) => "obj lib",
        (None, None) => "obj lib exe",
    };
    (kinds, runtime.into_iter().chain(linker).collect())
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
