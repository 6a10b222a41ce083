//! What the editor has said that it understands. It is sent nothing else.

use serde_json::Value;

use super::lines::Unit;
use super::markup::Markup;

#[derive(Clone, Copy, Default)]
pub struct Client {
    pub unit: Unit,
    pub hover_markup: Markup,
    pub completion_markup: Markup,
    pub signature_markup: Markup,
    pub has_quick_fixes: bool,
    pub has_preferred_fixes: bool,
    pub has_snippets: bool,
    pub has_label_offsets: bool,
    pub has_nested_outline: bool,
    pub has_related_places: bool,
}

impl Client {
    /// Reads only the capabilities that matter, so that a fault in any other does no harm.
    pub fn new(capabilities: &Value) -> Self {
        let of_documents = |path: &str| capabilities["textDocument"].pointer(path).unwrap_or(&Value::Null);
        let has = |path| of_documents(path) == true;
        let markup = |path| names(of_documents(path)).find_map(Markup::named).unwrap_or_default();
        Self {
            unit: names(&capabilities["general"]["positionEncodings"]).find_map(Unit::named).unwrap_or_default(),
            hover_markup: markup("/hover/contentFormat"),
            completion_markup: markup("/completion/completionItem/documentationFormat"),
            signature_markup: markup("/signatureHelp/signatureInformation/documentationFormat"),
            has_quick_fixes: !of_documents("/codeAction/codeActionLiteralSupport").is_null(),
            has_preferred_fixes: has("/codeAction/isPreferredSupport"),
            has_snippets: has("/completion/completionItem/snippetSupport"),
            has_label_offsets: has("/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport"),
            has_nested_outline: has("/documentSymbol/hierarchicalDocumentSymbolSupport"),
            has_related_places: has("/publishDiagnostics/relatedInformation"),
        }
    }
}

/// The strings in a list, which the editor gives in the order of its liking.
fn names(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}
