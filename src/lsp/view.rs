//! One file as the features see it: its tokens, their analysis, and their positions.

use std::path::Path;

use gen_lsp_types::{Location, Position, Range, TextEdit, Uri, WorkspaceEdit};

use super::document::Document;
use super::lines::Lines;
use super::uri;
use crate::front::analysis::Analysis;
use crate::front::{Symbol, Tokens};
use crate::source::FileId;

pub type Answer<T> = Result<T, Refusal>;

/// Why a feature gives no answer, in a sentence.
#[derive(Debug)]
pub enum Refusal {
    /// The request names a place that the text does not have.
    BadPosition(String),
    Impossible(String),
}

pub struct View<'a> {
    pub document: &'a Document,
    pub uri: Uri,
    pub tokens: Tokens<'a>,
    pub analysis: Analysis,
    pub lines: Lines<'a>,
}

impl<'a> View<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self::of_file(document, FileId::MAIN, document.uri.clone(), &document.text)
    }

    fn of_file(document: &'a Document, file: FileId, uri: Uri, text: &'a str) -> Self {
        let tokens = Tokens::scan(&document.sources[file].text, file, document.dialect);
        Self { document, uri, analysis: Analysis::new(&tokens), tokens, lines: Lines::new(text, document.client.unit) }
    }

    /// The files that the document chains to, as they are on disk.
    pub fn chained(&self) -> impl Iterator<Item = View<'a>> {
        let document = self.document;
        document.sources.iter().skip(1).filter_map(move |(file, source)| {
            let uri = uri::beside(&document.uri, Path::new(&source.name))?;
            Some(Self::of_file(document, file, uri, &source.text))
        })
    }

    pub fn offset(&self, position: Position) -> Answer<usize> {
        self.lines.offset(position).ok_or_else(|| {
            let last = self.lines.position(self.document.text.len()).line;
            Refusal::BadPosition(format!("line {} is past the last line, {last}", position.line))
        })
    }

    /// The token at a position and the one that ends there, in that order, if they are code.
    pub fn tokens_at(&self, position: Position) -> Answer<impl Iterator<Item = usize>> {
        let offset = self.offset(position)?;
        let around = [Some(offset), offset.checked_sub(1)].into_iter().flatten();
        Ok(around.filter_map(|offset| self.tokens.at(offset)).filter(|&index| !self.tokens[index].symbol.is_trivia()))
    }

    pub fn range(&self, index: usize) -> Range {
        self.lines.range(self.tokens[index].span.range())
    }

    pub fn location(&self, index: usize) -> Location {
        Location::new(self.uri.clone(), self.range(index))
    }

    pub fn edit(&self, edits: impl Iterator<Item = TextEdit>) -> WorkspaceEdit {
        WorkspaceEdit { changes: Some([(self.uri.clone(), edits.collect())].into()), ..Default::default() }
    }

    /// The line of a token as people count, from 1.
    pub fn line_number(&self, index: usize) -> u32 {
        self.range(index).start.line + 1
    }

    /// The `$X` that a call to this letter runs.
    pub fn definition_of(&self, letter: char) -> Option<usize> {
        Some(self.tokens.sections[self.analysis.routines.named(letter)?.section].tokens.start)
    }

    /// The first and the last token of a section's code.
    pub fn extent(&self, section: usize) -> Option<(usize, usize)> {
        let tokens = self.tokens.sections[section].tokens.clone();
        let mut code = self.tokens.code(tokens).filter(|&(_, symbol)| symbol != Symbol::EndOfText);
        let first = code.next()?.0;
        Some((first, code.next_back().map_or(first, |last| last.0)))
    }
}
