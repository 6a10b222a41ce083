//! Single keys, on a real pseudo-terminal.

use crate::support::Folder;
use crate::support::dialogue::Dialogue;

const TWO_KEYS: &str = "\"first:\" ?' a: \"second:\" ?' b: \"got \" a. ! \" \" b. ! \";\"";

/// Runs lines of `sh`, which has job control here and never mends a terminal by itself. `check`
/// prints a status, and whether the terminal's settings are those of the start.
fn shell(folder: &Folder, lines: &str) -> Dialogue {
    let prelude = "set -m; ulimit -c 0; trap : INT; before=$(stty -g)\n\
                   check() { status=$?; [ $(stty -g) = $before ] && echo \"<$status same>\" || echo \"<$status changed>\"; }";
    folder.write("script", format!("{prelude}\n{lines}"));
    Dialogue::on_terminal(folder, "env --default-signal sh script")
}

fn built(name: &str, source: &str, options: &str) -> Folder {
    let folder = Folder::with(name, source);
    folder.shell(&format!("mousec build {name} {options}")).quiet();
    folder
}

#[test]
fn a_key_needs_no_enter() {
    let with_c_library = "--emit obj && mousec runtime -o r.a && cc p.o r.a -o p";
    for (name, options) in
        [("p.mse", ""), ("p.mse", with_c_library), ("p.mou", "--input keys"), ("p.m02", "--input keys")]
    {
        let folder = built(name, TWO_KEYS, options);
        let mut terminal = shell(&folder, "./p; check");
        terminal.expect("first:").say("y").expect("ysecond:").say("\r").expect("got 121 10;<0 same>");
    }
}

#[test]
fn lines_can_be_edited_where_keys_are_not_asked_for() {
    for (name, options) in [("p.mse", "--input lines"), ("p.mou", "")] {
        let folder = built(name, TWO_KEYS, options);
        shell(&folder, "./p; check").expect("first:").say("n\x7Fy\r").expect("got 121 10;<0 same>");
    }
}

#[test]
fn a_number_is_still_an_edited_line() {
    let folder = built("p.mse", "\"key:\" ?' ! \"number:\" ? ! \"key:\" ?' ! \";\"", "");
    let mut terminal = shell(&folder, "./p; check");
    terminal
        .expect("key:")
        .say("a")
        .expect("97number:")
        .say("19\x7F2\r")
        .expect("12key:")
        .say("b")
        .expect("98;<0 same>");
}

#[test]
fn ctrl_d_ends_the_input() {
    let folder = built("p.mse", TWO_KEYS, "");
    shell(&folder, "./p; check").expect("first:").say("\x04").expect("got -1 -1;<0 same>");
}

#[test]
fn input_from_a_pipe_is_left_as_it_is() {
    let folder = built("p.mse", TWO_KEYS, "");
    assert_eq!(folder.run(folder.path("p"), &[], b"\x04\r").quiet(), "first:second:got 4 13;");
}

#[test]
fn the_terminal_is_restored_however_the_program_ends() {
    let folder = built("p.mse", "\"key:\" ?' a: a. 'e = [ 1 0 / ] a. 'w = [ ( \"y!\" ) ] \"busy\" ( 1 ^ )", "");
    shell(&folder, "./p; check").expect("key:").say("e").expect("division by zero").expect("<1 same>");
    shell(&folder, "./p; check").expect("key:").say("\x03").expect("<130 same>");
    shell(&folder, "./p; check").expect("key:").say("\x1C").expect("<131 same>");
    shell(&folder, "./p; check").expect("key:").say("b").expect("busy").say("\x03").expect("<130 same>");
    shell(&folder, "./p | head -c 6; check").say("w").expect("<0 same>");
    let mut terminal = shell(&folder, "sh -c 'echo $$ > pid; exec ./p'; check");
    terminal.expect("key:");
    folder.shell("kill $(cat pid)").quiet();
    terminal.expect("<143 same>");
}

#[test]
fn ctrl_z_restores_the_terminal_until_fg() {
    let folder = built("p.mse", TWO_KEYS, "");
    let mut terminal = shell(&folder, "./p; check; fg; check; fg; check");
    terminal.expect("first:").say("\x1A").expect("<148 same>").say("y");
    terminal.expect("second:").say("\x1A").expect("<148 same>").say("n");
    terminal.expect("got 121 110;<0 same>");
}

#[test]
fn a_job_in_the_background_leaves_the_terminal_alone() {
    let folder = built("p.mse", TWO_KEYS, "");
    let lines = "./p & until grep -q ') T' /proc/$!/stat; do sleep 0.05; done; check; fg; check";
    shell(&folder, lines).expect("<0 same>").say("yn").expect("got 121 110;<0 same>");
}

#[test]
fn a_library_cannot_ask_for_keys() {
    Folder::with("p.mou", "$A ?' @").mousec(&["build", "p.mou", "--emit", "lib", "--input", "keys"]).fails(2, "host");
}
