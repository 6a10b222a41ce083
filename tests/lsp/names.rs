//! Definitions, references, highlights and renaming.

use std::fs;

use serde_json::{Value, json};

use crate::editor::{Editor, range};
use crate::{at_cursor, edited, list, starts, text};

const URI: &str = "file:///p.mou";

fn references(uri: &str, program: &str) -> Value {
    at_cursor(uri, program, "references", json!({ "context": { "includeDeclaration": true } }))["result"].take()
}

/// The renamed text, or the reason for the refusal.
fn rename(uri: &str, program: &str, name: &str) -> String {
    let response = at_cursor(uri, program, "rename", json!({ "newName": name }));
    match response.get("error") {
        Some(error) => text(&error["message"]).to_owned(),
        None => edited(&program.replace('›', ""), &response["result"]),
    }
}

#[test]
fn a_definition_is_the_macro_that_counts_or_the_first_store() {
    let definition = |program| starts(&[at_cursor(URI, program, "definition", json!({}))["result"].take()]);
    assert_eq!(definition("#›a;\n$A @\n$A @"), "2:0");
    assert_eq!(definition("1 n: #A;\n$A n. 2 N: n›. @"), "1:8");
}

#[test]
fn a_letter_is_found_in_its_true_scope() {
    let program = "1 g: #A,G.;\n$A ›G. g. 1% @ g.\n$B G. \"G\" @ ~ G";
    assert_eq!(starts(list(&references(URI, program))), "1:3 1:6");
    assert_eq!(starts(list(&references("file:///p.m02", program))), "0:2 0:8 1:3 2:3");
    let calls = at_cursor(URI, "#A; #a; $›A @", "references", json!({ "context": { "includeDeclaration": false } }));
    assert_eq!(starts(list(&calls["result"])), "0:0 0:4");
}

#[test]
fn highlights_tell_stores_from_fetches_and_pair_brackets() {
    let highlights = |program| at_cursor(URI, program, "documentHighlight", json!({}))["result"].take();
    let letters = highlights("1 ›n: n. !");
    assert_eq!([&letters[0]["kind"], &letters[1]["kind"]], [3, 2]);
    assert_eq!(starts(list(&highlights("( ? ›^ ( ? ^ ) ? ^ )"))), "0:0 0:4 0:16 0:18");
}

#[test]
fn renaming_changes_one_scope() {
    assert_eq!(rename(URI, "#›A; # a,1; \"#A\" $A a. @", "B"), "#B; # B,1; \"#A\" $B a. @");
    assert_eq!(rename(URI, "1 ›n: #A,N.; $A 1% n: @", "k"), "1 k: #A,k.; $A 1% n: @");
    assert_eq!(rename("file:///p.m02", "1 g: #A; $A ›G. g: @", "h"), "1 h: #A; $A H. g: @");
    assert_eq!(rename(URI, "#S,›x,y; x. ! $S 1%. 2%: @", "k"), "#S,k,y; k. ! $S 1%. 2%: @");
    assert_eq!(rename(URI, "1 ›i: 5 i. 1000 + :", "k"), "1 k: 5 k. 1000 + :");
}

#[test]
fn renaming_refuses_what_could_change_the_program() {
    let refusals = [
        ("1 ›n: 2 k:", "k", "already in use, on line 1"),
        ("#›A; $A @ $B @", "b", "already in use"),
        ("1 ›n:", "count", "one letter"),
        ("1 ›d:\na 3 + . !", "k", "line 2 computes with the address of `a`"),
        ("1 ›d: #P,a; $P 1% 3 + . ! @", "k", "computes with the address of `a`"),
        ("1 ›a: #P; $P 0 . ! @", "k", "by the address 0"),
        ("1 ›n: 5 10 :", "k", "by the address 10"),
        ("#A; #B; $A 1 ›n: @ $B n. ! @", "k", "macro B can read what macro A leaves in `n`"),
        ("#A; #B; $A 1 k: @ $B ›n. ! @", "k", "macro B can read what macro A leaves in `k`"),
    ];
    for (program, name, reason) in refusals {
        let said = rename(URI, program, name);
        assert!(said.contains(reason), "{program}: {said}");
    }
    assert_eq!(at_cursor(URI, "›d. a 3 + .", "prepareRename", json!({}))["error"]["code"], -32803);
    assert_eq!(at_cursor(URI, "›#A;", "prepareRename", json!({}))["result"], range([0, 1, 0, 2]));
}

#[test]
fn chained_files_are_followed() {
    let folder = tempfile::Builder::new().prefix("a b").tempdir().unwrap();
    let uri = |name| format!("file://{}/{name}", folder.path().display()).replace(' ', "%20");
    fs::write(folder.path().join("main.mse"), "&né&").unwrap();
    fs::write(folder.path().join("Né.MSE"), "\n7 G: (").unwrap();
    let (main, next) = (uri("main.mse"), uri("N%C3%A9.MSE"));

    assert_eq!(at_cursor(&main, "&n›é&", "definition", json!({}))["result"]["uri"], next);
    assert_eq!(at_cursor(&main, "›G. ! &né&", "definition", json!({}))["result"]["uri"], next);
    assert_eq!(starts(list(&references(&main, "›G. ! &né&"))), "0:0 1:2");
    assert_eq!(at_cursor(&main, "&›", "completion", json!({}))["result"][0]["label"], "&Né&");
    assert!(rename(&main, "›G. ! &né&", "H").contains("share its memory"));
    assert!(rename(&next, "7 ›G:", "H").contains("`main.mse` chains to this program"));

    let mut editor = Editor::with(&main, "1 ! &né&");
    let found = editor.diagnostics();
    assert_eq!((starts(&found), &found[0]["relatedInformation"][0]["location"]["uri"]), ("0:4".into(), &json!(next)));
    fs::write(folder.path().join("Né.MSE"), "7 G:").unwrap();
    editor.notify("textDocument/didSave", json!({ "textDocument": { "uri": next } }));
    assert!(editor.diagnostics().is_empty());
}
