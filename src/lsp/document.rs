//! A file that is open in the editor, and what the compiler says of it.

use std::ops::Range;
use std::path::PathBuf;

use gen_lsp_types::{TextDocumentContentChangeEvent as Change, TextDocumentItem, Uri};

use super::client::Client;
use super::lines::Lines;
use super::settings::Settings;
use super::uri;
use super::workspace::Workspace;
use crate::diagnostic::Diagnostic;
use crate::front::{self, Dialect};
use crate::source::{SourceFile, Sources, unify_line_breaks};

pub struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    pub workspace: &'static dyn Workspace,
    pub version: i32,
    /// The editor's text, with LF for each line break.
    pub text: String,
    /// The line break that the editor has sent last, which new text should have too.
    pub line_break: &'static str,
    /// The editor has another text, until it sends the whole of it.
    pub is_stale: bool,
    pub client: Client,
    /// The dialect that the user has picked as the language of the buffer, such as `mouse79`.
    language: Option<Dialect>,
    pub dialect: Dialect,
    /// What the compiler reads of the text, at the same offsets, and then the files that it chains to.
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

impl Document {
    pub fn open(
        item: TextDocumentItem,
        client: Client,
        workspace: &'static dyn Workspace,
        settings: &Settings,
    ) -> Self {
        let mut document = Self {
            path: uri::path_of(&item.uri),
            uri: item.uri,
            workspace,
            version: item.version,
            text: String::new(),
            line_break: "\n",
            is_stale: false,
            client,
            language: item.language_id.as_str().strip_prefix("mouse").and_then(Dialect::of_flag),
            dialect: Dialect::default(),
            sources: Sources::new(),
            diagnostics: Vec::new(),
        };
        document.replace(0..0, &item.text);
        document.check(settings);
        document
    }

    pub fn edit(&mut self, change: &Change) {
        match change {
            Change::TextDocumentContentChangeWholeDocument(whole) => {
                self.replace(0..self.text.len(), &whole.text);
                self.is_stale = false;
            }
            Change::TextDocumentContentChangePartial(_) if self.is_stale => {}
            Change::TextDocumentContentChangePartial(part) => {
                // An editor that counts in UTF-16 can edit between the halves of a character.
                for position in [part.range.start, part.range.end] {
                    if let Some(character) = Lines::new(&self.text, self.client.unit).character_cut_by(position) {
                        self.text.replace_range(character, "\u{FFFD}\u{FFFD}");
                    }
                }
                let bytes = Lines::new(&self.text, self.client.unit).bytes(part.range);
                self.replace(bytes, &part.text);
            }
        }
    }

    fn replace(&mut self, bytes: Range<usize>, text: &str) {
        if let Some(line_break) = ["\r\n", "\n", "\r"].into_iter().find(|line_break| text.contains(line_break)) {
            self.line_break = line_break;
        }
        self.text.replace_range(bytes, &unify_line_breaks(text));
    }

    /// Forgets the text after an edit was missed, since a fix or a rename made from it would do damage.
    pub fn lose_track(&mut self) {
        self.is_stale = true;
        self.text.clear();
        self.diagnostics.clear();
    }

    /// Does what `mousec check` does.
    pub fn check(&mut self, settings: &Settings) {
        let name = self.path.display().to_string();
        let (source, refusal) = match SourceFile::from_editor(&name, &self.text) {
            Ok(source) => (source, None),
            Err(problem) => (SourceFile { name, text: String::new(), encoding_guessed: false }, Some(problem)),
        };
        let named = settings.dialect.or(self.language).or_else(|| Dialect::of_file(&self.path));
        let options = front::Options {
            dialect: named.unwrap_or_default(),
            detect_dialect: named.is_none(),
            tracing: front::Tracing::Never,
            ..front::Options::default()
        };
        let (sources, parsed) = self.workspace.parse(source, &self.path, options);
        self.sources = sources;
        self.dialect = parsed.dialect;
        self.diagnostics = parsed.diagnostics;
        self.diagnostics.retain(|found| !found.name.is_some_and(|name| settings.allow.contains(&name)));
        self.diagnostics.extend(refusal.map(Diagnostic::plain));
    }
}
