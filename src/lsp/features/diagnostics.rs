//! Errors and warnings, and their mended text as quick fixes.

use std::path::Path;

use gen_lsp_types::{
    Code, CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, DiagnosticRelatedInformation,
    DiagnosticSeverity, Location, TextEdit,
};

use crate::diagnostic::{Diagnostic, Severity};
use crate::front::{Symbol, Tokens};
use crate::lsp::document::Document;
use crate::lsp::lines::Lines;
use crate::lsp::uri;
use crate::lsp::view::{Answer, View};
use crate::source::{FileId, Span};

pub fn published(document: &Document) -> Vec<gen_lsp_types::Diagnostic> {
    let lines = Lines::new(&document.text, document.client.unit);
    let own = document.diagnostics.iter().filter(|found| is_own(found)).map(|found| converted(found, document, &lines));
    own.chain(error_in_chained_file(document, &lines)).collect()
}

fn is_own(found: &Diagnostic) -> bool {
    found.span.is_none_or(|span| span.file == FileId::MAIN)
}

fn converted(found: &Diagnostic, document: &Document, lines: &Lines<'_>) -> gen_lsp_types::Diagnostic {
    let severity = match found.severity {
        Severity::Error => DiagnosticSeverity::Error,
        Severity::Warning => DiagnosticSeverity::Warning,
        Severity::Note => DiagnosticSeverity::Information,
    };
    let related = found.related.as_deref().filter(|_| document.client.has_related_places).and_then(|related| {
        let location = location(related.span, document, lines)?;
        Some(DiagnosticRelatedInformation { location, message: related.label.clone() })
    });
    let help: String = found.advice().map(|advice| format!("\nhelp: {advice}")).collect();
    gen_lsp_types::Diagnostic {
        range: lines.range(found.span.map_or(0..0, |span| span.range())),
        severity: Some(severity),
        code: found.name.map(|name| Code::String(name.name().into())),
        source: Some("mousec".into()),
        related_information: related.map(|related| vec![related]),
        message: format!("{}{help}", found.title).into(),
        ..Default::default()
    }
}

/// `lines` are the document's own.
fn location(span: Span, document: &Document, lines: &Lines<'_>) -> Option<Location> {
    if span.file == FileId::MAIN {
        return Some(Location::new(document.uri.clone(), lines.range(span.range())));
    }
    let source = &document.sources[span.file];
    let range = Lines::new(&source.text, document.client.unit).range(span.range());
    Some(Location::new(uri::beside(&document.uri, Path::new(&source.name))?, range))
}

/// An error in a chained file stops this program's build too, so the first is shown at an `&name&`.
fn error_in_chained_file(document: &Document, lines: &Lines<'_>) -> Option<gen_lsp_types::Diagnostic> {
    let error = document.diagnostics.iter().find(|found| found.is_error() && !is_own(found))?;
    let span = error.span?;
    let path = Path::new(&document.sources[span.file].name);
    let tokens = Tokens::scan(&document.sources[FileId::MAIN].text, FileId::MAIN, document.dialect);
    let chains = (0..tokens.list.len()).filter(|&index| tokens[index].symbol == Symbol::Chain);
    let stem = path.file_stem()?;
    let chain = chains.min_by_key(|&index| !stem.eq_ignore_ascii_case(tokens.text(index).trim_matches('&')))?;
    let title = format!("`{}`, which this leads to, has an error: {}", path.file_name()?.display(), error.title);
    Some(converted(&Diagnostic::error(tokens[chain].span, title).related(span, &error.title), document, lines))
}

pub fn quick_fixes(view: &View<'_>, asked: CodeActionParams) -> Answer<Option<Vec<CodeActionResponse>>> {
    let mut actions = Vec::new();
    let wants_others = asked.context.only.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QuickFix));
    if wants_others || !view.document.client.has_quick_fixes {
        return Ok(Some(actions));
    }
    view.offset(asked.range.start)?;
    let wanted = view.lines.bytes(asked.range);
    for found in view.document.diagnostics.iter().filter(|found| is_own(found)) {
        let (Some(span), Some(fix)) = (found.span, &found.fix) else { continue };
        let diagnostic = converted(found, view.document, &view.lines);
        // Some editors send the cursor as the range, with all the diagnostics of its line.
        let is_named = asked.context.diagnostics.iter().any(|named| named.range == diagnostic.range);
        let touches = span.range().start <= wanted.end && wanted.start <= span.range().end;
        if is_named || touches {
            let edits = fix.edits.iter().map(|(span, text)| {
                TextEdit::new(view.lines.range(span.range()), text.replace('\n', view.document.line_break))
            });
            let action = CodeAction {
                title: fix.title[..1].to_uppercase() + &fix.title[1..],
                kind: Some(CodeActionKind::QuickFix),
                diagnostics: Some(vec![diagnostic]),
                edit: Some(view.edit(edits)),
                is_preferred: view.document.client.has_preferred_fixes.then_some(true),
                ..Default::default()
            };
            actions.push(action.into());
        }
    }
    Ok(Some(actions))
}
