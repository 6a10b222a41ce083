//! How long the language server takes over an edit to a file of 2,000 lines: `cargo bench --bench editing`.

#[path = "../tests/lsp/editor.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod editor;

use std::time::Instant;

use editor::{Editor, position, range};
use serde_json::{Value, json};

const LINES: usize = 2000;
const EDITS: usize = 100;
/// The most that an answer may take and still feel immediate.
const BUDGET_MILLISECONDS: f64 = 50.0;

/// A main program and 26 macros, each of which calls the next. That chain is the analysis's slowest case.
fn program() -> String {
    let work = "  0 i: ( i. n. < ^ i. 3 \\ [ s. i. + s: | s. 2 * 1000 \\ s: ] i. 1 + i: ) ~ one more round\n";
    let mut text = String::from("? n:\n#A,n.; ! \"!\" $\n");
    for letter in 'A'..='Z' {
        let last = if letter < 'Z' { format!("#{},s.;", char::from(letter as u8 + 1)) } else { "s.".into() };
        text += &format!("~ Step {letter}.\n${letter} 1% n: 0 s:\n{}  {last} @\n", work.repeat(LINES.div_ceil(26) - 3));
    }
    text
}

/// Prints the median and the worst time of an exchange, and gives the median in milliseconds.
fn measure(name: &str, mut exchange: impl FnMut(usize)) -> f64 {
    let time = |round| {
        let start = Instant::now();
        exchange(round);
        start.elapsed().as_secs_f64() * 1000.0
    };
    let mut times: Vec<f64> = (0..EDITS).map(time).collect();
    times.sort_by(f64::total_cmp);
    println!("| {name} | {:.1} | {:.1} |", times[EDITS / 2], times[EDITS - 1]);
    times[EDITS / 2]
}

fn main() {
    let text = program();
    println!("{} lines, {} bytes\n", text.lines().count(), text.len());
    println!("| Exchange | Median, ms | Worst, ms |\n| --- | --- | --- |");
    let mut editor = Editor::with("file:///long.mou", &text);
    editor.receive();

    // The edits take out the `.` of a fetch in the middle of the file, and put it back.
    let line = LINES as u32 / 2;
    let column = text.lines().nth(line as usize).and_then(|line| line.find('.')).expect("the line has a fetch") as u32;
    let mut medians = vec![measure("An edit, up to its diagnostics", |round| {
        let is_removal = round % 2 == 0;
        let replaced = range([line, column, line, column + u32::from(is_removal)]);
        editor.change(json!([{ "range": replaced, "text": if is_removal { "" } else { "." } }]));
        let published: Value = serde_json::from_slice(&editor.receive()).expect("the server speaks JSON");
        assert_eq!(published["params"]["diagnostics"][0]["code"] == "forgotten-fetch", is_removal);
    })];

    let parameters = json!({
        "textDocument": { "uri": editor.uri },
        "position": position(line, column),
        "range": range([0, 0, LINES as u32, 0]),
    });
    for method in ["hover", "completion", "inlayHint", "semanticTokens/full"] {
        medians.push(measure(&format!("`{method}`"), |_| {
            editor.send_request(&format!("textDocument/{method}"), parameters.clone());
            assert!(editor.receive().starts_with(br#"{"jsonrpc":"2.0","id":1,"result":"#));
        }));
    }
    assert!(medians.iter().all(|&median| median < BUDGET_MILLISECONDS), "an answer took over {BUDGET_MILLISECONDS} ms");
}
