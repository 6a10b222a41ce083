//! Errors and warnings as data, and the one place that renders them.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Sources, Span};

/// How many errors, and how many warnings, one run shows.
const SHOWN: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub title: String,
    pub span: Option<Span>,
    pub help: Vec<String>,
}

impl Diagnostic {
    pub fn error(span: Span, title: impl Into<String>) -> Self {
        Self { span: Some(span), ..Self::plain(title) }
    }

    pub fn warning(span: Span, title: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, title) }
    }

    /// An error that has no place in a source file.
    pub fn plain(title: impl Into<String>) -> Self {
        Self { severity: Severity::Error, title: title.into(), span: None, help: Vec::new() }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    fn render(&self, sources: &Sources, renderer: &Renderer) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(self.title.as_str()));
        if let Some(span) = self.span {
            let (file, range) = (&sources[span.file], span.range());
            let start = file.text[..range.start].rfind('\n').map_or(0, |end| end + 1);
            let line = file.text[start..].split('\n').next().unwrap_or_default();
            let number = file.text[..start].matches('\n').count() + 1;
            let marked = range.start - start..(range.end - start).min(line.len());
            let snippet = Snippet::source(line).line_start(number).path(file.name.as_str());
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(marked)));
        }
        let help = self.help.iter().map(|help| Level::HELP.message(help.as_str()));
        let gap = if self.span.is_some() { "\n\n" } else { "\n" };
        renderer.render(&[group.elements(help)]) + gap
    }
}

/// Renders diagnostics in the style of rustc, and cuts a flood of them short.
pub fn render(diagnostics: &[Diagnostic], sources: &Sources, colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let (mut text, mut errors, mut warnings) = (String::new(), 0, 0);
    for diagnostic in diagnostics {
        let seen = if diagnostic.is_error() { &mut errors } else { &mut warnings };
        *seen += 1;
        if *seen <= SHOWN {
            text += &diagnostic.render(sources, &renderer);
        }
    }
    for (seen, kind) in [(warnings, "warnings"), (errors, "errors")] {
        if seen > SHOWN {
            text += &format!("note: only the first {SHOWN} {kind} are shown\n");
        }
    }
    text
}
