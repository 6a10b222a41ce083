//! The editor features, for the web page. It sends the whole text with each request, and so needs no server.

use cranelift_entity::SecondaryMap;
use gen_lsp_types::{
    CodeActionParams, CompletionParams, HoverParams, Position, Range, TextDocumentIdentifier, TextDocumentItem,
    TextDocumentPositionParams,
};
use serde_json::{Value, json};

use super::client::Client;
pub use super::document::Document;
use super::features::{colours, completion, diagnostics, hints, hover};
use super::lines::{Lines, Unit};
use super::markup::Markup;
use super::settings::Settings;
use super::view::View;
use super::workspace::Workspace;
use crate::front::Parsed;
use crate::ir::{Context, SiteId};
use crate::source::{FileId, Sources};

const URI: &str = "page:source";

struct NoFiles;

impl Workspace for NoFiles {}

/// The page parses its program itself, since it has settings and files that an editor has not.
pub fn document(text: &str, sources: Sources, parsed: Parsed) -> Document {
    let client = Client {
        unit: Unit::Utf16,
        hover_markup: Markup::Plain,
        completion_markup: Markup::Plain,
        has_quick_fixes: true,
        has_snippets: true,
        ..Client::default()
    };
    let empty = TextDocumentItem { uri: URI.into(), language_id: "mouse".into(), version: 0, text: String::new() };
    let mut document = Document::open(empty, client, &NoFiles, &Settings::default());
    document.text = text.into();
    document.sources = sources;
    document.dialect = parsed.dialect;
    document.diagnostics = parsed.diagnostics;
    document
}

/// All that is shown without being asked for.
pub fn overview(document: &Document) -> Value {
    let view = View::new(document);
    let range = view.lines.range(0..document.text.len());
    let everywhere = CodeActionParams {
        text_document: TextDocumentIdentifier::new(URI.into()),
        range,
        context: Default::default(),
        work_done_progress_params: Default::default(),
        partial_result_params: Default::default(),
    };
    json!({
        "legend": colours::legend().token_types,
        "colours": colours::semantic_tokens(&view),
        "diagnostics": diagnostics::published(document),
        "fixes": diagnostics::quick_fixes(&view, everywhere).ok().flatten().unwrap_or_default(),
        "hints": hints::within(&view, range),
    })
}

pub fn hover(document: &Document, position: Position) -> Value {
    let asked =
        HoverParams { text_document_position_params: at(position), work_done_progress_params: Default::default() };
    json!(hover::hover(&View::new(document), asked).ok().flatten())
}

pub fn complete(document: &Document, position: Position) -> Value {
    let asked = CompletionParams {
        text_document_position_params: at(position),
        context: None,
        work_done_progress_params: Default::default(),
        partial_result_params: Default::default(),
    };
    json!(completion::complete(&View::new(document), asked).ok().flatten())
}

fn at(position: Position) -> TextDocumentPositionParams {
    TextDocumentPositionParams::new(TextDocumentIdentifier::new(URI.into()), position)
}

/// Where in the editor each symbol of a program stands. One in a chained file stands nowhere.
pub struct Ranges(SecondaryMap<SiteId, Option<Range>>);

impl Ranges {
    pub fn new(text: &str, context: &Context) -> Self {
        let lines = Lines::new(text, Unit::Utf16);
        let mut ranges = SecondaryMap::new();
        for (id, site) in context.sites.iter().filter(|(_, site)| site.span.file == FileId::MAIN) {
            ranges[id] = Some(lines.range(site.span.range()));
        }
        Self(ranges)
    }

    pub fn of(&self, site: SiteId) -> Option<Range> {
        self.0[site]
    }
}
