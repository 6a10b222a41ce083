//! Errors and warnings as data, and the one place that renders them.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Sources, Span};
use crate::warning::Warning;

/// How many errors, and how many warnings, one run shows.
const SHOWN: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    /// Something that mousec decided, and the user may want to know.
    Note,
}

/// A change to the source that mends a mistake. An editor offers it as a quick fix.
#[derive(Clone, Debug)]
pub struct Fix {
    /// The advice in words, with the mended text.
    pub title: String,
    /// What to put in the place of each span. The spans do not overlap.
    pub edits: Vec<(Span, String)>,
}

/// A second place that the reader should see, such as an earlier definition.
#[derive(Clone, Debug)]
pub struct Related {
    pub span: Span,
    pub label: String,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub title: String,
    pub span: Option<Span>,
    /// Facts that explain it. They come before the help.
    pub notes: Vec<String>,
    pub help: Vec<String>,
    /// The name of a warning.
    pub name: Option<Warning>,
    /// This and the next are boxed, to keep small each `Result` that may hold a diagnostic.
    pub fix: Option<Box<Fix>>,
    pub related: Option<Box<Related>>,
}

impl Warning {
    pub fn at(self, span: Span, title: impl Into<String>) -> Diagnostic {
        Diagnostic::error(span, title).lowered_to(self)
    }
}

impl Diagnostic {
    pub fn error(span: Span, title: impl Into<String>) -> Self {
        Self { span: Some(span), ..Self::plain(title) }
    }

    /// An error that has no place in a source file.
    pub fn plain(title: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            title: title.into(),
            span: None,
            notes: Vec::new(),
            help: Vec::new(),
            name: None,
            fix: None,
            related: None,
        }
    }

    pub fn note(title: impl Into<String>) -> Self {
        Self { severity: Severity::Note, ..Self::plain(title) }
    }

    /// The same report, as a warning with this name.
    pub fn lowered_to(self, name: Warning) -> Self {
        Self { severity: Severity::Warning, name: Some(name), ..self }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    /// Adds advice that an editor can carry out.
    pub fn fix(mut self, title: impl Into<String>, edits: impl IntoIterator<Item = (Span, String)>) -> Self {
        self.fix = Some(Box::new(Fix { title: title.into(), edits: edits.into_iter().collect() }));
        self
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related = Some(Box::new(Related { span, label: label.into() }));
        self
    }

    /// All the advice, the fix first.
    pub fn advice(&self) -> impl Iterator<Item = &str> {
        self.fix.iter().map(|fix| &fix.title).chain(&self.help).map(String::as_str)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    fn render(&self, sources: &Sources, renderer: &Renderer) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let title = match self.name {
            Some(warning) => format!("{} [{}]", self.title, warning.name()),
            None => self.title.clone(),
        };
        let mut group = Group::with_title(level.primary_title(title));
        if let Some(span) = self.span {
            group = group.element(excerpt(sources, span, AnnotationKind::Primary, None));
        }
        if let Some(related) = &self.related {
            group = group.element(excerpt(sources, related.span, AnnotationKind::Context, Some(&related.label)));
        }
        let notes = self.notes.iter().map(|note| Level::NOTE.message(note));
        let help = self.advice().map(|help| Level::HELP.message(help));
        let gap = if self.span.is_some() { "\n\n" } else { "\n" };
        renderer.render(&[group.elements(notes).elements(help)]) + gap
    }
}

/// The line on which a span begins, with the span marked.
fn excerpt<'a>(
    sources: &'a Sources,
    span: Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
) -> Snippet<'a, Annotation<'a>> {
    let (file, range) = (&sources[span.file], span.range());
    let start = file.text[..range.start].rfind('\n').map_or(0, |end| end + 1);
    let line = file.text[start..].split('\n').next().unwrap_or_default();
    let number = file.text[..start].matches('\n').count() + 1;
    let marked = range.start - start..(range.end - start).min(line.len());
    Snippet::source(line).line_start(number).path(file.name.as_str()).annotation(kind.span(marked).label(label))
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
