//! Compiled programs on terminals and pipes, and when the system lets them down.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;

use crate::support::dialogue::Dialogue;
use crate::support::{Folder, MOUSEC};

/// The same program on both sides of the system layer: without the C library, and with it.
fn built_both_ways(source: &str) -> [Folder; 2] {
    ["83", "2002"].map(|dialect| {
        let folder = Folder::with("p.mou", source);
        folder.mousec(&["build", "p.mou", "--dialect", dialect]).quiet();
        folder
    })
}

#[test]
fn a_prompt_comes_before_the_wait_and_nothing_waits_for_a_second_line() {
    for folder in built_both_ways("\"first? \" ? ! \" second? \" ? !") {
        let mut program = Dialogue::start(&mut folder.command(folder.path("p")));
        program.expect("first? ").say("1").say("2\n").expect("12 second? ").say("3\r\n").expect("3");
    }
}

#[test]
fn a_terminal_gets_each_line_at_once() {
    for folder in built_both_ways("2 n: ( n. ^ n. ! \"!\" n. 1 - n: ) 'x !' 10 !' ( )") {
        Dialogue::on_terminal(&folder, "./p").expect("2\r\n1\r\nx\r\n").say("\x03");
    }
}

#[test]
fn a_closed_pipe_ends_a_program_quietly() {
    for folder in built_both_ways("( \"y!\" )") {
        assert_eq!(folder.shell("set -o pipefail; ./p | head -1").quiet(), "y\n");
    }
}

#[test]
fn a_failed_write_names_the_same_symbol_at_every_level() {
    let folder = Folder::with("p.mou", "( \"abc\" n. ! 'x !' \"a much longer string\" n. 1 + n: )");
    let [optimised, plain] = ["-O2", "-O0"].map(|level| folder.shell(&format!("mousec run {level} p.mou > /dev/full")));
    assert_eq!(optimised.fails(1, "error: cannot write the output: no space left"), &plain);
}

#[test]
fn streams_that_fail_are_errors() {
    for folder in built_both_ways("\"text\" ?' !\n$") {
        folder.shell("./p > /dev/full").fails(1, "p.mou:1:8: error: cannot write");
        folder.shell("./p >&-").fails(1, "cannot write");
        folder.shell("./p < .").fails(1, "p.mou:1:8: error: cannot read the input: it is a folder");
        folder.shell("ulimit -f 0; ./p > out").fails(1, "the file is too large");
        assert_eq!(folder.shell("./p < . 2> /dev/full").status, Some(1));
    }
}

#[test]
fn input_in_utf16_is_named_as_the_cause() {
    for folder in built_both_ways("?") {
        folder.run(folder.path("p"), &[], b"\xFF\xFE4\x00\n\x00").fails(1, "UTF-16");
    }
}

#[test]
fn endless_input_is_no_number() {
    for folder in built_both_ways("?") {
        folder.shell("./p < /dev/zero").fails(1, "\\x00...`");
    }
}

#[test]
fn non_blocking_streams_give_short_reads_and_writes_and_lose_nothing() {
    let text: Vec<u8> = (0..1_000_000_u32).map(|index| (index % 251) as u8).collect();
    for folder in built_both_ways("( ?' c: c. 1 + ^ c. !' )") {
        let ((mut feed, input), (mut drain, output)) = (UnixStream::pair().unwrap(), UnixStream::pair().unwrap());
        [&input, &output].iter().for_each(|end| end.set_nonblocking(true).unwrap());
        let mut child =
            folder.command(folder.path("p")).stdin(OwnedFd::from(input)).stdout(OwnedFd::from(output)).spawn().unwrap();
        let mut copied = Vec::<u8>::new();
        std::thread::scope(|scope| {
            let text = &text;
            scope.spawn(move || text.chunks(3001).for_each(|chunk| feed.write_all(chunk).unwrap()));
            let mut little = [0; 100];
            while let count @ 1.. = drain.read(&mut little).unwrap() {
                copied.extend(&little[..count]);
            }
        });
        assert!(child.wait().unwrap().success() && copied == text);
    }
}

#[test]
fn interrupted_reads_and_writes_are_repeated() {
    let folder = Folder::with("p.mou", "? 1 + !");
    folder.write(
        "flaky.c",
        "#include <errno.h>\n#include <sys/syscall.h>\n#include <unistd.h>\nstatic int turn;\n\
         ssize_t read(int f, void *b, size_t n) { return turn++ % 2 ? syscall(SYS_read, f, b, n > 0) : (errno = EINTR, -1); }\n\
         ssize_t write(int f, const void *b, size_t n) { return turn++ % 2 ? syscall(SYS_write, f, b, n > 0) : (errno = EINTR, -1); }",
    );
    let line = "mousec build p.mou --emit obj && mousec runtime -o r.a && cc p.o flaky.c r.a -o p && echo 1233 | ./p";
    assert_eq!(folder.shell(line).quiet(), "1234");
}

