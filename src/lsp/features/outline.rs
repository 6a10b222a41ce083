//! The outline of a file, and the parts that can be folded.

use gen_lsp_types::{
    BaseSymbolInformation, DocumentSymbol, DocumentSymbolResponse, FoldingRange, FoldingRangeKind, Location, Range,
    SymbolInformation, SymbolKind,
};

use super::macros::Description;
use crate::front::Symbol;
use crate::lsp::view::View;

#[expect(deprecated, reason = "both kinds of symbol have a deprecated field, which must be filled")]
pub fn symbols(view: &View<'_>) -> DocumentSymbolResponse {
    let mut symbols = Vec::new();
    for (number, section) in view.tokens.sections.iter().enumerate() {
        let Some((first, last)) = view.extent(number) else { continue };
        let (name, kind, detail) = match section.letter {
            Some(letter) => {
                let description = Description::new(view, number);
                let detail = description.comment.lines().next().map_or_else(|| description.signature(), str::to_owned);
                (format!("${letter}"), SymbolKind::Function, Some(detail))
            }
            None => ("main program".into(), SymbolKind::Module, None),
        };
        let selection_range = view.range(first);
        let range = Range::new(selection_range.start, view.range(last).end);
        symbols.push(DocumentSymbol {
            name,
            detail,
            kind,
            tags: None,
            deprecated: None,
            range,
            selection_range,
            children: None,
        });
    }
    if view.document.client.has_nested_outline {
        return symbols.into();
    }
    let flat = symbols.into_iter().map(|DocumentSymbol { name, kind, range, .. }| {
        let location = Location::new(view.uri.clone(), range);
        let base_symbol_information = BaseSymbolInformation { name, kind, tags: None, container_name: None };
        SymbolInformation { base_symbol_information, deprecated: None, location }
    });
    DocumentSymbolResponse::SymbolInformationList(flat.collect())
}

/// Macros, brackets, calls, strings and blocks of comments that take more than one line.
pub fn folds(view: &View<'_>) -> Vec<FoldingRange> {
    let tokens = &view.tokens;
    let mut folds: Vec<FoldingRange> = Vec::new();
    let mut fold = |first: usize, end_line: u32, kind| {
        let start_line = view.range(first).start.line;
        // An editor has one handle for a line, and the outermost part gets it.
        if end_line > start_line && folds.last().is_none_or(|previous| previous.start_line < start_line) {
            folds.push(FoldingRange { start_line, end_line, kind, ..Default::default() });
        }
    };
    let mut comments_end = 0;
    for (index, token) in tokens.list.iter().enumerate() {
        match (token.symbol, token.partner()) {
            (Symbol::Define(_), _) => {
                let last = view.extent(tokens.section_of(index)).map_or(index, |(_, last)| last);
                fold(index, view.range(last).end.line, None);
            }
            // A closing bracket on a line of its own stays in sight.
            (_, Some(closer)) if closer > index => {
                fold(index, view.range(closer).end.line.saturating_sub(tokens.begins_line(closer).into()), None);
            }
            (Symbol::Text, _) => fold(index, view.range(index).end.line, None),
            (Symbol::Comment, _) if index >= comments_end && tokens.begins_line(index) => {
                let last = last_comment_of_block(view, index);
                comments_end = last + 1;
                fold(index, view.range(last).end.line, Some(FoldingRangeKind::Comment));
            }
            _ => {}
        }
    }
    folds
}

fn last_comment_of_block(view: &View<'_>, mut comment: usize) -> usize {
    while view.tokens.list.get(comment + 2).is_some_and(|next| next.symbol == Symbol::Comment)
        && view.line_number(comment + 2) == view.line_number(comment) + 1
    {
        comment += 2;
    }
    comment
}
