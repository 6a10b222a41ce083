//! The interpreter's output is seen in time and is never lost, in the REPL and in `eval`.

use std::os::unix::process::ExitStatusExt;

use crate::support::dialogue::Dialogue;
use crate::support::{Folder, MOUSEC};

const SIGINT: i32 = 2;
const SIGTERM: i32 = 15;

/// Sends a signal, and gives the one by which the process then ends.
fn end_with(signal: i32, dialogue: &mut Dialogue) -> Option<i32> {
    dialogue.signal(signal);
    dialogue.child.wait().unwrap().signal()
}

#[test]
fn a_terminal_shows_an_unfinished_line() {
    let folder = Folder::new();
    let mut repl = Dialogue::on_terminal(&folder, &format!("{MOUSEC} repl"));
    repl.expect("> ").say("6 7 * ! ( )\r").expect("42");
    for mode in ["--levels 4", "--steps"] {
        let mut eval = Dialogue::on_terminal(&folder, &format!("{MOUSEC} eval {mode} '6 7 * ! ? 1 +'"));
        eval.expect("42").say("98\r").expect("99\r\n");
    }
}

#[test]
fn the_repl_writes_its_output_before_it_is_terminated() {
    let folder = Folder::new();
    // Opening the file shows that the program is past its string.
    let mut repl = Dialogue::start(folder.command(MOUSEC).args(["repl", "--dialect", "2002"]));
    repl.say("\"one!two\" 0 1 &fopen ( )\n").expect("one\n");
    folder.shell("until test -e mouse.000; do sleep 0.01; done").quiet();
    assert_eq!(end_with(SIGTERM, &mut repl), Some(SIGTERM));
    repl.expect("two");
}

#[test]
fn a_signal_ends_the_repl_while_it_waits_for_a_pipe() {
    let folder = Folder::new();
    for signal in [SIGINT, SIGTERM] {
        let mut repl = Dialogue::start(folder.command(MOUSEC).arg("repl"));
        repl.say("1\n").expect("[1]");
        assert_eq!(end_with(signal, &mut repl), Some(signal));
    }
}

#[test]
fn eval_writes_its_table_and_its_output_before_a_signal_ends_it() {
    for (mode, expected) in [("--steps", "push 0\n"), ("--steps", "Output: one\ntwo"), ("--levels=4", "one\ntwo")] {
        for signal in [SIGINT, SIGTERM] {
            let folder = Folder::new();
            let arguments = ["eval", mode, "--dialect=2002", "\"one!two\" 0 1 &fopen ?"];
            let mut eval = Dialogue::start(folder.command(MOUSEC).args(arguments));
            folder.shell("until test -e mouse.000; do sleep 0.01; done").quiet();
            assert_eq!(end_with(signal, &mut eval), Some(signal));
            eval.expect(expected);
        }
    }
}

#[test]
fn a_signal_that_the_parent_ignores_stays_ignored() {
    let folder = Folder::new();
    for (command, first_line) in [("repl", "\"go\" ? 1 +\n"), ("eval --levels 4 '\"go\" ? 1 +'", "")] {
        let line = format!("trap '' INT TERM; exec {MOUSEC} {command}");
        let mut program = Dialogue::start(folder.command("bash").args(["-c", &line]));
        program.say(first_line).expect("go").signal(SIGINT).signal(SIGTERM).say("41\n").expect("42");
    }
}

#[test]
fn a_closed_pipe_ends_the_interpreter_quietly() {
    let folder = Folder::new();
    for line in ["mousec eval --levels 4 '( \"y!\" )'", "echo '( \"y!\" )' | mousec repl"] {
        assert_eq!(folder.shell(&format!("set -o pipefail; {line} | head -n 1")).quiet(), "y\n");
    }
}