#[test]
fn too_little_memory_is_an_error_that_says_what_to_do() {
    for folder in built_both_ways("1 ? : \"ran\"") {
        folder.shell("ulimit -v 60000; ./p").fails(1, "--max-memory");
    }
    let small = "mousec build p.mou --max-memory 1000 --max-stack 1000 --max-calls 30 && ulimit -v 10000 && ./p <<< 5";
    assert_eq!(Folder::with("p.mou", "1 ? : \"ran\"").shell(small).quiet(), "ran");
}

#[test]
fn a_program_reserves_only_the_memory_that_it_can_reach() {
    for source in ["\"ran\"", "6 a: #A,a.; $A 1% b: b. [ \"ran\" ] @", "1 5000 : 5000 . [ \"ran\" ]"] {
        for folder in built_both_ways(source) {
            assert_eq!(folder.shell("ulimit -v 16000; ./p").quiet(), "ran", "{source}");
        }
    }
}

#[test]
fn untouched_memory_costs_nothing() {
    let folder = Folder::with("p.mou", "1 33000000 : #R,1000; \"ready\" ? $R 1% n: n. [ #R,n. 1 -; n. ] @");
    folder.mousec(&["build", "p.mou"]).quiet();
    let mut program = Dialogue::start(&mut folder.command(folder.path("p")));
    program.expect("ready");
    let status = std::fs::read_to_string(format!("/proc/{}/status", program.child.id())).unwrap();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u32>().ok());
    assert!(peak.unwrap() < 1024, "{status}");
}

#[test]
fn ctrl_c_leaves_no_temporary_file() {
    let folder = Folder::with("p.mou", "\"running\" ?");
    folder.write("slow-ld", "#!/bin/sh\ntouch \"$MARK\"; while [ -e \"$MARK\" ]; do sleep 0.05; done; exec ld \"$@\"");
    folder.shell("mkdir temporary; chmod +x slow-ld").quiet();
    for while_linking in [false, true] {
        let mut command = folder.command(MOUSEC);
        command.args(["run", "p.mou", "--linker", if while_linking { "./slow-ld" } else { "ld" }]);
        let mut run = Dialogue::start(command.env("TMPDIR", folder.path("temporary")).env("MARK", folder.path("mark")));
        if while_linking {
            folder.shell("timeout 60 sh -c 'until [ -e mark ]; do sleep 0.05; done'").quiet();
        } else {
            run.expect("running");
        }
        folder.shell(&format!("kill -INT {}; rm -f mark", run.child.id())).quiet();
        assert_eq!(run.child.wait().unwrap().signal(), Some(2));
        assert!(folder.list("temporary").is_empty());
    }
}

#[test]
fn builds_side_by_side_do_not_collide() {
    let line = "for n in 1 2 3 4 5 6; do echo \"$n !\" > $n.mou; (mousec run $n.mou > $n.out; mousec build $n.mou -o same) & done; wait; cat ?.out; ./same";
    let output = Folder::new().shell(line).quiet();
    assert!(output.starts_with("123456") && output.len() == 7, "{output}");
}

#[test]
fn files_that_cannot_be_used_are_errors() {
    for (setting, source, words) in [
        ("", "1 0 &fopen", "1:5: error: file mouse.001 cannot be opened: there is no such file"),
        ("mkdir mouse.001", "1 1 &fopen", "cannot be opened: it is a folder"),
        ("mkdir mouse.001", "1 0 &fopen 1 &f?'", "cannot be read"),
        (
            "ln -s /dev/full mouse.001",
            "1 1 &fopen 1 &f\" x\" 1 &fclose",
            "1:23: error: file mouse.001 cannot be written",
        ),
        ("ln -s /dev/full mouse.001", "1 1 &fopen 1 &f\" x\" $", "1:21: error: file mouse.001 cannot be written"),
        ("ln -s /dev/full mouse.001", "1 1 &fopen ( 1 &f\" x\" )", "1:16: error: file mouse.001 cannot be written"),
    ] {
        Folder::with("p.m02", source).shell(&format!("{setting}\nmousec run p.m02")).fails(1, words);
    }
    let folder = Folder::with("p.m02", "1 1 &fopen 1 &f\" kept\" 0 &recip");
    folder.mousec(&["run", "p.m02"]).fails(1, "division by zero");
    assert_eq!(folder.read("mouse.001"), b"kept");
}
