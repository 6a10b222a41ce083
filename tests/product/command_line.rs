//! Commands, options, exit statuses, and the files that they read and write.

use std::fs;

use crate::support::{Folder, MOUSEC, finish};

const HELLO: &str = "\"Hello!\" $";

#[test]
fn build_names_the_executable_after_the_source() {
    let folder = Folder::with("hello.world.mou", HELLO);
    folder.mousec(&["build", "hello.world.mou"]).quiet();
    assert_eq!(folder.run(folder.path("hello.world"), &[], b"").quiet(), "Hello\n");
    assert_eq!(folder.list(""), ["hello.world", "hello.world.mou"]);
}

#[test]
fn hello_world_is_small_and_static() {
    let folder = Folder::with("hello.mou", HELLO);
    let headers = folder.shell("mousec build hello.mou && readelf -lW hello").quiet();
    assert!(headers.contains("LOAD") && !headers.contains("INTERP") && !headers.contains("DYNAMIC"), "{headers}");
    assert!(folder.read("hello").len() < 32_000);
}

#[test]
fn run_passes_on_input_output_and_status() {
    let folder = Folder::with("halve.mou", "100 ? / !");
    assert_eq!(folder.run(MOUSEC, &["run", "halve.mou"], b"4").quiet(), "25");
    folder.run(MOUSEC, &["run", "halve.mou"], b"0").fails(1, "halve.mou:1:7: error: division by zero");
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::new();
    assert_eq!(folder.run(MOUSEC, &["run", "-"], b"6 7 * !").quiet(), "42");
    folder.run(MOUSEC, &["check", "-"], b"(").fails(1, "<stdin>:1:1");
    folder.run(MOUSEC, &["build", "-"], HELLO.as_bytes()).quiet();
    assert_eq!(folder.list(""), ["program"]);
}

#[test]
fn a_source_can_be_a_script() {
    let folder = Folder::with("script", "#!/usr/bin/env -S mousec run\n\"ran\"");
    assert_eq!(folder.shell("chmod +x script && ./script").quiet(), "ran");
}

#[test]
fn check_reports_on_every_file_and_writes_nothing() {
    let folder = Folder::with("a.mou", "(");
    folder.write("b.mou", HELLO);
    folder.write("c.mou", ")");
    folder
        .mousec(&["check", "a.mou", "b.mou", "gone.mou", "c.mou"])
        .fails(1, "a.mou:1:1")
        .fails(1, "gone.mou")
        .fails(1, "c.mou:1:1");
    folder.mousec(&["check", "b.mou"]).quiet();
    assert_eq!(folder.list("").len(), 3);
}

#[test]
fn each_stage_can_be_shown() {
    let folder = Folder::with("p.mou", "#A,?; ! $A 1% 1% * @");
    let emit = |options: &[&str]| folder.mousec(&[&["build", "p.mou", "--emit"], options].concat()).quiet();
    assert!(emit(&["ir", "-O0"]).contains("run parameter"));
    assert!(emit(&["ir", "--after", "bind"]).contains("invoke"));
    assert!(emit(&["ir"]).contains("multiply") && !emit(&["ir"]).contains("macro_A"));
    assert!(emit(&["clif"]).contains("imul") && emit(&["clif"]).contains("mouse_rt_read_integer"));
    assert!(emit(&["asm"]).contains("main_program:") && emit(&["asm"]).contains("mouse_rt_write_integer"));
    assert_eq!(folder.list(""), ["p.mou"]);
    assert_eq!(emit(&["asm", "-o", "p.s"]), "");
    assert_eq!(folder.read("p.s"), emit(&["asm"]).as_bytes());
    emit(&["obj"]);
    assert!(folder.read("p.o").starts_with(b"\x7FELF"));
    folder.mousec(&["build", "p.mou", "--emit", "ir", "-O0", "--after", "inline"]).fails(1, "does not run at -O0");
}

#[test]
fn tuning_can_be_left_out_or_left_to_cranelift() {
    let folder = Folder::with("p.mou", "? 7 / !");
    let divides = |options: &str| {
        assert_eq!(folder.shell(&format!("mousec run p.mou {options} <<< -50")).quiet(), "-7");
        let listing = folder.shell(&format!("mousec build p.mou --target x86_64-linux --emit asm {options}")).quiet();
        listing.contains("idiv")
    };
    assert!(!divides("-O2"));
    assert!(divides("-O0"));
    assert!(divides("--disable-heuristic reciprocals"));
    assert!(!divides("--disable-heuristic reciprocals --cranelift-optimiser"));
}

