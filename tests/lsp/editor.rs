//! An editor's side of the protocol, for the tests and the benchmark.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub struct Editor {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// The document that was opened last, which all requests are about.
    pub uri: String,
    /// The notifications that have come, and have not been looked at.
    pub notices: Vec<Value>,
}

impl Editor {
    /// Starts a server, and says nothing to it.
    pub fn launch() -> Self {
        Self::launch_with(&[])
    }

    pub fn launch_with(options: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mousec"));
        let mut server = command.arg("lsp").args(options).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        Self { server, input, output, uri: String::new(), notices: Vec::new() }
    }

    pub fn initialized(parameters: Value) -> Self {
        let mut editor = Self::launch();
        assert!(editor.request("initialize", parameters)["result"]["capabilities"].is_object());
        editor.notify("initialized", json!({}));
        editor
    }

    /// An editor that understands what most do, with one document open.
    pub fn with(uri: &str, text: &str) -> Self {
        let markdown = json!(["markdown", "plaintext"]);
        let of_documents = json!({
            "hover": { "contentFormat": markdown },
            "completion": { "completionItem": { "documentationFormat": markdown, "snippetSupport": true } },
            "signatureHelp": {
                "signatureInformation": { "documentationFormat": markdown, "parameterInformation": { "labelOffsetSupport": true } },
            },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
            "publishDiagnostics": { "relatedInformation": true },
        });
        let mut editor = Self::initialized(json!({ "capabilities": { "textDocument": of_documents } }));
        editor.open(uri, text);
        editor
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": parameters }).to_string());
    }

    /// The bytes of the next message.
    pub fn receive(&mut self) -> Vec<u8> {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(self.output.read_line(&mut header).unwrap(), 0, "the server has gone");
        }
        let mut body = vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        body
    }

    pub fn response(&mut self) -> Value {
        loop {
            let message: Value = serde_json::from_slice(&self.receive()).unwrap();
            if message.get("method").is_none() {
                return message;
            }
            self.notices.push(message);
        }
    }

    pub fn send_request(&mut self, method: &str, parameters: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": parameters }).to_string());
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.send_request(method, parameters);
        self.response()
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        self.uri = uri.to_owned();
        let item = json!({ "uri": uri, "languageId": "mouse", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub fn change(&mut self, changes: Value) {
        let document = json!({ "uri": self.uri, "version": 2 });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    }

    /// Says `exit`, and gives the server's exit status.
    pub fn exit(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

pub fn position(line: u32, character: u32) -> Value {
    json!({ "line": line, "character": character })
}

pub fn range([start_line, start, end_line, end]: [u32; 4]) -> Value {
    json!({ "start": position(start_line, start), "end": position(end_line, end) })
}
