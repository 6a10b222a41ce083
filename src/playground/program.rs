//! A program as the page holds it.

use std::path::Path;

use serde::Deserialize;
use serde_json::json;

use super::Answer;
use crate::diagnostic;
use crate::front::{self, Dialect, Parsed};
use crate::ir::arithmetic::CellBits;
use crate::ir::{Limits, stack};
use crate::lsp::page::{self, Document};
use crate::source::{FileId, SourceFile, Sources};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Program {
    name: String,
    pub text: String,
    /// As for `--dialect`.
    dialect: String,
    cell_bits: u32,
    /// The files that it can chain to.
    neighbours: Vec<Neighbour>,
    #[serde(default)]
    limits: ChosenLimits,
}

#[derive(Deserialize)]
struct Neighbour {
    name: String,
    text: String,
}

/// The page leaves them all as they are. The language's cases lower them.
#[derive(Default, Deserialize)]
struct ChosenLimits {
    memory: Option<u64>,
    stack: Option<u64>,
    calls: Option<u64>,
}

pub fn dialect(flag: &str) -> Answer<Dialect> {
    Dialect::of_flag(flag).ok_or_else(|| format!("there is no dialect `{flag}`"))
}

/// Decodes a file as it was saved, and finds its dialect as the command does.
pub fn open(name: &str, bytes: &[u8]) -> Answer {
    let source = SourceFile::decode(name, bytes, None)?;
    let mut sources = Sources::from_iter([source]);
    let dialect = Dialect::of_file(Path::new(name)).unwrap_or_else(|| {
        let options = front::Options { detect_dialect: true, ..front::Options::default() };
        front::parse(&mut sources, options, &mut |_| Err(String::new())).dialect
    });
    let source = &sources[FileId::MAIN];
    Ok(json!({ "text": source.text, "dialect": dialect.flag(), "isEncodingGuessed": source.encoding_guessed }))
}

impl Program {
    pub fn dialect(&self) -> Answer<Dialect> {
        dialect(&self.dialect)
    }

    /// The program as the editor's features want it.
    pub fn document(&self) -> Answer<Document> {
        let (sources, parsed) = self.parse()?;
        Ok(page::document(&self.text, sources, parsed))
    }

    /// The stack code, or else the errors as the command shows them.
    pub fn code(&self) -> Answer<stack::Program> {
        let (sources, parsed) = self.parse()?;
        parsed.program.ok_or_else(|| diagnostic::render(&parsed.diagnostics, &sources, false))
    }

    fn parse(&self) -> Answer<(Sources, Parsed)> {
        let mut sources = Sources::from_iter([SourceFile::from_editor(&self.name, &self.text)?]);
        let parsed = front::parse(&mut sources, self.options()?, &mut |name| self.chained(name));
        Ok((sources, parsed))
    }

    fn options(&self) -> Answer<front::Options> {
        let widths = [CellBits::Sixteen, CellBits::ThirtyTwo, CellBits::SixtyFour];
        let cell_bits = widths.into_iter().find(|width| width.count() == self.cell_bits);
        let cell_bits = cell_bits.ok_or_else(|| format!("no cell has {} bits", self.cell_bits))?;
        let usual = Limits::default();
        let limits = Limits {
            memory: self.limits.memory.unwrap_or(usual.memory),
            stack: self.limits.stack.unwrap_or(usual.stack),
            calls: self.limits.calls.unwrap_or(usual.calls),
        };
        Ok(front::Options { dialect: self.dialect()?, cell_bits, limits, ..front::Options::default() })
    }

    /// The file NAME.MSE, in any letter case. It may be this one.
    fn chained(&self, name: &str) -> Answer<SourceFile> {
        let wanted = format!("{name}.mse").to_lowercase();
        let neighbours = self.neighbours.iter().map(|neighbour| (&neighbour.name, &neighbour.text));
        for (file, text) in [(&self.name, &self.text)].into_iter().chain(neighbours) {
            if file.to_lowercase() == wanted {
                return SourceFile::from_editor(file, text);
            }
        }
        Err(format!("there is no file `{name}.MSE` here: open it together with this one"))
    }
}
