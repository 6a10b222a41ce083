//! What the server can do, and which feature answers each request.

use std::collections::BTreeMap;

use gen_lsp_types::{
    CodeActionRequest, CompletionRequest, DefinitionRequest, DocumentHighlightRequest, DocumentSymbolRequest,
    FoldingRangeRequest, HoverRequest, InlayHintRequest, LspRequestMethod, PrepareRenameRequest, ReferencesRequest,
    RenameRequest, Request as _, SemanticTokensRequest, SignatureHelpRequest, TextDocumentSyncKind, Uri,
};
use lsp_server::{ErrorCode, Request, ResponseError};
use serde_json::{Value, json};

use crate::lsp::client::Client;
use crate::lsp::document::Document;
use crate::lsp::features::{colours, completion, diagnostics, hints, hover, navigation, outline, rename, signature};
use crate::lsp::view::{Answer, Refusal, View};

pub type Reply<T> = Result<T, ResponseError>;

pub fn refusal(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError { code: code as i32, message: message.into(), data: None }
}

pub fn capabilities(client: Client) -> Value {
    let code_actions = if client.has_quick_fixes { json!({ "codeActionKinds": ["quickfix"] }) } else { json!(false) };
    json!({
        "positionEncoding": client.unit.kind(),
        "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::Incremental, "save": true },
        "codeActionProvider": code_actions,
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "completionProvider": { "triggerCharacters": ["#", "&"] },
        "signatureHelpProvider": { "triggerCharacters": [","], "retriggerCharacters": [";"] },
        "documentSymbolProvider": true,
        "foldingRangeProvider": true,
        "semanticTokensProvider": { "legend": colours::legend(), "full": true },
        "inlayHintProvider": true,
    })
}

/// The result is JSON.
pub fn answer(request: Request, documents: &BTreeMap<String, Document>) -> Reply<String> {
    let call = Call { given: request.params, documents };
    match LspRequestMethod::from(request.method.as_str()) {
        CodeActionRequest::METHOD => call.to::<CodeActionRequest>(diagnostics::quick_fixes),
        HoverRequest::METHOD => call.to::<HoverRequest>(hover::hover),
        DefinitionRequest::METHOD => call.to::<DefinitionRequest>(navigation::definition),
        ReferencesRequest::METHOD => call.to::<ReferencesRequest>(navigation::references),
        DocumentHighlightRequest::METHOD => call.to::<DocumentHighlightRequest>(navigation::highlights),
        PrepareRenameRequest::METHOD => call.to::<PrepareRenameRequest>(rename::prepare),
        RenameRequest::METHOD => call.to::<RenameRequest>(rename::rename),
        CompletionRequest::METHOD => call.to::<CompletionRequest>(completion::complete),
        SignatureHelpRequest::METHOD => call.to::<SignatureHelpRequest>(signature::help),
        DocumentSymbolRequest::METHOD => call.to::<DocumentSymbolRequest>(|view, _| Ok(Some(outline::symbols(view)))),
        FoldingRangeRequest::METHOD => call.to::<FoldingRangeRequest>(|view, _| Ok(Some(outline::folds(view)))),
        SemanticTokensRequest::METHOD => {
            call.to::<SemanticTokensRequest>(|view, _| Ok(Some(colours::semantic_tokens(view))))
        }
        InlayHintRequest::METHOD => {
            call.to::<InlayHintRequest>(|view, asked| Ok(Some(hints::within(view, asked.range))))
        }
        other => Err(refusal(ErrorCode::MethodNotFound, format!("mousec has no method `{other}`"))),
    }
}

/// A request about one document, on its way to a feature.
struct Call<'a> {
    given: Value,
    documents: &'a BTreeMap<String, Document>,
}

impl Call<'_> {
    fn to<R: gen_lsp_types::Request>(
        self,
        feature: impl FnOnce(&View<'_>, R::Params) -> Answer<R::Result>,
    ) -> Reply<String> {
        let uri = document_uri(R::METHOD.as_str(), &self.given)?;
        let parameters =
            serde_json::from_value(self.given).map_err(|error| wrong_parameters(R::METHOD.as_str(), &error))?;
        let document = self.documents.get(&uri.0).ok_or_else(|| not_open(&uri))?;
        if document.is_stale {
            return Err(refusal(ErrorCode::ContentModified, format!("mousec has missed an edit of `{uri}`")));
        }
        let result = feature(&View::new(document), parameters).map_err(|refused| match refused {
            Refusal::BadPosition(reason) => refusal(ErrorCode::InvalidParams, reason),
            Refusal::Impossible(reason) => refusal(ErrorCode::RequestFailed, reason),
        })?;
        serde_json::to_string(&result).map_err(|error| refusal(ErrorCode::InternalError, error.to_string()))
    }
}

/// The document that a message is about.
pub fn document_uri(method: &str, given: &Value) -> Reply<Uri> {
    serde_json::from_value(given["textDocument"]["uri"].clone()).map_err(|error| wrong_parameters(method, &error))
}

pub fn wrong_parameters(method: &str, error: &serde_json::Error) -> ResponseError {
    refusal(ErrorCode::InvalidParams, format!("the parameters of `{method}` are wrong: {error}"))
}

pub fn not_open(uri: &Uri) -> ResponseError {
    refusal(ErrorCode::InvalidParams, format!("`{}` is not open", uri.0))
}
