//! `build`, `run` and `check`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::arguments::{BuildArguments, CodeArguments, ReadProgram, SourceArguments};
use super::report::{Failed, Outcome};
use crate::driver::{self, Build, Destination, Emit};
use crate::front;
use crate::ir::stack;

pub fn build(arguments: BuildArguments, verbose: bool) -> Outcome {
    let BuildArguments { file, output, depfile, emit, after, name, interruptible, target, source, code } = arguments;
    if after.is_some() && emit != Emit::Ir {
        return Err(Failed::usage("--after needs --emit ir"));
    }
    if name.is_some() && emit != Emit::Lib {
        return Err(Failed::usage("--name needs --emit lib"));
    }
    if interruptible && emit != Emit::Lib {
        return Err(Failed::usage("--interruptible needs --emit lib"));
    }
    if interruptible && code.cranelift_optimiser {
        return Err(Failed::usage("--interruptible cannot go with --cranelift-optimiser, which may remove its polls"));
    }
    let stem = file.file_stem().filter(|_| file != Path::new("-"));
    let mut build = code.build(target, verbose)?;
    if interruptible {
        build.codegen.make_interruptible();
    }
    if emit == Emit::Lib {
        let from_output = || {
            output.as_deref()?.file_stem()?.to_str().map(|stem| OsStr::new(stem.strip_prefix("lib").unwrap_or(stem)))
        };
        let stem = stem.or_else(from_output).unwrap_or("program".as_ref());
        let name = name.unwrap_or_else(|| driver::identifier(&stem.to_string_lossy()));
        if let Some(output) = &output {
            driver::check_archive_name(output, &name, build.codegen.target)?;
        }
        build.codegen.library_name = Some(name);
    }
    let options = front::Options { library: emit == Emit::Lib, ..code.front_options(source.dialect_of(&file)) };
    if options.library && options.single_keys == Some(true) {
        return Err(Failed::usage("--input keys needs an executable: a library leaves the terminal to its host"));
    }
    let ReadProgram { program, paths: sources, .. } = source.read(&file, options)?;
    let output = output.or_else(|| driver::default_output(stem.unwrap_or("program".as_ref()), emit, &build.codegen));
    let destination = Destination::new(output, sources.clone())?;
    if depfile.is_some() && destination.file().is_none() {
        return Err(Failed::usage("--depfile needs an output file to be the rule's target: name one with -o"));
    }
    let mut products = build.emit(program, emit, after, destination)?;
    if let Some(path) = depfile {
        products.push(driver::depfile(path, &products, &file, sources)?);
    }
    Ok(driver::write_all(&products)?)
}

pub fn run(file: &Path, source: &SourceArguments, code: &CodeArguments, verbose: bool) -> Outcome {
    let build = code.build(None, verbose)?;
    run_natively(&build, source.read(file, code.front_options(source.dialect_of(file)))?.program)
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
