//! `build`, `run` and `check`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::arguments::{BuildArguments, CodeArguments, Cpu, SourceArguments};
use super::report::{self, Failed, Outcome};
use crate::codegen;
use crate::diagnostic::Diagnostic;
use crate::driver::{self, Build, Destination, Emit, Input};
use crate::front::{self, Dialect, Tracing};
use crate::ir::{Limits, stack};
use crate::target::Target;

pub fn target_or_host(target: Option<Target>) -> Outcome<Target> {
    let unsupported =
        || Diagnostic::plain("mousec cannot compile for this machine: pick one of `mousec targets` with --target");
    Ok(target.or_else(Target::host).ok_or_else(unsupported)?)
}

impl CodeArguments {
    pub fn front_options(&self, dialect: Dialect) -> front::Options {
        let limits = Limits { memory: self.max_memory, stack: self.max_stack, calls: self.max_calls };
        let tracing = if self.trace { Tracing::FromStart } else { Tracing::OnRequest };
        front::Options { dialect, limits, tracing, ..front::Options::default() }
    }

    pub fn build(&self, target: Option<Target>, verbose: bool) -> Outcome<Build> {
        let (target, native_cpu) = (target_or_host(target)?, self.cpu == Cpu::Native);
        if native_cpu && Target::host().is_none_or(|host| host.processor != target.processor) {
            return Err(Failed::usage(&format!(
                "--cpu native describes this machine, which is no {}",
                target.processor.name()
            )));
        }
        let codegen = codegen::Options {
            target,
            optimise: self.level > 0,
            debug_info: self.debug_info,
            native_cpu,
            library_name: None,
        };
        Ok(Build { codegen, linker: self.linker.clone(), verbose })
    }
}

impl SourceArguments {
    fn dialect_of(&self, file: &Path) -> Dialect {
        self.dialect.dialect.unwrap_or_else(|| Dialect::of_file(file))
    }

    /// Reads and parses a program, and shows its errors and warnings.
    fn read(&self, file: &Path, options: front::Options) -> Outcome<(stack::Program, Vec<PathBuf>)> {
        let Input { sources, parsed, paths } = Input::read(file, self.encoding, options)?;
        report::show(&parsed.diagnostics, &sources);
        Ok((parsed.program.ok_or(Failed::ERROR)?, paths))
    }
}

pub fn build(arguments: BuildArguments, verbose: bool) -> Outcome {
    let BuildArguments { file, output, emit, after, name, target, source, code } = arguments;
    if after.is_some() && emit != Emit::Ir {
        return Err(Failed::usage("--after needs --emit ir"));
    }
    if name.is_some() && emit != Emit::Lib {
        return Err(Failed::usage("--name needs --emit lib"));
    }
    let stem = file.file_stem().filter(|_| file != Path::new("-"));
    let mut build = code.build(target, verbose)?;
    if emit == Emit::Lib {
        let from_output = || {
            output.as_deref()?.file_stem()?.to_str().map(|stem| OsStr::new(stem.strip_prefix("lib").unwrap_or(stem)))
        };
        let stem = stem.or_else(from_output).unwrap_or("program".as_ref());
        build.codegen.library_name = Some(name.unwrap_or_else(|| driver::identifier(&stem.to_string_lossy())));
    }
    let options = front::Options { library: emit == Emit::Lib, ..code.front_options(source.dialect_of(&file)) };
    let (program, sources) = source.read(&file, options)?;
    let output = output.or_else(|| driver::default_output(stem.unwrap_or("program".as_ref()), emit, &build.codegen));
    Ok(build.emit(program, emit, after, &Destination::new(output, sources)?)?)
}

pub fn run(file: &Path, source: &SourceArguments, code: &CodeArguments, verbose: bool) -> Outcome {
    let build = code.build(None, verbose)?;
    run_natively(&build, source.read(file, code.front_options(source.dialect_of(file)))?.0)
}

pub fn run_natively(build: &Build, program: stack::Program) -> Outcome {
    match build.run(program)? {
        0 => Ok(()),
        status => Err(Failed(status)),
    }
}

pub fn check(files: &[PathBuf], source: &SourceArguments) -> Outcome {
    let check_one = |file: &PathBuf| {
        source.read(file, front::Options { dialect: source.dialect_of(file), ..Default::default() }).map(drop)
    };
    // Every file is checked, whatever the ones before it held.
    files.iter().map(check_one).fold(Ok(()), Result::and)
}
