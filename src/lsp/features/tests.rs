//! Every quick fix, held to what it may change, on texts full of mistakes and short of blanks.

use gen_lsp_types::{Code, CodeAction, CodeActionResponse, TextEdit};
use proptest::prelude::*;
use serde_json::json;

use super::diagnostics::{published, quick_fixes};
use crate::front::{Dialect, Symbol, Tokens};
use crate::lsp::client::Client;
use crate::lsp::document::Document;
use crate::lsp::lines::{Lines, Unit};
use crate::lsp::settings::Settings;
use crate::lsp::view::View;
use crate::lsp::workspace::Workspace;
use crate::source::{FileId, unify_line_breaks};

/// Mistakes, and the right code that lets a check see them. Each blank becomes one of `GAPS`.
const STATEMENTS: &[&str] = &[
    "12",
    "]",
    "30 + !",
    "'a",
    "?",
    "!",
    ". !",
    "\"é\"",
    "&pi",
    "k 6 :",
    "k k . 1 + :",
    "k . !",
    "5 n :",
    "n 2 * !",
    "6 K =",
    "k 5 =",
    "k = 5",
    "5 k =",
    "1000 k . + 7 :",
    "7 1000 K . + =",
    "1001 . !",
    "5 count : count . !",
    "1 Sum : Sum . !",
    "? 3 <= [ 1 ]",
    "7 2 // !",
    "? 1 != !",
    "-1 !",
    "3 5 &min !",
    "2 &sqrt!",
    "3 5 &max !",
    "7 2 &mod",
    "#A ;",
    "#A , 1 ;",
    "#A , &pi ;",
    "#A 5 ;",
    "0 B :",
    "B . !",
    "5 26 : #A , 1 , 2 ; 26 . !",
];
const MACROS: &[&str] = &[
    "",
    "$A 1 % 2 % + a : a . ! @",
    "$A %A ! @",
    "$A B . 1 + b : @",
    "$A n . !",
    "$A 1 % ! @ #A , 2 ;",
    "$A Sum . ! @",
];
const GAPS: &[&str] = &["", "", " ", " ", " ", "\n", " ~ one\n", "~two\n  "];

fn text() -> impl Strategy<Value = String> {
    use prop::collection::vec;
    use prop::sample::select;
    (vec(select(STATEMENTS), 0..4), select(MACROS), vec(select(GAPS), 16)).prop_map(|(statements, definition, gaps)| {
        let words = statements.into_iter().chain([definition]).flat_map(|code| code.split(' '));
        words.zip(gaps.into_iter().cycle()).flat_map(|(word, gap)| [word, gap]).collect::<String>() + "\n"
    })
}

struct NoFiles;

impl Workspace for NoFiles {}

fn open(text: &str, dialect: Dialect) -> Document {
    let item =
        json!({ "uri": "untitled:1", "languageId": format!("mouse{}", dialect.flag()), "version": 1, "text": text });
    let client = Client { has_quick_fixes: true, ..Client::default() };
    Document::open(serde_json::from_value(item).unwrap(), client, &NoFiles, &Settings::default())
}

fn fixes(document: &Document) -> Vec<CodeAction> {
    let range = Lines::new(&document.text, Unit::Utf16).range(0..document.text.len());
    let asked = json!({ "textDocument": { "uri": document.uri }, "range": range, "context": { "diagnostics": [] } });
    let offered = quick_fixes(&View::new(document), serde_json::from_value(asked).unwrap()).unwrap().unwrap();
    let action = |response| match response {
        CodeActionResponse::CodeAction(action) => action,
        CodeActionResponse::Command(command) => panic!("{command:?} is no quick fix"),
    };
    offered.into_iter().map(action).collect()
}

fn comments<'a>(tokens: &Tokens<'a>) -> Vec<&'a str> {
    let comments = (0..tokens.list.len()).filter(|&index| tokens[index].symbol == Symbol::Comment);
    let mut texts: Vec<&str> = comments.map(|index| tokens.text(index)).collect();
    texts.sort_unstable();
    texts
}

fn check_fix(before: &Document, action: &CodeAction, line_break: &str) {
    let lines = Lines::new(&before.text, Unit::Utf16);
    let edits: &[TextEdit] = &action.edit.as_ref().unwrap().changes.as_ref().unwrap()[&before.uri];
    let edits: Vec<_> =
        edits.iter().map(|edit| (lines.bytes(edit.range), unify_line_breaks(&edit.new_text), edit)).collect();
    let mut mended = before.text.clone();
    for (bytes, text, edit) in edits.iter().rev() {
        assert_eq!(edit.new_text, text.replace('\n', line_break));
        mended.replace_range(bytes.clone(), text);
    }
    let story = format!("{}: {:?} became {mended:?}", action.title, before.text);
    let moved = |offset: usize| {
        let earlier = edits.iter().filter(|(bytes, ..)| bytes.end <= offset);
        earlier.fold(offset, |moved, (bytes, text, _)| moved + text.len() - bytes.len())
    };

    let [old, new] = [&before.text, &mended].map(|text| Tokens::scan(text, FileId::MAIN, before.dialect));
    let warning = &action.diagnostics.as_ref().unwrap()[0];
    let is_named = |name: &str| warning.code == Some(Code::String(name.into()));
    // A main program that moves gets a line of its own.
    let added_lines = usize::from(is_named("macro-before-main"));
    assert_eq!(mended.matches('\n').count(), before.text.matches('\n').count() + added_lines, "{story}");
    // Two fixes mean to change how the text after them is read: `// words` becomes a comment, and the
    // unknown function in `&sqrt!&pi` gives back the `&` that it has taken for its own end.
    let has_taken_ampersand = before.text[lines.bytes(warning.range)].ends_with('&');
    if !action.title.starts_with("For a comment") && !has_taken_ampersand {
        assert_eq!(comments(&old), comments(&new), "{story}");
        for (index, symbol) in old.code(0..old.list.len()) {
            let bytes = old[index].span.range();
            if edits.iter().all(|(edited, ..)| bytes.end <= edited.start || edited.end <= bytes.start) {
                let same = new.at(moved(bytes.start)).unwrap();
                assert_eq!((new[same].symbol, new.text(same)), (symbol, old.text(index)), "{story}");
            }
        }
    }

    // Another instance of the warning may slide into this one's place, or come to light, but not both.
    let alike = |document: &Document| {
        published(document).into_iter().filter(|found| found.code == warning.code).collect::<Vec<_>>()
    };
    let remaining = alike(&open(&mended, before.dialect));
    let place = Lines::new(&mended, Unit::Utf16).position(moved(lines.bytes(warning.range).start));
    let is_in_place = remaining.iter().any(|found| found.range.start == place && found.message == warning.message);
    assert!(!is_in_place || remaining.len() < alike(before).len(), "{story}");
}

proptest! {
    #[test]
    fn a_quick_fix_removes_its_warning_and_keeps_all_else(
        text in text(),
        line_break in prop::sample::select(&["\n", "\r\n", "\r"][..]),
    ) {
        for dialect in Dialect::ALL {
            let document = open(&text.replace('\n', line_break), dialect);
            for action in fixes(&document) {
                check_fix(&document, &action, line_break);
            }
        }
    }
}
