//! Completion of macros, of Mouse-2002's functions, of chained programs, of variables and of snippets.

use gen_lsp_types::{CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, Range, TextEdit};

use super::hover::function_text;
use super::macros::Description;
use super::names::Name;
use super::snippets;
use crate::front::{Dialect, Symbol};
use crate::lsp::view::{Answer, View};
use crate::runtime::decimal::FUNCTIONS;

pub fn complete(view: &View<'_>, asked: CompletionParams) -> Answer<Option<CompletionResponse>> {
    let tokens = &view.tokens;
    let offset = view.offset(asked.text_document_position_params.position)?;
    let before = offset.checked_sub(1).and_then(|last| tokens.at(last));
    let start = before.map_or(offset, |index| tokens[index].span.range().start);
    let typed = tokens.source.get(start..offset).unwrap_or_default();
    let (begun, here) = (view.lines.range(start..offset), view.lines.range(offset..offset));
    let items = match before.map(|index| tokens[index].symbol) {
        Some(Symbol::Comment | Symbol::Text | Symbol::UnclosedString) => Vec::new(),
        Some(Symbol::Prose) if typed.chars().all(|letter| letter.is_ascii_alphabetic()) => snippets::at(view, offset),
        Some(Symbol::Prose) => Vec::new(),
        // An editor wants an edit to stay on its line, and a blank may follow the `#`.
        _ if typed.starts_with('#') && !typed.contains('\n') => macros(view, begun),
        _ if typed.starts_with('&') && !typed.contains('"') => after_ampersand(view, begun),
        Some(Symbol::Letter(_)) => [variables(view, before, begun), snippets::at(view, offset)].concat(),
        None | Some(Symbol::Blank | Symbol::Comma) => {
            [variables(view, before, here), macros(view, here), after_ampersand(view, here), snippets::at(view, offset)]
                .concat()
        }
        Some(_) => Vec::new(),
    };
    Ok(Some(items.into()))
}

fn item(label: String, kind: CompletionItemKind, replaced: Range) -> CompletionItem {
    let text_edit = Some(TextEdit::new(replaced, label.clone()).into());
    CompletionItem { label, kind: Some(kind), text_edit, ..Default::default() }
}

fn macros(view: &View<'_>, replaced: Range) -> Vec<CompletionItem> {
    let markup = view.document.client.completion_markup;
    let mut items = Vec::new();
    for defined in view.analysis.routines.macros() {
        let Some(letter) = view.tokens.sections[defined.section].letter else { continue };
        let description = Description::new(view, defined.section);
        items.push(CompletionItem {
            detail: Some(description.signature()),
            documentation: Some(markup.documentation(description.documentation(markup))),
            ..item(format!("#{letter}"), CompletionItemKind::Function, replaced)
        });
    }
    items
}

fn after_ampersand(view: &View<'_>, replaced: Range) -> Vec<CompletionItem> {
    match view.tokens.dialect {
        Dialect::Mouse2002 => {
            let markup = view.document.client.completion_markup;
            let items = FUNCTIONS.iter().map(|function| CompletionItem {
                detail: Some(function.effect.into()),
                documentation: Some(markup.documentation(markup.sentence(&function_text(function)))),
                ..item(format!("&{}", function.name), CompletionItemKind::Function, replaced)
            });
            items.collect()
        }
        Dialect::Cpm => {
            let programs = view.document.workspace.programs_beside(&view.document.path);
            let names = programs.iter().filter_map(|path| path.file_stem()?.to_str());
            let writable =
                names.filter(|name| !name.contains(|character: char| character.is_whitespace() || character == '&'));
            writable.map(|name| item(format!("&{name}&"), CompletionItemKind::File, replaced)).collect()
        }
        _ => Vec::new(),
    }
}

/// The letters that are stored into and can be seen from the token `near`.
fn variables(view: &View<'_>, near: Option<usize>, replaced: Range) -> Vec<CompletionItem> {
    let tokens = &view.tokens;
    let section = near.map_or(0, |index| tokens.section_of(index));
    let mut seen: Vec<Name> = Vec::new();
    let mut items = Vec::new();
    for (index, symbol) in tokens.code(0..tokens.list.len()) {
        if let (Symbol::Letter(letter), Some(name @ Name::Variable { scope, .. })) = (symbol, view.name_of(index))
            && scope == tokens.scope(section, letter)
            && view.is_write(index)
            && !seen.contains(&name)
        {
            seen.push(name);
            let detail = Some(format!("first stored on line {}", view.line_number(index)));
            items.push(CompletionItem { detail, ..item(letter.into(), CompletionItemKind::Variable, replaced) });
        }
    }
    items
}
