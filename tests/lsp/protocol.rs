//! The handshake, positions, settings, and messages that are wrong.

use serde_json::{Value, json};

use crate::editor::{Editor, position, range};
use crate::{list, starts, text};

const URI: &str = "file:///p.mou";

#[test]
fn the_exit_status_says_whether_shutdown_came_first() {
    let mut editor = Editor::launch();
    assert_eq!(editor.request("shutdown", Value::Null)["error"]["code"], -32002);
    assert_eq!(editor.exit(), Some(1));

    let mut editor = Editor::with(URI, "");
    assert_eq!(editor.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(editor.ask("foldingRange", json!({}))["error"]["code"], -32600);
    assert_eq!(editor.exit(), Some(0));
}

#[test]
fn the_options_that_editors_pass_are_accepted() {
    for options in [["--stdio", "--clientProcessId=1"], ["--clientProcessId", "1"]] {
        let response = Editor::launch_with(&options).request("initialize", json!({ "capabilities": {} }));
        assert_eq!(response["result"]["serverInfo"]["name"], "mousec");
    }
}

#[test]
fn a_uri_need_not_be_escaped() {
    let folder = tempfile::Builder::new().prefix("[é] ").tempdir().unwrap();
    std::fs::write(folder.path().join("NEXT.MSE"), "1 !").unwrap();
    let root = format!("file://{}", folder.path().display());
    let mut editor = Editor::initialized(json!({ "capabilities": {}, "rootUri": root }));
    editor.open(&format!("{root}/p.mse"), "&next&");
    assert!(editor.diagnostics().is_empty());
    let definition = editor.ask("definition", json!({ "position": position(0, 1) }));
    assert_eq!(definition["result"]["uri"], format!("{root}/NEXT.MSE"));

    editor.open(&format!("file://elsewhere{}/p.mse", folder.path().display()), "&next&");
    assert!(text(&editor.diagnostics()[0]["message"]).contains("there is no file"));
}

#[test]
fn a_malformed_message_gets_an_error_and_the_session_goes_on() {
    let mut editor = Editor::with(URI, "1 !");
    let bodies = [
        ("{\"id\": 1, ", -32700, Value::Null),
        ("[1, 2]", -32600, Value::Null),
        ("{\"id\": 7}", -32600, json!(7)),
        ("{\"id\": {}, \"method\": \"shutdown\"}", -32600, Value::Null),
        ("{\"id\": \"x\", \"method\": \"dance\"}", -32601, json!("x")),
        ("{\"id\": 8, \"method\": \"textDocument/hover\", \"params\": 3}", -32602, json!(8)),
    ];
    for (body, code, id) in bodies {
        editor.send(body);
        let response = editor.response();
        assert_eq!((&response["error"]["code"], &response["id"]), (&json!(code), &id), "{body}");
    }
    let frames: [&[u8]; 4] = [
        b"Content-Length: many\r\n\r\n{}",
        b"Content-Length: 2\r\n\r\n\xFF\xFE",
        b"Content-Length: 3\r\n\r\n{\"id\": 1}",
        b"Content-Length: 99999999999999\r\n\r\n",
    ];
    for frame in frames {
        editor.send_bytes(frame);
        assert_eq!(editor.response()["error"]["code"], -32700);
        assert!(editor.ask("hover", json!({ "position": position(0, 0) }))["result"].is_object());
    }
    editor.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    assert!(editor.diagnostics().is_empty());
    assert!(editor.notices.iter().any(|notice| notice["method"] == "window/logMessage"));
}

#[test]
fn a_line_past_the_end_or_an_unopened_file_gets_an_error() {
    let mut editor = Editor::with(URI, "1 !\n");
    let context = json!({ "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false });
    let parameters = |line| json!({ "position": position(line, 99), "newName": "x", "context": context });
    for method in ["hover", "definition", "references", "documentHighlight", "rename", "completion", "signatureHelp"] {
        assert_eq!(editor.ask(method, parameters(2))["error"]["code"], -32602, "{method}");
    }
    assert!(text(&editor.ask("hover", parameters(0))["result"]["contents"]["value"]).contains("print"));
    editor.uri = "file:///other.mou".into();
    assert!(text(&editor.ask("hover", parameters(0))["error"]["message"]).contains("not open"));
}

#[test]
fn positions_count_the_units_that_were_agreed() {
    for (offered, character) in [(json!([]), 8), (json!(["utf-8"]), 11), (json!(["utf-32", "utf-8"]), 7)] {
        let mut editor =
            Editor::initialized(json!({ "capabilities": { "general": { "positionEncodings": offered } } }));
        editor.open(URI, "\u{FEFF}5 n:\r\n\"é🐭\" 1 n\r\n* !");
        assert_eq!(starts(&editor.diagnostics()), format!("1:{character}"));
        editor.change(json!([{ "range": range([1, character + 1, 1, character + 1]), "text": "." }]));
        assert!(editor.diagnostics().is_empty());
    }
}

#[test]
fn edits_apply_in_order_and_closing_clears_the_diagnostics() {
    let mut editor = Editor::with(URI, "1 !");
    let changes = json!([
        { "text": "1 [\r2\r\n3" },
        { "range": range([0, 3, 1, 1]), "text": " ]\r\n\r\n" },
        { "range": range([9, 0, 9, 0]), "text": " )" },
    ]);
    editor.change(changes);
    assert_eq!(starts(&editor.diagnostics()), "3:2");
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": URI } }));
    assert!(editor.diagnostics().is_empty());
}

#[test]
fn the_dialect_comes_from_a_setting_the_extension_or_the_text() {
    let mut editor = Editor::with("file:///p.M02", "2 &sqrt !");
    assert!(editor.diagnostics().is_empty());
    editor.open("untitled:Untitled-1", "X 5 = X. ! $$");
    assert!(text(&editor.diagnostics()[0]["message"]).contains("as Mouse-79"));

    let mut editor = Editor::initialized(json!({ "capabilities": {}, "initializationOptions": { "dialect": 2002 } }));
    editor.open(URI, "2 n: n &sqrt !");
    assert_eq!(editor.diagnostics()[0]["code"], "forgotten-fetch");
    let mut configure = |settings| {
        editor.notify("workspace/didChangeConfiguration", json!({ "settings": { "mouse": settings } }));
        editor.diagnostics()
    };
    assert!(configure(json!({ "allow": ["forgotten-fetch"] })).is_empty());
    assert_eq!(configure(json!({ "dialect": "84" }))[0]["severity"], 1);
    assert!(editor.notices.iter().any(|notice| notice["method"] == "window/showMessage"));
}

#[test]
fn every_request_is_answered_at_every_stage_of_typing() {
    let program = "~ é\n#F,'a,#G;; [ &sqrt | \"x\ny\" ] $ so\n$F ( 1% n: n.^ &cont ) # G , %B; @";
    let mut editor = Editor::with(URI, "");
    for uri in ["file:///p.m02", "file:///p.m79", "file:///none/p.mse"] {
        for (end, _) in program.char_indices() {
            let typed = &program[..end];
            editor.open(uri, typed);
            let parameters = json!({
                "position": position(typed.matches('\n').count() as u32, 999),
                "range": range([0, 0, 9, 0]),
                "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false },
            });
            let methods = "hover definition references documentHighlight completion signatureHelp codeAction \
                documentSymbol foldingRange semanticTokens/full inlayHint";
            for method in methods.split_whitespace() {
                let response = editor.ask(method, parameters.clone());
                assert!(response.get("result").is_some(), "{method} on {typed:?}: {response}");
            }
        }
    }
    assert!(editor.notices.iter().all(|notice| notice["method"] == "textDocument/publishDiagnostics"));
}

#[test]
fn an_editor_is_sent_only_what_it_has_asked_for() {
    let mut editor = Editor::launch();
    let offered = editor.request("initialize", json!({ "capabilities": {} }));
    assert_eq!(offered["result"]["capabilities"]["codeActionProvider"], false);
    editor.open("file:///p.m02", "#A,1; ] \n$A @\n$A 1% n: @ ~ a * b");
    assert!(editor.diagnostics().iter().all(|found| found.get("relatedInformation").is_none()));
    let fixes = editor.ask("codeAction", json!({ "range": range([0, 0, 9, 0]), "context": { "diagnostics": [] } }));
    assert_eq!(fixes["result"], json!([]));

    let mut ask =
        |method, character| editor.ask(method, json!({ "position": position(0, character) }))["result"].take();
    let explanation = "a * b\n\n1 parameter. Stack: takes 0, leaves 0.";
    assert_eq!(ask("hover", 0)["contents"], json!({ "kind": "plaintext", "value": format!("#A,n;\n\n{explanation}") }));
    assert_eq!(ask("hover", 3)["contents"]["value"], "1\n\n→ n: push this number");
    let signature = &ask("signatureHelp", 3)["signatures"][0];
    assert_eq!((text(&signature["parameters"][0]["label"]), text(&signature["documentation"])), ("n", explanation));
    for item in list(&ask("completion", 8)) {
        assert!(!text(&item["documentation"]).contains('`') && item.get("insertTextFormat").is_none(), "{item}");
    }
}

#[test]
fn half_of_a_character_keeps_its_place() {
    let mut editor = Editor::with(URI, "\"🐭\" ]");
    let edit = json!({ "range": range([0, 1, 0, 1]), "text": "TEXT" });
    let change = json!({ "textDocument": { "uri": URI, "version": 2 }, "contentChanges": [edit] });
    let message = json!({ "method": "textDocument/didChange", "params": change }).to_string();
    // A lone half, a whole character, a `\` before `ud83d`, and the other half: 1 + 2 + 6 + 1 units.
    editor.send(&message.replace("TEXT", r"\ud83d\ud83d\udc2d\\ud83d\uDC2D"));
    assert_eq!(starts(&editor.diagnostics()), "0:15");

    let (before, after) = message.split_once("TEXT").unwrap();
    let body = [before.as_bytes(), b"\xED\xA0\xBD\xFF", after.as_bytes()].concat();
    editor.send_bytes(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), &body].concat());
    assert_eq!(starts(&editor.diagnostics()), "0:17");

    editor.change(json!([{ "range": range([0, 13, 0, 14]), "text": "" }]));
    assert_eq!(starts(&editor.diagnostics()), "0:16");
}

#[test]
fn after_a_missed_edit_nothing_is_made_from_the_old_text() {
    let rename = json!({ "position": position(0, 2), "newName": "k" });
    for unreadable in [json!({ "range": range([0, 0, 0, 0]) }), json!({ "range": { "start": -1 }, "text": "1 n:" })] {
        let mut editor = Editor::with(URI, "1 n: ]");
        editor.change(json!([unreadable]));
        editor.change(json!([{ "range": range([0, 0, 0, 0]), "text": "]" }]));
        assert!(editor.diagnostics().is_empty());
        assert_eq!(editor.ask("rename", rename.clone())["error"]["code"], -32801);
        editor.change(json!([{ "text": "2 n:" }]));
        assert!(editor.ask("rename", rename.clone())["result"].is_object());
    }
}

#[test]
fn the_language_of_a_buffer_comes_before_its_extension() {
    let mut editor = Editor::with(URI, "");
    for (language, program) in [("mouse79", "X 5 = X. !"), ("mouse2002", "1.5_ !"), ("mousecpm", "1 G: #A; $A G. ! @")]
    {
        let item = json!({ "uri": URI, "languageId": language, "version": 1, "text": program });
        editor.notify("textDocument/didOpen", json!({ "textDocument": item }));
        assert!(editor.diagnostics().is_empty(), "{language}");
    }
}
