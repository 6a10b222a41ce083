//! From infix to postfix, with the tables of `mousec rpn --steps` and `mousec eval --infix --steps`.

use std::io;

use serde_json::json;

use super::Answer;
use crate::diagnostic::{self, Diagnostic};
use crate::front::{self, Dialect, Tracing};
use crate::interpreter::Sealed;
use crate::rpn::{self, Conversion, Mode, Surroundings};
use crate::source::{FileId, SourceFile, Sources};

pub fn convert(infix: &str, dialect: Dialect) -> Answer {
    let sources = sources_of("infix", infix)?;
    let text = &sources[FileId::MAIN].text;
    let render = |diagnostics: &[Diagnostic]| diagnostic::render(diagnostics, &sources, false);
    let conversion = Conversion::run(text, FileId::MAIN, dialect, true).map_err(|error| render(&[error]))?;
    // An expression with variables can be converted, but has no value.
    let (evaluation, problems) = match Conversion::for_evaluation(text, FileId::MAIN, dialect) {
        Ok(constant) => evaluate(&constant.postfix(), dialect)?,
        Err(error) => (Vec::new(), render(&[Diagnostic::note(error.title)])),
    };
    Ok(json!({
        "postfix": conversion.postfix(),
        "conversion": conversion.table().map(|table| table.rows()),
        "evaluation": evaluation,
        "problems": render(&conversion.warnings()) + &problems,
    }))
}

/// The table of steps, and any error that ended it.
fn evaluate(postfix: &str, dialect: Dialect) -> Answer<(Vec<Vec<String>>, String)> {
    let mut sources = sources_of("postfix", postfix)?;
    let options = front::Options { dialect, tracing: Tracing::Never, stack_is_given: true, ..Default::default() };
    let parsed = front::parse(&mut sources, options, &mut |_| Err(String::new()));
    let program = parsed.program.ok_or_else(|| diagnostic::render(&parsed.diagnostics, &sources, false))?;
    let surroundings = Surroundings {
        input: &mut io::empty(),
        output: &mut io::sink(),
        platform: Sealed,
        is_output_seen: false,
        must_stop: &|| false,
    };
    let report = rpn::left_to_right(&program, &sources, dialect, Mode { with_steps: true, levels: None }, surroundings);
    let rows = report.table.map_or(Vec::new(), |table| table.rows().to_vec());
    Ok((rows, diagnostic::render(&report.diagnostics, &sources, false)))
}

fn sources_of(name: &str, text: &str) -> Answer<Sources> {
    Ok(Sources::from_iter([SourceFile::from_editor(name, text)?]))
}
