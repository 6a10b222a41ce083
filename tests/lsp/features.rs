//! Quick fixes, hover, completion, signatures, the outline, colours and hints.

use serde_json::{Value, json};

use crate::editor::{Editor, range};
use crate::{at_cursor, edited, list, starts, text};

const URI: &str = "file:///p.mou";
const GCD: &str = "\
? ? #G,1071,
  462;
$

~ The greatest common divisor,
~ as `a * b` / lcm * 1.
$G 1% a: 2% b:
   ( b. ^
     a. b. \\ b. a:  ~ one waits
     b:
   ) a. @
$S + @ ~ Adds.
";

#[test]
fn a_warning_has_its_name_and_its_fix() {
    let program = "1 !\n5 count: count. !";
    let mut editor = Editor::with(URI, program);
    assert_eq!(editor.diagnostics()[0]["code"], "long-name");
    let mut actions = |at| editor.ask("codeAction", json!({ "range": range(at), "context": { "diagnostics": [] } }));
    assert_eq!(actions([0, 0, 0, 1])["result"], json!([]));
    assert_eq!(edited(program, &actions([1, 3, 1, 3])["result"][0]["edit"]), "1 !\n5 c: c. !");
}

#[test]
fn a_fix_has_the_line_breaks_of_its_file() {
    let program = "$A \"a\" @\r\n#A;\r\n#A;\r\n";
    let asked = json!({ "range": range([1, 0, 1, 0]), "context": { "diagnostics": [] } });
    let actions = Editor::with(URI, program).ask("codeAction", asked);
    assert_eq!(edited(program, &actions["result"][0]["edit"]), "#A;\r\n#A;\r\n$A \"a\" @\r\n\r\n");
}

#[test]
fn a_redefinition_leads_to_the_first_definition() {
    let found = Editor::with(URI, "#A;\n$A @\n$A @").diagnostics();
    assert_eq!(found[0]["relatedInformation"][0]["location"], json!({ "uri": URI, "range": range([1, 0, 1, 2]) }));
}

#[test]
fn hover_explains_symbols_in_their_dialect() {
    let cases = [
        (URI, "1 2 ›=", "equal"),
        ("file:///p.m79", "X 2 ›=", "`address value →`: store"),
        ("file:///p.m02", "2 &SQ›RT", "square root"),
        ("file:///p.mse", "$A ›G. @", "global variable, at address 6"),
        (URI, "$A G›. @", "fetch"),
        (URI, "›'A", "65"),
        (URI, "#A,1 2; $A 1›% @", "takes 0, leaves 2"),
        (URI, "#A; $›A ( 1 ? ^ ) @", "varies"),
        (URI, "›#H;\n~ Adds.\n$H ~ ( x y -- z ) May wrap.\n+ @", "#H; ~ ( x y -- z )\n```\n\nAdds.\nMay wrap.\n"),
        (URI, &GCD.replace("$S", "$›S"), "Adds.\n\nNo parameters. Stack: takes 2, leaves 1."),
        (
            URI,
            &GCD.replace("#G", "›#G"),
            "#G,a,b;\n```\n\nThe greatest common divisor,\nas `a * b` / lcm \\* 1.\n\n2 parameters",
        ),
    ];
    for (uri, program, expected) in cases {
        let response = at_cursor(uri, program, "hover", json!({}));
        assert!(text(&response["result"]["contents"]["value"]).contains(expected), "{program}: {response}");
    }
    assert_eq!(at_cursor(URI, "~ a ›+ b", "hover", json!({}))["result"], Value::Null);
}

#[test]
fn every_symbol_has_a_hover() {
    let symbols = "1'a+-*/\\<=>a:.??'!!'\"x\"[|](^){}_#A,;&pi$$A%@";
    for (offset, _) in symbols.char_indices() {
        let program = format!("{}›{}", &symbols[..offset], &symbols[offset..]);
        assert!(at_cursor("file:///p.m02", &program, "hover", json!({}))["result"].is_object(), "{program}");
    }
}

