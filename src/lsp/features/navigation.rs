//! Go to definition, references and highlights.

use gen_lsp_types::{
    Definition, DefinitionParams, DefinitionResponse, DocumentHighlight, DocumentHighlightKind,
    DocumentHighlightParams, Location, Range, ReferenceParams,
};

use super::names::Name;
use crate::front::Symbol;
use crate::lsp::uri;
use crate::lsp::view::{Answer, View};

pub fn definition(view: &View<'_>, asked: DefinitionParams) -> Answer<Option<DefinitionResponse>> {
    let target = |index: usize| match view.name_of(index) {
        Some(name) => declaration(view, name),
        None if view.tokens[index].symbol == Symbol::Chain => {
            let path =
                view.document.workspace.find_chained(&view.document.path, view.tokens.text(index).trim_matches('&'))?;
            Some(Location::new(uri::beside(&view.uri, &path)?, Range::default()))
        }
        None => None,
    };
    Ok(view
        .tokens_at(asked.text_document_position_params.position)?
        .find_map(target)
        .map(|location| Definition::Location(location).into()))
}

/// The chained files that know a name too. They share the main program's letters, and no macro.
fn sharing<'a>(view: &View<'a>, name: Name) -> Vec<View<'a>> {
    if matches!(name, Name::Variable { scope: 0, .. }) { view.chained().collect() } else { Vec::new() }
}

/// A macro's definition, or a variable's first store, or else its first mention.
fn declaration(view: &View<'_>, name: Name) -> Option<Location> {
    if let Name::Macro(letter) = name {
        return view.definition_of(letter).map(|index| view.location(index));
    }
    let first_store =
        |file: &View<'_>| file.mentions(name).find(|&index| file.is_write(index)).map(|index| file.location(index));
    let first_mention = || view.mentions(name).next().map(|index| view.location(index));
    first_store(view).or_else(|| sharing(view, name).iter().find_map(first_store)).or_else(first_mention)
}

pub fn references(view: &View<'_>, asked: ReferenceParams) -> Answer<Option<Vec<Location>>> {
    let Some((name, _)) = view.name_at(asked.text_document_position_params.position)? else { return Ok(None) };
    let left_out = if asked.context.include_declaration { None } else { declaration(view, name) };
    let mut found = Vec::new();
    for file in [view].into_iter().chain(&sharing(view, name)) {
        found.extend(file.mentions(name).map(|index| file.location(index)));
    }
    found.retain(|location| Some(location) != left_out.as_ref());
    Ok(Some(found))
}

/// The mentions of a name, or all the symbols that belong to one pair of brackets.
pub fn highlights(view: &View<'_>, asked: DocumentHighlightParams) -> Answer<Option<Vec<DocumentHighlight>>> {
    let position = asked.text_document_position_params.position;
    let highlight = |index, kind| DocumentHighlight { range: view.range(index), kind: Some(kind) };
    if let Some((name, _)) = view.name_at(position)? {
        let kind =
            |index| if view.is_write(index) { DocumentHighlightKind::Write } else { DocumentHighlightKind::Read };
        return Ok(Some(view.mentions(name).map(|index| highlight(index, kind(index))).collect()));
    }
    let opener_of = |index: usize| Some(view.tokens[index].partner()?.min(index));
    let Some(opener) = view.tokens_at(position)?.find_map(opener_of) else { return Ok(None) };
    let members = (opener..view.tokens.list.len()).filter(|&index| opener_of(index) == Some(opener));
    Ok(Some(members.map(|index| highlight(index, DocumentHighlightKind::Text)).collect()))
}
