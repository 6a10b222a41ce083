//! The server's life: the handshake, the open documents, and the end.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};

use lsp_server::{ErrorCode, Message, Notification, Request};
use lsp_types::notification::{
    self as notice, DidChangeConfiguration, DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument,
    DidOpenTextDocument, DidSaveTextDocument, Exit, LogMessage, Notification as _, PublishDiagnostics, ShowMessage,
};
use lsp_types::request::{Initialize, Request as _, Shutdown};
use lsp_types::{InitializeParams, LogMessageParams, MessageType, PublishDiagnosticsParams, ShowMessageParams, Uri};
use serde_json::{Value, json};

use super::document::Document;
use super::features::diagnostics;
use super::lines::Unit;
use super::requests::{self, Client};
use super::settings::Settings;
use super::transport;
use super::view::{Answer, refusal};
use crate::diagnostic::Diagnostic;
use crate::front::Dialect;

#[derive(Default)]
struct Server {
    /// `None` until `initialize`.
    client: Option<Client>,
    is_shut_down: bool,
    settings: Settings,
    documents: BTreeMap<String, Document>,
    /// What to send once the current message has been dealt with.
    outbox: Vec<Message>,
}

/// Serves standard input and output until the editor says `exit`, or goes away.
pub fn serve() -> Result<(), Diagnostic> {
    let mut server = Server::default();
    match server.run(&mut io::stdin().lock(), &mut io::stdout().lock()) {
        Ok(()) if server.is_shut_down => Ok(()),
        Ok(()) => Err(Diagnostic::plain("the editor left without a `shutdown` request")),
        Err(error) => Err(Diagnostic::plain(format!("the connection to the editor failed: {error}"))),
    }
}

impl Server {
    fn run(&mut self, input: &mut impl io::BufRead, output: &mut impl Write) -> io::Result<()> {
        while let Some(message) = transport::read(input)? {
            match message {
                Err(malformed) => malformed.answer(output)?,
                Ok(Message::Request(request)) => {
                    let id = request.id.clone();
                    transport::respond(output, id, self.guarded(|server| server.request(request)))?;
                }
                Ok(Message::Notification(notification)) if notification.method == Exit::METHOD => break,
                Ok(Message::Notification(notification)) => {
                    // A notification cannot be answered, so its fault goes to the editor's log.
                    if let Err(error) = self.guarded(|server| server.notification(notification)) {
                        self.notify::<LogMessage>(LogMessageParams { typ: MessageType::ERROR, message: error.message });
                    }
                }
                Ok(Message::Response(_)) => {}
            }
            for message in self.outbox.drain(..) {
                message.write(output)?;
            }
        }
        Ok(())
    }

    /// A bug in mousec costs one answer, and not the session.
    fn guarded<T>(&mut self, handle: impl FnOnce(&mut Self) -> Answer<T>) -> Answer<T> {
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| handle(self)));
        outcome.unwrap_or_else(|_| Err(refusal(ErrorCode::InternalError, "mousec has a bug: please report it")))
    }

    fn notify<N: notice::Notification>(&mut self, parameters: N::Params) {
        self.outbox.push(Notification::new(N::METHOD.into(), parameters).into());
    }

    /// The result is JSON.
    fn request(&mut self, request: Request) -> Answer<String> {
        match (request.method.as_str(), &self.client) {
            _ if self.is_shut_down => Err(refusal(ErrorCode::InvalidRequest, "the server has been shut down")),
            (Initialize::METHOD, None) => {
                Ok(self.initialize(&requests::parameters::<Initialize>(request.params)?).to_string())
            }
            (Initialize::METHOD, Some(_)) => Err(refusal(ErrorCode::InvalidRequest, "`initialize` came twice")),
            (_, None) => Err(refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first")),
            (Shutdown::METHOD, Some(_)) => {
                self.is_shut_down = true;
                Ok(Value::Null.to_string())
            }
            (_, Some(client)) => requests::answer(request, client, &self.documents),
        }
    }

    fn initialize(&mut self, parameters: &InitializeParams) -> Value {
        let client = Client::new(&parameters.capabilities);
        let capabilities = requests::capabilities(client.unit);
        self.client = Some(client);
        if let Some(options) = &parameters.initialization_options {
            self.configure(options);
        }
        json!({ "capabilities": capabilities, "serverInfo": { "name": "mousec", "version": env!("CARGO_PKG_VERSION") } })
    }

    fn notification(&mut self, Notification { method, params }: Notification) -> Answer<()> {
        let Some(Client { unit, .. }) = self.client else { return Ok(()) };
        match method.as_str() {
            DidOpenTextDocument::METHOD => self.open(parameters::<DidOpenTextDocument>(params)?.text_document, unit),
            DidChangeTextDocument::METHOD => {
                let change = parameters::<DidChangeTextDocument>(params)?;
                let uri = change.text_document.uri;
                let document = self.documents.get_mut(uri.as_str()).ok_or_else(|| requests::not_open(&uri))?;
                for edit in &change.content_changes {
                    document.edit(edit);
                }
                document.version = change.text_document.version;
                document.check(&self.settings);
                self.publish(&uri);
            }
            DidCloseTextDocument::METHOD => {
                let uri = parameters::<DidCloseTextDocument>(params)?.text_document.uri;
                self.documents.remove(uri.as_str());
                self.publish(&uri);
            }
            DidChangeConfiguration::METHOD => self.configure(&parameters::<DidChangeConfiguration>(params)?.settings),
            // Only a CP/M program depends on other files.
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => {
                self.check_again(|document| document.dialect == Dialect::Cpm);
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, item: lsp_types::TextDocumentItem, unit: Unit) {
        let document = Document::open(item.uri.clone(), item.version, &item.text, unit, &self.settings);
        self.documents.insert(item.uri.as_str().to_owned(), document);
        self.publish(&item.uri);
    }

    fn configure(&mut self, given: &Value) {
        for message in self.settings.update(given) {
            self.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::WARNING, message });
        }
        self.check_again(|_| true);
    }

    fn check_again(&mut self, is_affected: impl Fn(&Document) -> bool) {
        let mut checked = Vec::new();
        for document in self.documents.values_mut().filter(|document| is_affected(document)) {
            document.check(&self.settings);
            checked.push(document.uri.clone());
        }
        for uri in checked {
            self.publish(&uri);
        }
    }

    /// Sends a document's diagnostics. A closed one has none.
    fn publish(&mut self, uri: &Uri) {
        let document = self.documents.get(uri.as_str());
        let diagnostics = document.map(diagnostics::published).unwrap_or_default();
        let version = document.map(|document| document.version);
        self.notify::<PublishDiagnostics>(PublishDiagnosticsParams { uri: uri.clone(), diagnostics, version });
    }
}

fn parameters<N: notice::Notification>(given: Value) -> Answer<N::Params> {
    serde_json::from_value(given).map_err(|error| requests::wrong_parameters(N::METHOD, &error))
}
