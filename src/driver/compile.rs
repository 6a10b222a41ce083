//! Leads a parsed program through the optimiser and the code generator.

use crate::codegen::{self, Form};
use crate::diagnostic::Diagnostic;
use crate::ir::stack;
use crate::opt::{self, Pass};

/// Optimises a program and generates its code.
pub fn generate(mut program: stack::Program, options: &codegen::Options, form: Form) -> Result<Vec<u8>, Diagnostic> {
    let letters = options.is_for_stepping().then(|| codegen::prepare_for_stepping(&mut program));
    let program = opt::run(program, &options.passes, &mut |_, _| {});
    codegen::generate(&program, letters.as_ref(), options, form).map_err(|error| {
        Diagnostic::plain(format!("cannot generate machine code: {error}"))
            .help("this is a bug in mousec; -O0 may avoid it")
    })
}

/// The IR as text, after the first run of the given pass, or else after the last.
pub fn intermediate_code(
    program: stack::Program,
    options: &codegen::Options,
    after: Option<Pass>,
) -> Result<String, Diagnostic> {
    let wanted = if options.passes.optimise { after } else { after.or(Some(Pass::Parse)) };
    let mut text = None;
    let last = opt::run(program, &options.passes, &mut |pass, code| {
        if Some(pass) == wanted && text.is_none() {
            text = Some(code.to_string());
        }
    });
    match wanted {
        None => Ok(last.to_string()),
        Some(_) if options.passes.optimise => {
            text.ok_or_else(|| Diagnostic::plain("that pass does not run: leave out --disable-pass"))
        }
        Some(_) => text.ok_or_else(|| Diagnostic::plain("that pass does not run at -O0: leave out -O0")),
    }
}
