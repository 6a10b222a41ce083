//! `mousec debug` on a real pseudo-terminal, and under signals.

use std::os::unix::process::ExitStatusExt;

use crate::support::dialogue::Dialogue;
use crate::support::{Folder, MOUSEC};

const PROMPT: &str = "(mouse) ";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP_ARROW: &str = "\x1B[A";

fn on_terminal(folder: &Folder, arguments: &str) -> Dialogue {
    Dialogue::on_terminal(folder, &format!("{MOUSEC} debug {arguments}"))
}

#[test]
fn commands_are_edited_repeated_and_remembered() {
    let folder = Folder::with("p.mou", "3 4 + 5 * !");
    let mut terminal = on_terminal(&folder, "p.mou");
    terminal.expect("Mouse-83").expect(PROMPT).say("stex\x7Fp\r").expect("[3]");
    terminal.expect(PROMPT).say("\r").expect("[3 4]");
    terminal.expect(PROMPT).say("continue").expect("continue").say(CTRL_C);
    terminal.expect("\n").expect(PROMPT).say(UP_ARROW).say("\r").expect("[7]");
    terminal.expect(PROMPT).say("\x1B[200~back\nback\n\x1B[201~\r").expect("[3 4]").expect("[3]");
    terminal.expect(PROMPT).say(CTRL_D);
    assert!(terminal.child.wait().unwrap().success());
    assert!(String::from_utf8(folder.read(".mousec_debug_history")).unwrap().contains("step"));
    assert!(!folder.path(".mousec_history").exists());
}

#[test]
fn the_program_reads_the_terminal_once() {
    let folder = Folder::with("p.mou", "'N !' ': !' ? ? * !");
    let mut terminal = on_terminal(&folder, "p.mou");
    terminal.expect(PROMPT).say("c\r").expect("\x1B[KN:").say("6\r").expect("input> ").say("7\r").expect("42\r\n");
    terminal.expect(PROMPT).say("rc\r").expect("start of the program");
    terminal.expect(PROMPT).say("s 6\r").expect("[6 7]");
}

#[test]
fn ctrl_c_stops_where_the_program_is() {
    let folder = Folder::with("p.mou", "5 #F; $\n$F 'G !' 'O !' ( ) @");
    let mut terminal = on_terminal(&folder, "p.mou");
    terminal.expect(PROMPT).say("c\r").expect("GO").say(CTRL_C);
    terminal.expect("Interrupted.\r\np.mou:2:18, in macro F").expect("[5]");
    terminal.expect(PROMPT).say("bt\r").expect("#1  p.mou:1:3");
}

#[test]
fn ctrl_c_ends_a_wait_for_input_and_the_program_can_go_on() {
    let folder = Folder::with("p.mou", "1 ?' + ?'");
    let mut terminal = on_terminal(&folder, "p.mou");
    terminal.expect(PROMPT).say("c\r").expect("input> ").say(CTRL_C).expect("Interrupted.\r\np.mou:1:3").expect("[1]");
    terminal.expect(PROMPT).say("c\r").expect("input> ").say("A\r").expect("[66 10]");
    terminal.expect(PROMPT).say("run\r").expect("input> ").say(CTRL_D).expect("[0 -1]");
}

#[test]
fn ctrl_c_ends_a_wait_for_a_named_pipe() {
    let folder = Folder::with("p.mou", "'G !' 'O !' ? 1 +");
    folder.shell("mkfifo pipe").quiet();
    let mut pipe = std::fs::File::options().read(true).write(true).open(folder.path("pipe")).unwrap();
    let mut terminal = on_terminal(&folder, "p.mou --stdin pipe");
    terminal.expect(PROMPT).say("c\r").expect("GO").say(CTRL_C).expect("Interrupted.\r\np.mou:1:13");
    std::io::Write::write_all(&mut pipe, b"41\n").unwrap();
    terminal.expect(PROMPT).say("c\r").expect("[42]");
}

#[test]
fn a_cpm_program_takes_single_keys_and_the_terminal_is_restored() {
    let folder = Folder::with("p.mse", "'1 !' '> !' ?' '2 !' '> !' ?' '3 !' '> !' ?'");
    let script = format!("trap : INT; before=$(stty -g); {MOUSEC} debug p.mse; [ $(stty -g) = $before ] && echo same");
    folder.write("script", script);
    let mut terminal = Dialogue::on_terminal(&folder, "sh script");
    terminal.expect(PROMPT).say("c\r").expect("1>").say("y").expect("2>").say(CTRL_C).expect("[121]");
    terminal.expect(PROMPT).say("c\r").expect("\n").say("n").expect("3>").say("!").expect("[121 110 33]");
    terminal.expect(PROMPT).say("q\r").expect("same");
}

#[test]
fn with_commands_from_a_pipe_a_signal_interrupts_or_terminates() {
    const SIGINT: i32 = 2;
    const SIGTERM: i32 = 15;
    let folder = Folder::with("p.m02", "0 1 &fopen 7 0 &f! \"go!\" ( ( ) )");
    for last_words in ["", "start\nc\n"] {
        let mut debugger = Dialogue::start(folder.command(MOUSEC).args(["debug", "p.m02"]));
        debugger.say("c\n").expect("go\n").signal(SIGINT).expect("Interrupted.\np.m02:1:30");
        debugger.say(last_words).expect(if last_words.is_empty() { "[]" } else { "go\n" }).signal(SIGTERM);
        assert_eq!(debugger.child.wait().unwrap().signal(), Some(SIGTERM));
        assert_eq!(folder.read("mouse.000"), b"7");
    }
}
