//! Explanations as Markdown, or as plain text for an editor that has none.

use gen_lsp_types::{Documentation, MarkupContent, MarkupKind};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Markup {
    #[default]
    Plain,
    Markdown,
}

impl Markup {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "plaintext" => Some(Self::Plain),
            "markdown" => Some(Self::Markdown),
            _ => None,
        }
    }

    /// A line of Mouse by itself.
    pub fn heading(self, mouse: &str) -> String {
        match self {
            Self::Plain => mouse.into(),
            Self::Markdown => format!("```mouse\n{mouse}\n```"),
        }
    }

    /// One of mousec's own sentences, which have their code between backticks.
    pub fn sentence(self, text: &str) -> String {
        match self {
            Self::Plain => text.replace('`', ""),
            Self::Markdown => text.into(),
        }
    }

    /// A comment from the program. It is plain text, in which `*` and `<` are common.
    pub fn comment(self, comment: &str) -> String {
        let mut text = String::new();
        let mut in_code = false;
        for character in comment.chars() {
            in_code ^= character == '`';
            if self == Self::Markdown && !in_code && matches!(character, '*' | '_' | '<' | '[' | '#' | '~' | '\\') {
                text.push('\\');
            }
            text.push(character);
        }
        text
    }

    pub fn content(self, value: String) -> MarkupContent {
        let kind = if self == Self::Markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value }
    }

    pub fn documentation(self, text: String) -> Documentation {
        match self {
            Self::Plain => Documentation::String(text),
            Self::Markdown => Documentation::MarkupContent(self.content(text)),
        }
    }
}
