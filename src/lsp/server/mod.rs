//! The server's life: the handshake, the open documents, and the end.

mod disk;
mod requests;
mod surrogates;
mod transport;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};

use gen_lsp_types::{
    DidChangeConfigurationNotification, DidChangeTextDocumentNotification, DidChangeWatchedFilesNotification,
    DidCloseTextDocumentNotification, DidOpenTextDocumentNotification, DidSaveTextDocumentNotification,
    ExitNotification, InitializeRequest, LogMessageNotification, LogMessageParams, LspNotificationMethod,
    LspRequestMethod, MessageType, Notification as _, PublishDiagnosticsNotification, PublishDiagnosticsParams, Range,
    Request as _, ShowMessageNotification, ShowMessageParams, ShutdownRequest, Uri,
};
use lsp_server::{ErrorCode, Message, Notification, Request};
use serde_json::{Value, json};

use self::disk::Disk;
use self::requests::{Reply, refusal};
use crate::diagnostic::Diagnostic;
use crate::front::Dialect;
use crate::lsp::client::Client;
use crate::lsp::document::Document;
use crate::lsp::features::diagnostics;
use crate::lsp::settings::Settings;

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
                Ok(Message::Notification(notification)) if notification.method == ExitNotification::METHOD.as_str() => {
                    break;
                }
                Ok(Message::Notification(notification)) => {
                    // A notification cannot be answered, so its fault goes to the editor's log.
                    if let Err(error) = self.guarded(|server| server.notification(notification)) {
                        self.notify::<LogMessageNotification>(LogMessageParams {
                            kind: MessageType::Error,
                            message: error.message,
                        });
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
    fn guarded<T>(&mut self, handle: impl FnOnce(&mut Self) -> Reply<T>) -> Reply<T> {
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| handle(self)));
        outcome.unwrap_or_else(|_| Err(refusal(ErrorCode::InternalError, "mousec has a bug: please report it")))
    }

    fn notify<N: gen_lsp_types::Notification>(&mut self, parameters: N::Params) {
        self.outbox.push(Notification::new(N::METHOD.into(), parameters).into());
    }

    /// The result is JSON.
    fn request(&mut self, request: Request) -> Reply<String> {
        match (LspRequestMethod::from(request.method.as_str()), &self.client) {
            _ if self.is_shut_down => Err(refusal(ErrorCode::InvalidRequest, "the server has been shut down")),
            (InitializeRequest::METHOD, None) => Ok(self.initialize(&request.params).to_string()),
            (InitializeRequest::METHOD, Some(_)) => Err(refusal(ErrorCode::InvalidRequest, "`initialize` came twice")),
            (_, None) => Err(refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first")),
            (ShutdownRequest::METHOD, Some(_)) => {
                self.is_shut_down = true;
                Ok(Value::Null.to_string())
            }
            (_, Some(_)) => requests::answer(request, &self.documents),
        }
    }

    fn initialize(&mut self, parameters: &Value) -> Value {
        let client = Client::new(&parameters["capabilities"]);
        let capabilities = requests::capabilities(client);
        self.client = Some(client);
        if let Some(options) = parameters.get("initializationOptions") {
            self.configure(options);
        }
        json!({ "capabilities": capabilities, "serverInfo": { "name": "mousec", "version": env!("CARGO_PKG_VERSION") } })
    }

    fn notification(&mut self, Notification { method, params }: Notification) -> Reply<()> {
        let Some(client) = self.client else { return Ok(()) };
        match LspNotificationMethod::from(method.as_str()) {
            DidOpenTextDocumentNotification::METHOD => {
                self.open(parameters::<DidOpenTextDocumentNotification>(params)?.text_document, client)
            }
            DidChangeTextDocumentNotification::METHOD => self.change(params)?,
            DidCloseTextDocumentNotification::METHOD => {
                let uri = parameters::<DidCloseTextDocumentNotification>(params)?.text_document.uri;
                self.documents.remove(&uri.0);
                self.publish(&uri);
            }
            DidChangeConfigurationNotification::METHOD => {
                self.configure(&parameters::<DidChangeConfigurationNotification>(params)?.settings)
            }
            // Only a CP/M program depends on other files.
            DidSaveTextDocumentNotification::METHOD | DidChangeWatchedFilesNotification::METHOD => {
                self.check_again(|document| document.dialect == Dialect::Cpm);
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, item: gen_lsp_types::TextDocumentItem, client: Client) {
        let uri = item.uri.clone();
        self.documents.insert(uri.0.clone(), Document::open(item, client, &Disk, &self.settings));
        self.publish(&uri);
    }

    fn change(&mut self, given: Value) -> Reply<()> {
        let uri = requests::document_uri(DidChangeTextDocumentNotification::METHOD.as_str(), &given)?;
        let document = self.documents.get_mut(&uri.0).ok_or_else(|| requests::not_open(&uri))?;
        // An edit whose range is wrong would pass for a whole new text.
        let mut ranges = given["contentChanges"].as_array().into_iter().flatten().map(|edit| edit["range"].clone());
        let has_ranges_right = ranges.all(|range| serde_json::from_value::<Option<Range>>(range).is_ok());
        match parameters::<DidChangeTextDocumentNotification>(given) {
            Ok(change) if has_ranges_right => {
                for edit in &change.content_changes {
                    document.edit(edit);
                }
                document.version = change.text_document.version;
                document.check(&self.settings);
            }
            _ => {
                document.lose_track();
                let message = format!("mousec could not read an edit of `{uri}`: close the file, and open it again");
                self.notify::<ShowMessageNotification>(ShowMessageParams { kind: MessageType::Error, message });
            }
        }
        self.publish(&uri);
        Ok(())
    }

    fn configure(&mut self, given: &Value) {
        for message in self.settings.update(given) {
            self.notify::<ShowMessageNotification>(ShowMessageParams { kind: MessageType::Warning, message });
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
        let document = self.documents.get(&uri.0);
        let diagnostics = document.map(diagnostics::published).unwrap_or_default();
        let version = document.map(|document| document.version);
        self.notify::<PublishDiagnosticsNotification>(PublishDiagnosticsParams {
            uri: uri.clone(),
            diagnostics,
            version,
        });
    }
}

fn parameters<N: gen_lsp_types::Notification>(given: Value) -> Reply<N::Params> {
    serde_json::from_value(given).map_err(|error| requests::wrong_parameters(N::METHOD.as_str(), &error))
}