#[test]
fn completion_follows_what_has_been_typed() {
    let labels = |uri, program| {
        let response = at_cursor(uri, program, "completion", json!({}));
        list(&response["result"]).iter().map(|item| text(&item["label"]).to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(labels(URI, "1 x: #›\n$A @ $b @"), ["#A", "#B"]);
    assert_eq!(labels(URI, "1 x: $A 1 y: › @"), ["y", "#A", "loop", "if", "ifelse", "macro"]);
    assert!(labels("file:///p.m02", "2 &sq›").contains(&"&sqrt".into()));
    assert!(labels("file:///p.m02", "\"a &›").is_empty() && labels(URI, "~ #›\n$A @").is_empty());
    let first = &at_cursor("file:///p.m02", "2 &sq›", "completion", json!({}))["result"][0];
    assert_eq!(first["textEdit"]["range"], range([0, 2, 0, 5]));
}

#[test]
fn a_snippet_replaces_the_start_of_its_name() {
    let snippets = |uri, program| {
        let response = at_cursor(uri, program, "completion", json!({}));
        let items = list(&response["result"]).iter().filter(|item| item["insertTextFormat"] == 2);
        items.map(|item| item["textEdit"].clone()).collect::<Vec<_>>()
    };
    let edit = |at, text| json!({ "range": range(at), "newText": text });
    assert_eq!(snippets(URI, "1 lo›"), [edit([0, 2, 0, 4], "( ${1:n. 0 >} ^\n\t$0\n)")]);
    assert_eq!(snippets("file:///p.m79", "if›"), [edit([0, 0, 0, 2], "${1:N.} [ $0 ]")]);
    assert_eq!(snippets(URI, "$A @\r\nma›"), [edit([1, 0, 1, 2], "\\$${1:B} ~ ( $2 -- $3 )\r\n\t$0 @")]);
    for program in ["$A @ lo›", "~ lo›", "\"lo›", "#Lo›", "x›"] {
        assert!(snippets(URI, program).is_empty(), "{program}");
    }
}

#[test]
fn signature_help_knows_the_innermost_unfinished_call() {
    let help = |call: &str| at_cursor(URI, &format!("{call}\n{GCD}"), "signatureHelp", json!({}))["result"].take();
    let outer = help("#G,#S,1,2;,›");
    assert_eq!((text(&outer["signatures"][0]["label"]), &outer["activeParameter"]), ("#G,a,b;", &json!(1)));
    assert_eq!(outer["signatures"][0]["parameters"][1]["label"], json!([5, 6]));
    assert_eq!(help("#G,1,#S,›")["signatures"][0]["label"], "#S;");
    assert_eq!(help("#G,1,2;›"), Value::Null);
}

#[test]
fn the_outline_and_the_folds_follow_the_macros() {
    let outline = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
    let mut editor = Editor::initialized(json!({ "capabilities": { "textDocument": outline } }));
    editor.open(URI, GCD);
    let symbols = editor.ask("documentSymbol", json!({}))["result"].take();
    assert_eq!(starts(list(&symbols)), "0:0 6:0 11:0");
    assert_eq!((&symbols[1]["name"], &symbols[1]["range"]), (&json!("$G"), &range([6, 0, 10, 9])));
    assert_eq!(Editor::with(URI, GCD).ask("documentSymbol", json!({}))["result"][2]["location"]["uri"], URI);

    let folds = editor.ask("foldingRange", json!({}))["result"].take();
    let lines: Vec<String> =
        list(&folds).iter().map(|fold| format!("{}-{}", fold["startLine"], fold["endLine"])).collect();
    assert_eq!(lines, ["0-1", "4-5", "6-10", "7-9"]);
}

#[test]
fn semantic_tokens_are_cut_at_line_breaks_and_grey_out_prose() {
    let mut editor = Editor::with(URI, "\"a\r\n🐭\" 1 n: $ so on");
    let expected = [
        [0, 0, 2, 1, 0],
        [1, 0, 3, 1, 0],
        [0, 4, 1, 2, 0],
        [0, 2, 1, 5, 2],
        [0, 1, 1, 3, 0],
        [0, 2, 1, 4, 0],
        [0, 2, 5, 0, 0],
    ];
    assert_eq!(editor.ask("semanticTokens/full", json!({}))["result"]["data"], json!(expected.concat()));
}

#[test]
fn hints_show_the_depth_of_the_stack() {
    let hints = |program, lines: [u32; 2]| {
        let response =
            Editor::with(URI, program).ask("inlayHint", json!({ "range": range([lines[0], 0, lines[1], 0]) }));
        let hint = |hint: &Value| {
            format!("{}:{} {}", hint["position"]["line"], hint["position"]["character"], text(&hint["label"]))
        };
        list(&response["result"]).iter().map(hint).collect::<Vec<_>>()
    };
    let expected = [
        "0:12 stack +1",
        "1:6 stack 3",
        "2:1 stack 3",
        "6:2 takes 0, leaves 1",
        "6:14 stack +0",
        "7:9 stack +0",
        "8:18 stack +1",
        "9:7 stack +0",
        "10:9 stack +1",
        "11:2 takes 2, leaves 1",
        "11:6 stack -1",
    ];
    assert_eq!(hints(GCD, [0, 99]), expected);
    assert_eq!(hints(GCD, [7, 9]), expected[5..7]);
    assert_eq!(hints("1 ? [ 2 ]\n( 3 ? ^ )\n", [0, 2]), ["0:9 stack ≤ 2", "1:9 stack ?"]);
    assert_eq!(hints("1 2 3 [\n4 ( \"unfinished\n", [0, 2]), ["0:7 stack 2", "1:15 stack 3"]);
    assert_eq!(hints("$F 1% n: n. [ n. #F,n. 1 -; * | 1 ] @", [0, 1])[0], "0:2 takes 0, leaves 1");
}
