//! `repl`.

use crate::support::dialogue::Dialogue;
use crate::support::{Folder, MOUSEC, Outcome};

fn repl(input: &str) -> Outcome {
    Folder::new().run(MOUSEC, &["repl"], input.as_bytes())
}

#[test]
fn the_repl_keeps_the_stack_the_memory_and_the_macros() {
    let input = "3 4\n+ 5 x:\n$D 1% #E; @\n$E 2 *\n@\n#D,x.;\n$E 3 * @\n#D,1; \"hi\"\n:clear\n? ?\n8 9\n1 [\n\"a\nb\" ]\n:quit\n1";
    assert_eq!(repl(input).ok(), "[3 4]\n[7]\n[7]\n[7]\n[7 10]\n[7 10]\nhi\n[7 10 3]\n[]\n[8 9]\na\nb\n[8 9]\n");
}

#[test]
fn the_repl_goes_on_after_errors() {
    let session = repl("1\n2 0 /\n)\n-3\n4 (");
    assert_eq!(
        session.fails(0, "division by zero").fails(0, "no open").fails(0, "0 3 -").fails(0, "never closed").text(),
        "[1]\n".repeat(5)
    );
}

#[test]
fn the_repl_works_on_a_terminal() {
    let folder = Folder::new();
    let mut terminal = Dialogue::on_terminal(&folder, &format!("{MOUSEC} repl"));
    terminal.expect("> ").say("3 +\x1B[D4 \r").expect("[7]");
    terminal.expect("> ").say("\x1B[A\r").expect("[7 7]");
    terminal
        .expect("> ")
        .say("'G !' 'O !' \"!\" ( )\r")
        .expect("GO\r\n")
        .say("\x03")
        .expect("interrupted")
        .expect("<repl>:1:19")
        .expect("[7 7]");
    terminal.expect("> ").say("( 'N !' ? )\r").expect("\x1B[KN").say("\x03").expect("<repl>:1:9");
    terminal.expect("> ").say("#K; $ $K 'N !' ?' ( ) @\r").expect("\x1B[KN").say("\x03");
    terminal.expect("<repl>:1:16").expect("reached from `#K`");
    terminal.expect("> ").say("\x04");
    assert!(terminal.child.wait().unwrap().success());
    assert!(String::from_utf8(folder.read(".mousec_history")).unwrap().contains("3 4 +"));
}

#[test]
fn a_mistyped_command_stores_nothing() {
    for (line, words) in [
        (":vras", "did you mean `:vars`?"),
        (":mac", "did you mean `:macros`?"),
        (":wq", "no command `:wq`"),
        (":x", "no command `:x`"),
        (":clear all", "takes nothing"),
        (":load", "needs the name of a file"),
        ("help", "`:help`"),
        ("quit", "`:quit`"),
        ("exit()", "`:quit`"),
    ] {
        assert_eq!(repl(&format!("42 0\n{line}\na.\n")).fails(0, words).text(), "[42 0]\n[42 0]\n[42 0 0]\n", "{line}");
    }
    assert_eq!(repl("42 0\n:a.\n7 1\n: b.\n").quiet(), "[42 0]\n[42]\n[42 7 1]\n[42 7]\n");
}

#[test]
fn quitting_works_even_in_an_open_bracket_but_not_in_a_string() {
    assert_eq!(repl("1\n:q\n2\n").quiet(), "[1]\n");
    assert_eq!(repl("1 [\n:q\n2 ]\n").quiet(), "");
    assert_eq!(repl("\"a\n:q\n\"\n").quiet(), "a\n:q\n[]\n");
}

#[test]
fn commands_show_and_forget_letters_and_macros() {
    let session =
        repl("5 x: 0 7 - b: 1\n$S 1 @\n$S 1% ~ twice\n 2 * @ ~ old\n$D 3 @\n:vars\n:macros\n:reset\n:vars\n:macros\n");
    let shown = "b = -7\nx = 5\n[1]\n$D 3 @\n$S 1% ~ twice\n 2 * @\n[1]\n[]\nEvery letter is 0.\n[]\nThere are no macros.\n[]\n";
    assert_eq!(session.quiet(), "[1]\n".repeat(4) + shown);
    assert_eq!(Folder::new().shell("printf 'C 4 =\\n:vars' | mousec repl --dialect 79").quiet(), "[]\nc = 4\n[]\n");
}