#[test]
fn tracing_can_be_on_from_the_start() {
    let traced = Folder::with("p.mou", "1 2 + !").mousec(&["run", "--trace", "p.mou"]);
    assert_eq!(traced.ok(), "3");
    assert_eq!(traced.stderr.lines().count(), 4);
}

#[test]
fn wrong_usage_is_status_2() {
    let folder = Folder::with("p.mou", HELLO);
    folder.mousec(&[]).fails(2, "Usage");
    for options in [
        "--emit=pdf",
        "-O9",
        "--max-stack=0",
        "--dialect=84",
        "--encoding=klingon",
        "--after=bind",
        "--name=x",
        "--disable-heuristic=luck",
        "--emit=lib --interruptible --cranelift-optimiser",
        "--name=a-b --emit=lib",
        "--cpu=native --target=s390x-linux",
    ] {
        folder.shell(&format!("mousec build p.mou {options}")).fails(2, "error");
    }
    for target in ["sparc-sun-solaris", "nonsense", "x86_64-unknown-freebsd", "i686-unknown-linux-gnu", ""] {
        folder.mousec(&["build", "p.mou", "--target", target]).fails(2, "s390x-unknown-linux-gnu");
    }
}

#[test]
fn it_describes_itself() {
    let say = |arguments: &[&str]| Folder::new().mousec(arguments).quiet();
    assert!(say(&["--help"]).contains("Examples:"));
    assert_eq!(say(&["--version"]), format!("mousec {}\n", env!("CARGO_PKG_VERSION")));
    assert!(say(&["man"]).contains("MOUSEC BUILD") && say(&["man"]).contains("max\\-calls"));
    assert!(say(&["targets"]).lines().any(|line| line.contains("(host)") && line.ends_with("obj lib exe")));
    for shell in ["bash", "zsh", "fish"] {
        assert!(say(&["completions", shell]).contains("max-memory"));
    }
}

#[test]
fn trouble_with_files_takes_one_sentence() {
    let folder = Folder::with("p.mou", HELLO);
    fs::create_dir(folder.path("sub")).unwrap();
    for (line, words) in [
        ("mousec run gone.mou", "there is no file `gone.mou`"),
        ("mousec run sub", "`sub` is a folder"),
        ("mousec build p.mou -o sub", "is a folder"),
        ("mousec build p.mou -o gone/p", "no such folder"),
        ("mousec build p.mou -o /dev/full", "no space left"),
        ("mousec build p.mou --emit asm > /dev/full", "cannot write to standard output"),
        ("mousec build p.mou --emit lib -o /dev/null", "needs a file of its own"),
        ("mousec build p.mou --linker no-such-ld", "there is no linker `no-such-ld`"),
        ("PATH= MOUSEC_CACHE=empty $0 build p.mou --target s390x-linux", "`rustup target add s390x-unknown-linux-gnu`"),
        ("TMPDIR=gone mousec run p.mou --linker ld", "set TMPDIR"),
    ] {
        let outcome = folder.shell(&line.replace("$0", MOUSEC));
        assert_eq!(outcome.fails(1, words).stderr.lines().count(), 1, "{outcome:?}");
    }
}

#[test]
fn a_failed_build_leaves_the_output_alone() {
    let folder = Folder::with("out", "precious");
    folder.write("bad.mou", "(");
    folder.write("good.mou", HELLO);
    folder.write("half-linker", "#!/bin/sh\necho junk > program; echo broken >&2; exit 3");
    folder.mousec(&["build", "bad.mou", "-o", "out"]).fails(1, "never closed");
    folder.shell("chmod +x half-linker; mousec build good.mou -o out --linker ./half-linker").fails(1, "broken");
    folder.shell("mkdir good.h; mousec build good.mou --emit lib -o out").fails(1, "is a folder");
    assert_eq!(folder.read("out"), b"precious");
    assert!(folder.list("").iter().all(|name| !name.starts_with('.')));
}

