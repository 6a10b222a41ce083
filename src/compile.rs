//! Leads a parsed program through the optimiser and the code generator.

use crate::codegen::{self, Form};
use crate::diagnostic::Diagnostic;
use crate::ir::{Type, stack};
use crate::opt::{self, Pass};
use crate::runtime::recipe::Part;

/// The runtime of an executable that needs no C library.
pub fn standalone_part(cell: Type) -> Part {
    if cell == Type::Double { Part::StandaloneDecimal } else { Part::Standalone }
}

/// Optimises a program and generates its code.
pub fn generate(mut program: stack::Program, options: &codegen::Options, form: Form) -> Result<Vec<u8>, Diagnostic> {
    let letters = options.is_for_stepping().then(|| codegen::prepare_for_stepping(&mut program));
    let program = opt::run(program, &options.passes, &mut |_, _, _| {});
    codegen::generate(&program, letters.as_ref(), options, form).map_err(|error| {
        Diagnostic::plain(format!("cannot generate machine code: {error}"))
            .help("this is a bug in mousec; -O0 may avoid it")
    })
}

/// One run of a pass, counted from 1.
#[derive(Clone, Copy)]
pub struct Stage {
    pub pass: Pass,
    pub run: usize,
}

/// The IR as text, after the given stage, or else after the last.
pub fn intermediate_code(
    program: stack::Program,
    options: &codegen::Options,
    after: Option<Stage>,
) -> Result<String, Diagnostic> {
    let wanted = if options.passes.optimise { after } else { after.or(Some(Stage { pass: Pass::Parse, run: 1 })) };
    let (mut text, mut runs) = (None, 0);
    let last = opt::run(program, &options.passes, &mut |pass, code, _| {
        if let Some(stage) = wanted.filter(|stage| stage.pass == pass) {
            runs += 1;
            if runs == stage.run {
                text = Some(code.to_string());
            }
        }
    });
    let Some(Stage { pass, .. }) = wanted else { return Ok(last.to_string()) };
    text.ok_or_else(|| match runs {
        0 if options.passes.optimise => Diagnostic::plain("that pass does not run: leave out --disable-pass"),
        0 => Diagnostic::plain("that pass does not run at -O0: leave out -O0"),
        1 => Diagnostic::plain(format!("`{}` runs only once", pass.name())),
        _ => Diagnostic::plain(format!("`{}` runs only {runs} times", pass.name())),
    })
}