#[test]
fn a_file_can_be_loaded_and_loaded_again() {
    let folder = Folder::with("my lib.mou", "\"ready\" 3 n: $\n$S 1% 1% * @\n$T 1 @");
    let session = folder.run(MOUSEC, &["repl", "my lib.mou"], b"#S,n.;\n:reset\n:load \"my lib.mou\"\n#T;\n");
    assert_eq!(session.quiet(), "ready\n[]\n[9]\n[]\nready\n[]\n[1]\n");

    let mut session = Dialogue::start(folder.command(MOUSEC).args(["repl", "my lib.mou"]));
    session.expect("[]\n");
    folder.write("my lib.mou", "$S 2 @");
    session.say(":load my lib.mou\n:macros\n").expect("[]\n$S 2 @\n[]\n");
}

#[test]
fn a_file_chooses_the_dialect_only_at_the_start() {
    let folder = Folder::with("half.m02", "$H 1% 2 / @");
    folder.write("broken.mou", "1 [");
    assert_eq!(folder.run(MOUSEC, &["repl", "half.m02"], b"#H,7;").quiet(), "[]\n[3.5]\n");
    let session = folder.run(MOUSEC, &["repl"], b":load half.m02\n:load none\n:load broken.mou\n1");
    session.fails(0, "`mousec repl half.m02`").fails(0, "no file `none`").fails(0, "broken.mou:1:3");
    assert_eq!(session.text(), "[]\n[]\n[]\n[1]\n");
    folder.mousec(&["repl", "broken.mou"]).fails(1, "never closed");
}

#[test]
fn an_error_shows_the_calls_that_led_to_it() {
    let folder = Folder::with("lib.mou", "$F 1% n:\nn. [ #F,n. 1 -; | 1 + ] @");
    let session = folder.run(MOUSEC, &["repl", "lib.mou"], b"#F,5;\n");
    session.fails(0, "lib.mou:2:21").fails(0, "it needs 2 values, and the stack holds 1");
    session.fails(0, "`#F` at lib.mou:2:6, 5 times").fails(0, "`#F` at <repl>:1:1\n");
}

#[test]
fn the_repl_takes_narrow_cells() {
    let folder = Folder::new();
    assert_eq!(folder.run(MOUSEC, &["repl", "--cell-bits", "16"], b"32767\n1 +").quiet(), "[32767]\n[-32768]\n");
    folder.mousec(&["repl", "--cell-bits", "16", "--dialect", "2002"]).fails(1, "doubles");
}

#[test]
fn infix_is_suspected_only_on_an_empty_stack() {
    repl("3 + 4").fails(0, "--infix");
    assert_eq!(repl("1\n3 + 4").quiet(), "[1]\n[4 4]\n");
}

#[test]
fn lines_that_arrive_in_one_write_all_run() {
    let folder = Folder::new();
    let mut terminal = Dialogue::on_terminal(&folder, &format!("{MOUSEC} repl"));
    terminal.expect("> ").say("1\r2\r?\r3\r+ +\r").expect("[1]").expect("[1 2]").expect("[1 2 3]").expect("[6]");
}

#[test]
fn invalid_utf8_gets_an_error_and_the_session_goes_on() {
    let folder = Folder::new();
    let mut terminal = Dialogue::on_terminal(&folder, &format!("{MOUSEC} repl"));
    terminal.expect("> ").say("7\r").expect("[7]").expect("> ").say(b"\xFF").expect("not UTF-8");
    terminal.expect("> ").say("8\r").expect("[7 8]");
}

#[test]
fn the_history_of_the_first_release_opens() {
    let folder = Folder::with(".mousec_history", "#V2\n1 [\\n9 4 \\\\ ]\n");
    let mut terminal = Dialogue::on_terminal(&folder, &format!("{MOUSEC} repl"));
    terminal.expect("> ").say("\x1B[A\r").expect("[1]");
}

#[test]
fn a_paste_runs_line_by_line_unless_it_is_a_whole_program() {
    let folder = Folder::new();
    let paste = |text: &str| format!("\x1B[200~{text}\x1B[201~\r");
    let mut terminal = Dialogue::on_terminal(&folder, &format!("{MOUSEC} repl"));
    terminal.expect("> ").say(paste("$S 1%\n1% * @\n#S,3; x:\n:vars\n")).expect("x = 9");
    terminal.expect("> ").say(paste("#T,5;\n$T 1% 3 * @\nIt triples.\n")).expect("[15]");
}

#[test]
fn code_after_a_definition_is_not_dropped_in_silence() {
    repl("$S 1% 1% * @ #S,3;").fails(0, "does not run");
}