#[test]
fn no_build_overwrites_a_source() {
    let folder = Folder::with("plain", HELLO);
    folder.write("x.h", HELLO);
    folder.write("a.mse", "&b&");
    folder.write("b.mse", HELLO);
    for line in [
        "mousec build plain",
        "mousec build plain -o ./../$(basename $PWD)/plain --emit asm",
        "ln -s plain soft; mousec build plain -o soft",
        "ln plain hard; mousec build plain -o hard",
        "mousec build - -o plain < plain",
        "mousec build x.h --emit lib",
        "mousec build a.mse -o b.mse",
    ] {
        folder.shell(line).fails(1, "would overwrite the source");
    }
    assert!(["plain", "x.h", "b.mse"].iter().all(|name| folder.read(name) == HELLO.as_bytes()));
}

#[test]
fn odd_file_names_stay_text() {
    for name in [
        "two words.mou",
        "naïve.mou",
        "it's \"q\".mou",
        "-dash.mou",
        "$(touch x);*.mou",
        "@file.mou",
        "9 x.mou",
        "a\nb.mou",
    ] {
        let folder = Folder::with(name, "\"ok\" 1 0 /");
        folder.mousec(&["build", "-g", "--", name]).quiet();
        let run = folder.run(folder.path(name.trim_end_matches(".mou")), &[], b"");
        assert_eq!(run.fails(1, &format!("{name}:1:10")).text(), "ok");
        folder.mousec(&["build", "--emit", "lib", "--", name]).quiet();
        folder.shell("cc -fsyntax-only -Wall -Werror ./*.h").quiet();
    }
}

#[test]
fn a_file_name_need_not_be_unicode() {
    let run = Folder::new().shell(r#"printf '"ok"' > $'caf\xe9.mou'; mousec build $'caf\xe9.mou' && ./$'caf\xe9'"#);
    assert_eq!(run.quiet(), "ok");
}

#[test]
fn an_encoding_can_be_named() {
    let folder = Folder::with("p.mou", b"\"\xF0\xD2\xC9\xD7\xC5\xD4\"");
    assert_eq!(folder.mousec(&["run", "p.mou", "--encoding", "koi8-r"]).quiet(), "Привет");
    folder.mousec(&["run", "p.mou", "--encoding", "utf-8"]).fails(1, "not valid UTF-8");
}

#[test]
fn the_extension_picks_the_dialect_in_any_case() {
    assert_eq!(Folder::with("P.M02", "7 2 / !").mousec(&["run", "P.M02"]).quiet(), "3.5");
    assert_eq!(Folder::with("p.m02", "7 2 / !").mousec(&["run", "p.m02", "--dialect", "83"]).quiet(), "3");
}

#[test]
fn other_linkers_can_be_named_and_are_shown() {
    let folder = Folder::with("p.mou", HELLO);
    for linker in ["cc", "ld", "rust-lld"] {
        let run = folder.mousec(&["run", "-v", "p.mou", "--linker", linker, "--cpu", "native"]);
        assert_eq!(run.fails(0, &format!("/{linker} ")).text(), "Hello\n");
    }
}

#[test]
fn the_same_source_gives_the_same_bytes() {
    for options in
        ["", "-g", "-O0", "--emit obj", "--emit lib -g", "--dialect 2002", "--emit obj --target arm64-macos -g"]
    {
        let build = || {
            let folder = Folder::with("p.mou", include_str!("../../examples/calculator.mou"));
            folder.shell(&format!("mousec build p.mou -o out {options}")).quiet();
            folder.read("out")
        };
        assert!(build() == build(), "with {options:?}");
    }
}

#[test]
fn colour_is_for_terminals() {
    let folder = Folder::with("p.mou", "(");
    let on_terminal = |no_color: &str| {
        let mut command = folder.command("script");
        command
            .args(["-qec", &format!("{MOUSEC} check p.mou"), "/dev/null"])
            .env("TERM", "xterm")
            .env("NO_COLOR", no_color);
        finish(&mut command, b"").text()
    };
    assert!(on_terminal("").contains('\x1B'));
    assert!(on_terminal("1").contains("never closed") && !on_terminal("1").contains('\x1B'));
    assert!(!folder.mousec(&["check", "p.mou"]).stderr.contains('\x1B'));
}

#[test]
fn an_argument_for_the_program_points_to_its_input() {
    let folder = Folder::with("p.mou", "? !");
    folder.mousec(&["run", "p.mou", "data.txt"]).fails(2, "`mousec run FILE < data.txt`");
    folder.mousec(&["run", "-O0", "p.mou", "42"]).fails(2, "`echo 42 | mousec run FILE`");
    folder.mousec(&["run", "p.mou", "--trase"]).fails(2, "'--trace'");
}
