//! Skeletons of a loop, a condition and a macro, with places to fill in.

use gen_lsp_types::{CompletionItem, CompletionItemKind, InsertTextFormat, TextEdit};

use crate::front::{Dialect, Symbol};
use crate::lsp::view::View;

/// The snippets that fit at `offset`. Each replaces the letters before it, which may begin its name.
pub fn at(view: &View<'_>, offset: usize) -> Vec<CompletionItem> {
    let tokens = &view.tokens;
    let Some(before) = tokens.source.get(..offset).filter(|_| view.document.client.has_snippets) else {
        return Vec::new();
    };
    let start = before.trim_end_matches(|last: char| last.is_ascii_alphabetic()).len();
    let word = before[start..].to_lowercase();
    // The letter of a `#A` or a `$A`, or the end of a function's name, is no word.
    let first = tokens.at(start).map(|index| tokens[index]);
    if !word.is_empty() && first.is_some_and(|token| token.span.range().start < start) {
        return Vec::new();
    }

    let mut snippets = Vec::new();
    // In text that never runs, only a definition means anything.
    if first.is_none_or(|token| token.symbol != Symbol::Prose) {
        let is_old = tokens.dialect == Dialect::Mouse79;
        let test = if is_old { "${1:N.}" } else { "${1:n. 0 >}" };
        snippets.push(("loop", "( … ^ … )", format!("( {test} ^\n\t$0\n)")));
        snippets.push(("if", "… [ … ]", format!("{test} [ $0 ]")));
        if !is_old {
            snippets.push(("ifelse", "… [ … | … ]", format!("{test} [ $2 | $0 ]")));
        }
    }
    let free = ('A'..='Z').find(|&letter| view.analysis.routines.named(letter).is_none()).unwrap_or('A');
    snippets.push(("macro", "$X … @", format!("\\$${{1:{free}}} ~ ( $2 -- $3 )\n\t$0 @")));

    let replaced = view.lines.range(start..offset);
    let fitting = snippets.into_iter().filter(|(label, ..)| label.starts_with(&word));
    let items = fitting.map(|(label, shape, text)| CompletionItem {
        label: label.into(),
        detail: Some(shape.into()),
        kind: Some(CompletionItemKind::Snippet),
        insert_text_format: Some(InsertTextFormat::Snippet),
        text_edit: Some(TextEdit::new(replaced, text.replace('\n', view.document.line_break)).into()),
        ..Default::default()
    });
    items.collect()
}
