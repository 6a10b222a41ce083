//! The language server, as an editor meets it. In a text, `›` stands for the cursor.

mod editor;
mod features;
mod names;
mod protocol;

use editor::{Editor, position};
use serde_json::{Value, json};

impl Editor {
    /// The whole response to a request about the open document.
    fn ask(&mut self, method: &str, mut parameters: Value) -> Value {
        parameters["textDocument"] = json!({ "uri": self.uri });
        self.request(&format!("textDocument/{method}"), parameters)
    }

    /// The diagnostics that were published last.
    fn diagnostics(&mut self) -> Vec<Value> {
        // The server works in order, so all that it had to say comes before this answer.
        self.request("nothing", Value::Null);
        let last = self.notices.iter().rfind(|notice| notice["method"] == "textDocument/publishDiagnostics");
        list(&last.unwrap()["params"]["diagnostics"]).to_vec()
    }
}

/// Opens a text, and gives the response to a request at its cursor.
fn at_cursor(uri: &str, text: &str, method: &str, mut parameters: Value) -> Value {
    let before = text.split_once('›').unwrap().0;
    let line = before.rsplit('\n').next().unwrap();
    parameters["position"] = position(before.matches('\n').count() as u32, line.encode_utf16().count() as u32);
    Editor::with(uri, &text.replace('›', "")).ask(method, parameters)
}

#[track_caller]
fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

#[track_caller]
fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no text"))
}

/// Where each thing's range starts, as `line:character`.
fn starts(things: &[Value]) -> String {
    let start = |thing: &Value| format!("{}:{}", thing["range"]["start"]["line"], thing["range"]["start"]["character"]);
    things.iter().map(start).collect::<Vec<_>>().join(" ")
}

/// An ASCII text after a workspace edit.
fn edited(original: &str, edit: &Value) -> String {
    let offset = |position: &Value| {
        let lines = original.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize);
        lines.map(str::len).sum::<usize>() + position["character"].as_u64().unwrap() as usize
    };
    let mut result = original.to_owned();
    for change in list(edit["changes"].as_object().unwrap().values().next().unwrap()).iter().rev() {
        result.replace_range(
            offset(&change["range"]["start"])..offset(&change["range"]["end"]),
            text(&change["newText"]),
        );
    }
    result
}
