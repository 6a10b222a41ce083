//! `eval` and `rpn`.

use std::path::Path;

use super::arguments::{EvalArguments, RpnArguments};
use super::build::run_natively;
use super::report::{self, Failed, Outcome};
use crate::diagnostic::Diagnostic;
use crate::driver::{Destination, Input};
use crate::front::{self, Dialect, Tracing};
use crate::ir::stack::Program;
use crate::rpn::{self, Conversion, Report};
use crate::source::{FileId, SourceFile, Sources};

/// An argument, as a source that errors can point into.
fn source(name: &str, text: &str) -> Outcome<SourceFile> {
    Ok(SourceFile::decode(name, text.as_bytes(), None).map_err(Diagnostic::plain)?)
}

fn fail(error: Diagnostic, sources: &Sources) -> Failed {
    report::show(&[error], sources);
    Failed::ERROR
}

fn convert<'a>(sources: &'a Sources, dialect: Dialect, with_steps: bool) -> Outcome<Conversion<'a>> {
    let (file, source) = sources.iter().next().expect("there is one source");
    Conversion::run(&source.text, file, dialect, with_steps).map_err(|error| fail(error, sources))
}

/// Parses Mouse text, and shows its errors and warnings.
fn parse(name: &str, text: &str, options: front::Options) -> Outcome<(Program, Sources)> {
    let Input { sources, mut parsed, .. } = Input::parse(source(name, text)?, &[], Path::new(name), None, options);
    let habits = parsed.program.iter().flat_map(|program| rpn::habit_warnings(program, &sources, FileId::MAIN));
    parsed.diagnostics.splice(..0, habits.collect::<Vec<_>>());
    report::show(&parsed.diagnostics, &sources);
    Ok((parsed.program.ok_or(Failed::ERROR)?, sources))
}

pub fn eval(arguments: &EvalArguments, verbose: bool) -> Outcome {
    const NAME: &str = "<eval>";
    let &EvalArguments { steps, right_to_left, levels, .. } = arguments;
    let dialect = arguments.dialect.dialect.unwrap_or_default();
    let original = Sources::from_iter([source(NAME, &arguments.text)?]);
    let conversion = arguments.infix.then(|| convert(&original, dialect, false)).transpose()?;
    let text = conversion.as_ref().map_or_else(|| arguments.text.clone(), Conversion::postfix);

    let options = arguments.code.front_options(dialect);
    if !steps && !right_to_left && levels.is_none() {
        let (mut program, _) = parse(NAME, &text, front::Options { show_stack: true, ..options })?;
        conversion.iter().for_each(|conversion| conversion.relocate(&mut program.context));
        return run_natively(&arguments.code.build(None, verbose)?, program);
    }
    // These modes report an underflow themselves, and a calculator's stack has none.
    let (program, sources) =
        parse(NAME, &text, front::Options { tracing: Tracing::Never, stack_is_given: true, ..options })?;
    let Report { text, diagnostics } = match right_to_left {
        true => rpn::right_to_left(&program, &sources, steps).map_err(|error| fail(error, &sources))?,
        false => rpn::left_to_right(&program, &sources, steps, levels.map(usize::from), &mut std::io::stdin()),
    };
    Destination::print(&text)?;
    report::show(&diagnostics, &sources);
    if diagnostics.iter().any(Diagnostic::is_error) { Err(Failed::ERROR) } else { Ok(()) }
}

pub fn rpn(arguments: &RpnArguments) -> Outcome {
    const NAME: &str = "<rpn>";
    let dialect = arguments.dialect.dialect.unwrap_or_default();
    let text = if arguments.to_infix {
        let options =
            front::Options { dialect, tracing: Tracing::Never, stack_is_given: true, ..front::Options::default() };
        let (program, sources) = parse(NAME, &arguments.expression, options)?;
        rpn::to_infix(&program, &sources).map_err(|error| fail(error, &sources))?
    } else {
        let sources = Sources::from_iter([source(NAME, &arguments.expression)?]);
        let conversion = convert(&sources, dialect, arguments.steps)?;
        conversion.steps() + &conversion.postfix()
    };
    Ok(Destination::print((text + "\n").as_bytes())?)
}
