//! A program that is interrupted loses nothing, and a terminal shows what has been written.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::dialogue::Dialogue;
use crate::support::{Folder, MOUSEC};

/// Both ways to an executable `p`: without the C library, and with it.
const BUILDS: [&str; 2] =
    ["mousec build p.m*", "mousec build p.m* --emit obj && mousec runtime -o r.a && cc p.o r.a -lm -o p"];

/// Starts a line of shell with pipes on all three streams.
fn start(folder: &Folder, line: &str) -> Child {
    let mut command = folder.command("bash");
    command.args(["-c", line]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn status_fields(child: &Child) -> Vec<String> {
    let status = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
    status.split(' ').map(String::from).collect()
}

/// Waits until the fields of the program's `/proc/PID/stat` say what is wanted.
fn wait_until(child: &Child, wanted: impl Fn(&[String]) -> bool) {
    for _ in 0..6000 {
        let fields = status_fields(child);
        if fields[1] == "(p)" && wanted(&fields) {
            return;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("the program never got there: {:?}", status_fields(child));
}

/// After some ticks of processor time, a program has reached its endless loop.
fn is_spinning(fields: &[String]) -> bool {
    fields[13].parse::<u32>().unwrap() >= 4
}

fn is_asleep(fields: &[String]) -> bool {
    fields[2] == "S"
}

fn send(signal: i32, child: &Child) {
    Folder::new().shell(&format!("kill -{signal} {}", child.id())).quiet();
}

#[test]
fn pending_output_is_written_before_the_signal_ends_the_program() {
    for build in BUILDS {
        let folder = Folder::with("p.mou", "\"one!\" 3 i: ( i. ^ i. ! 46 !' i. 1 - i: ) ( 1 ^ )");
        folder.shell(build).quiet();
        for signal in [1, 2, 15] {
            let child = start(&folder, "exec env --default-signal ./p");
            wait_until(&child, is_spinning);
            send(signal, &child);
            let output = child.wait_with_output().unwrap();
            assert_eq!((output.status.signal(), &output.stdout[..]), (Some(signal), &b"one\n3.2.1."[..]), "{build}");
        }
    }
}

#[test]
fn open_files_are_written_too() {
    for build in BUILDS {
        let folder = Folder::with("p.m02", "3 1 &fopen 1.5 3 &f! ( 1 ^ )");
        folder.shell(build).quiet();
        let mut child = start(&folder, "exec ./p");
        wait_until(&child, is_spinning);
        send(15, &child);
        assert_eq!((child.wait().unwrap().signal(), folder.read("mouse.003")), (Some(15), b"1.5".to_vec()));
    }
}

#[test]
fn a_signal_during_a_write_neither_repeats_nor_drops_bytes() {
    let folder = Folder::with("p.mou", "( i. ! \"!\" i. 1 + i: )");
    folder.shell(BUILDS[0]).quiet();
    let child = start(&folder, "exec ./p");
    wait_until(&child, is_asleep);
    send(15, &child);
    let output = child.wait_with_output().unwrap();
    let expected: String = (0..100_000).map(|number| format!("{number}\n")).collect();
    assert_eq!(output.status.signal(), Some(15));
    assert!(output.stdout.len() >= 1 << 16 && expected.as_bytes().starts_with(&output.stdout));
}

#[test]
fn a_reader_that_never_reads_cannot_keep_a_program_alive() {
    let folder = Folder::with("p.mou", "( \"more\" )");
    folder.shell(BUILDS[0]).quiet();
    let mut child = start(&folder, "exec ./p");
    wait_until(&child, is_asleep);
    send(15, &child);
    wait_until(&child, |fields| fields[2] == "Z");
    assert_eq!(child.wait().unwrap().signal(), Some(15));
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::with("p.mou", "\"ready!\" ? !");
    let lines = BUILDS.map(|build| (build, "./p".to_owned()));
    for (build, program) in lines.into_iter().chain([("true", format!("{MOUSEC} run p.mou"))]) {
        folder.shell(build).quiet();
        let mut child = start(&folder, &format!("trap '' INT TERM; exec {program}"));
        let (mut output, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        output.read_line(&mut text).unwrap();
        send(2, &child);
        send(15, &child);
        child.stdin.take().unwrap().write_all(b"7\n").unwrap();
        output.read_to_string(&mut text).unwrap();
        assert_eq!((child.wait().unwrap().code(), text.as_str()), (Some(0), "ready\n7"), "{program}");
    }
}

#[test]
fn a_terminal_shows_an_unfinished_line_once() {
    for build in BUILDS {
        let folder = Folder::with("p.mou", "\"Working\" 3 i: ( i. ^ 46 !' i. 1 - i: ) ( 1 ^ )");
        folder.shell(build).quiet();
        let mut terminal = Dialogue::on_terminal(&folder, "bash -c 'trap : INT; ./p; echo \"<$?>\"'");
        terminal.expect("Working...").say("\x03").expect("^C<130>");
    }
}

#[test]
fn a_library_installs_no_handler_and_shows_unfinished_lines() {
    let folder = Folder::with("p.mou", "$A \"Working\" ( 1 ^ ) @ $B \"b\" @");
    folder.write(
        "host.c",
        "#include <signal.h>\n#include \"p.h\"\nint main(void) { mouse_vm *vm = mouse_new(0); p_B(vm, 0, 0);\n\
         for (int n = 1; n < 32; n++) { void (*was)(int) = signal(n, SIG_DFL); if (was != SIG_DFL && was != SIG_ERR) return 1; }\n\
         return p_A(vm, 0, 0); }",
    );
    folder.shell("mousec build p.mou --emit lib && cc host.c libp.a -o host").quiet();
    Dialogue::on_terminal(&folder, "env --default-signal ./host").expect("bWorking").say("\x03");
}

#[test]
fn run_names_the_process_after_the_source() {
    let folder = Folder::with("counting.mou", "\"ready!\" ?");
    let mut dialogue = Dialogue::start(folder.command(MOUSEC).args(["run", "counting.mou"]));
    let process = dialogue.expect("ready").child.id();
    assert_eq!(std::fs::read_to_string(format!("/proc/{process}/comm")).unwrap(), "counting\n");
}
