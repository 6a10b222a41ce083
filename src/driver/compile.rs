//! Leads a parsed program through the optimiser and the code generator.

use crate::codegen::{self, Form};
use crate::diagnostic::Diagnostic;
use crate::ir::stack;
use crate::opt::{self, Pass};

/// Optimises a program and generates its code.
pub fn generate(program: stack::Program, options: &codegen::Options, form: Form) -> Result<Vec<u8>, Diagnostic> {
    let program = opt::run(program, options.optimise, &mut |_, _| {});
    codegen::generate(&program, options, form).map_err(|error| {
        Diagnostic::plain(format!("cannot generate machine code: {error}"))
            .help("this is a bug in mousec; -O0 may avoid it")
    })
}

/// The IR as text, after the given pass or else after the last.
pub fn intermediate_code(
    program: stack::Program,
    options: &codegen::Options,
    after: Option<Pass>,
) -> Result<String, Diagnostic> {
    let wanted = after.or((!options.optimise).then_some(Pass::Parse));
    let mut text = None;
    let last = opt::run(program, options.optimise, &mut |pass, code| {
        if Some(pass) == wanted {
            text = Some(code.to_string());
        }
    });
    match wanted {
        None => Ok(last.to_string()),
        Some(_) => text.ok_or_else(|| Diagnostic::plain("that pass does not run at -O0: leave out -O0")),
    }
}
