//! The stages of a build as listings, and the executable at its end.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};

use super::program::Program;
use super::{Answer, decode, reply};
use crate::codegen::listing::{self, Line};
use crate::codegen::{self, Form};
use crate::ir::{Context, SiteId, stack};
use crate::lsp::page::Ranges;
use crate::opt::{self, Pass};
use crate::target::{Processor, Target};
use crate::{compile, linker};

/// A browser lays out so many lines without a pause.
const MOST_LINES: usize = 5000;

/// Gives the length and the text of the instruction at an offset in a function's code.
pub type Disassembler = fn(code: &[u8], offset: usize) -> (usize, String);

/// Only the page needs these, so its own crate supplies them.
pub struct Disassemblers {
    /// For x86-64.
    pub x86_64: Disassembler,
    /// For AArch64.
    pub aarch64: Disassembler,
}

#[derive(Deserialize)]
#[serde(tag = "method", content = "parameters", rename_all = "camelCase")]
enum Request {
    /// Without `after`, stack code is shown as parsed, and SSA code after the last pass.
    List { program: Program, target: String, optimise: bool, stage: Stage, after: Option<String> },
    /// The name of the object file that the program is linked with.
    Runtime { program: Program },
    /// That object comes with the request.
    Build { program: Program, target: String },
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Stage {
    Stack,
    Ssa,
    Cranelift,
    Machine,
}

/// Gives the reply to a request, and the executable if one was asked for.
pub fn answer(request: &[u8], attachment: &[u8], disassemblers: &Disassemblers) -> (String, Vec<u8>) {
    let mut executable = Vec::new();
    let answer = decode(request).and_then(|request| match request {
        Request::List { program, target, optimise, stage, after } => {
            let options = codegen::Options::new(target.parse()?, optimise);
            list(&program, &options, stage, after.as_deref(), disassemblers)
        }
        Request::Runtime { program } => Ok(compile::standalone_part(program.dialect()?.cell()).object_name().into()),
        Request::Build { program, target } => {
            executable = build(program.code()?, target.parse()?, attachment)?;
            Ok(Value::Null)
        }
    });
    (reply(answer), executable)
}

fn build(code: stack::Program, target: Target, runtime: &[u8]) -> Answer<Vec<u8>> {
    let object = compile::generate(code, &codegen::Options::new(target, true), Form::Object);
    linker::link(&[&object.map_err(|error| error.title)?, runtime], target, false)
        .map_err(|linker::Unsupported(what)| format!("mousec's own linker cannot handle {what}"))
}

fn list(
    program: &Program,
    options: &codegen::Options,
    stage: Stage,
    after: Option<&str>,
    disassemblers: &Disassemblers,
) -> Answer {
    let code = program.code()?;
    let wanted = after.or((stage == Stage::Stack).then_some(Pass::Parse.name()));
    let (mut passes, mut labels, mut text) = (Vec::new(), Vec::new(), None);
    let last = opt::run(code, &options.passes, &mut |pass, code, has_changed| {
        let is_on_stack_code = matches!(pass, Pass::Parse | Pass::Heads | Pass::Bind);
        if stage != if is_on_stack_code { Stage::Stack } else { Stage::Ssa } {
            return;
        }
        passes.push(pass);
        let label = match passes.iter().filter(|&&earlier| earlier == pass).count() {
            1 => pass.name().to_owned(),
            run => format!("{} ({run})", pass.name()),
        };
        if Some(label.as_str()) == wanted {
            text = Some(code.to_string());
        }
        labels.push(json!({ "name": label, "hasChanged": has_changed }));
    });
    let lines = match (stage, options.target.processor) {
        (Stage::Stack | Stage::Ssa, _) => match (text, wanted) {
            (Some(text), _) => Ok(lines_of(&text, &last.context)),
            (None, None) => Ok(lines_of(&last.to_string(), &last.context)),
            (None, Some(pass)) => return Err(format!("the pass `{pass}` does not run")),
        },
        (Stage::Cranelift, _) => listing::cranelift_ir(&last, options),
        (Stage::Machine, Processor::X86_64) => listing::machine_code(&last, options, disassemblers.x86_64),
        (Stage::Machine, Processor::Aarch64) => listing::machine_code(&last, options, disassemblers.aarch64),
        (Stage::Machine, other) => return Err(format!("this page has no disassembler for {}", other.name())),
    };
    let lines = lines.map_err(|error| format!("cannot generate machine code: {error}"))?;

    let ranges = Ranges::new(&program.text, &last.context);
    let describe = |line: &Line| json!({ "text": line.text, "range": line.site.and_then(|site| ranges.of(site)) });
    let shown: Vec<Value> = lines.iter().take(MOST_LINES).map(describe).collect();
    Ok(json!({ "passes": labels, "omitted": lines.len() - shown.len(), "lines": shown }))
}

/// In mousec's own two forms of code, each instruction ends in a comment that begins with its line and column.
fn lines_of(text: &str, context: &Context) -> Vec<Line> {
    let mut sites: BTreeMap<String, Option<SiteId>> = BTreeMap::new();
    for (id, site) in &context.sites {
        let found = sites.entry(format!("{}:{}", site.place.line(), site.place.column())).or_insert(Some(id));
        // The comment names no file, so a place that a chained file has too could be either.
        if site.place.file() != 0 {
            *found = None;
        }
    }
    let line = |text: &str| match text.rsplit_once(" ; ") {
        Some((code, comment)) => {
            let site = comment.split(' ').next().and_then(|place| *sites.get(place)?);
            Line { text: format!("{:<40} ; {comment}", code.trim_end()), site }
        }
        None => Line::plain(text),
    };
    text.lines().map(line).collect()
}
