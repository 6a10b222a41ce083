//! Programs for Windows, under Wine. On a pseudo-terminal Wine gives them a console.

use std::process::Stdio;

use libtest_mimic::Trial;

use crate::support::dialogue::Dialogue;
use crate::support::{Folder, MOUSEC, Platform, project};
use crate::{Needs, checks};

const TARGET: &str = "x86_64-pc-windows-gnu";
const WINDOWS: Platform = Platform { target: Some(TARGET), emulator: Some("wine") };
const MINGW: &str = "x86_64-w64-mingw32-gcc";

pub fn trials() -> Vec<Trial> {
    let wine = Needs::runtime(TARGET).program("wine");
    let with_mingw = wine.clone().program(MINGW);
    let with_source = wine.clone().other("a rustc with the source of core", rustc_with_source().is_some());
    vec![
        wine.trial("windows: programs", || with_wine(|| checks::programs(WINDOWS))),
        wine.trial("windows: functions give the interpreter's digits", || with_wine(|| checks::digits(WINDOWS))),
        wine.trial("windows: files and the clock", || with_wine(files_and_clock)),
        wine.trial("windows: the console", || with_wine(console)),
        with_source.trial("windows: the runtime of a mousec that MSVC built", || with_wine(msvc_runtime)),
        with_mingw.trial("windows: binutils read the executables", || with_wine(executables)),
        with_mingw.trial("windows: the bounds of the stack", || with_wine(stack_bounds)),
        with_mingw.trial("windows: the settings of the console", || with_wine(console_settings)),
        with_mingw.trial("windows: with the C library", || with_wine(|| checks::with_c_library(WINDOWS, MINGW))),
    ]
}

/// Wine takes seconds to start. This keeps it up until the test ends, and keeps its own words out.
fn with_wine(test: impl FnOnce()) {
    static STARTING: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let folder = Folder::new();
    // Two first starts at once would both set up Wine's folder.
    let starting = STARTING.lock();
    let mut keeper = Dialogue::start(folder.command("wine").arg("cmd").stderr(Stdio::null()));
    keeper.expect(">");
    drop(starting);
    test();
}

fn executables() {
    checks::executables(WINDOWS, "x86_64-w64-mingw32-");
    let folder = Folder::with("p.m02", "1.5 !");
    WINDOWS.build(&folder, &["p.m02"]).quiet();
    let headers = folder.shell("x86_64-w64-mingw32-objdump -h -p program.exe").quiet();
    assert!(headers.contains("DYNAMIC_BASE") && headers.contains("NX_COMPAT"), "{headers}");
    assert!(headers.lines().filter(|line| line.ends_with("CODE")).all(|line| line.contains("READONLY")), "{headers}");
    WINDOWS.build(&folder, &["p.m02", "--linker", MINGW]).quiet();
    assert_eq!(WINDOWS.run(&folder, b"").quiet(), "1.5");
}

/// A folder whose `program.exe` is this C program of `tests/embedding`, linked with `greet.mou`.
fn with_c_program(source: &str) -> Folder {
    let folder = Folder::new();
    let library = format!("mousec build greet.mou --emit lib --target {TARGET}");
    let link = format!("{MINGW} -Wall -Wextra -Werror {source} libgreet.a -o program.exe");
    folder.shell(&format!("cp '{}'/* . && {library} && {link}", project("tests/embedding").display())).quiet();
    folder
}

fn stack_bounds() {
    assert_eq!(WINDOWS.run(&with_c_program("windows_stack.c"), b"").quiet(), "ok");
}

/// The sysroot of a recent rustc that can compile `core` for any target.
fn rustc_with_source() -> Option<String> {
    let search = r#"for rustc in $(type -ap rustc); do
        root=$($rustc --print sysroot)
        [[ -d $root/lib/rustlib/src/rust/library/core ]] && (( $($rustc -V | cut -d. -f2) >= 95 )) && echo $root
    done; true"#;
    Folder::new().shell(search).ok().lines().next().map(String::from)
}

/// It changes the target, and claims a sysroot in which mousec finds only the source of `core`.
const RUSTC_FOR_MSVC: &str = r#"#!/bin/bash
if [[ $1 == --print ]]; then echo "$FAKE"; else exec "$REAL/bin/rustc" "${@//windows-gnu/windows-msvc}"; fi"#;

/// A mousec that MSVC built embeds a runtime for that ABI, which needs other symbols than MinGW's.
fn msvc_runtime() {
    let folder = Folder::with("rustc", RUSTC_FOR_MSVC);
    folder.write("p.mou", "? 2 * !");
    folder.write("p.m02", "0 1 &fopen 2 &sqrt 0 &f! 0 0 &fopen 0 &f? ! \" \" ? !");
    let real = rustc_with_source().unwrap();
    folder
        .shell(&format!("chmod +x rustc && mkdir -p lib/rustlib && ln -s {real}/lib/rustlib/src lib/rustlib"))
        .quiet();
    for (source, printed) in [("p.mou", "42"), ("p.m02", "1.4142135623731 21")] {
        let settings = format!("FAKE=$PWD REAL={real} PATH=$PWD MOUSEC_CACHE=cache");
        folder.shell(&format!("{settings} {MOUSEC} build {source} --target {TARGET} -o program.exe")).ok();
        assert_eq!(WINDOWS.run(&folder, b"21\n").quiet(), printed);
    }
    assert!(folder.list("cache").iter().any(|name| name.starts_with("core-x86_64-pc-windows-msvc")));
}

fn files_and_clock() {
    let source = "0 1 &fopen 0 &f\" a!\" 1 3 &fopen 1 &f\" a!\" 0 0 &fopen 0 &f?' ! 0 &f?' ! \" \" &year 2000 > !";
    let folder = Folder::with("p.m02", source);
    WINDOWS.build(&folder, &["p.m02"]).quiet();
    assert_eq!(WINDOWS.run(&folder, b"").quiet(), "9710 1");
    assert_eq!([folder.read("mouse.000"), folder.read("mouse.001")], [&b"a\r\n"[..], b"a\n"]);
}

/// Wine takes the terminal over only at the first read. Keys must reach it unchanged before then too.
fn on_console(redirection: &str) -> String {
    format!("bash -c 'stty rows 24 cols 80 -icrnl -icanon -echo; LC_ALL=C.UTF-8 wine program.exe {redirection}'")
}

fn console() {
    let start = |source: &str, input: &str| {
        let folder = Folder::with("p.mou", source);
        WINDOWS.build(&folder, &["p.mou", "--input", input]).quiet();
        let terminal = Dialogue::on_terminal(&folder, &on_console(""));
        (folder, terminal)
    };
    let (_folder, mut terminal) = start("\"né→\" ?' ! \",\" ?' ! \",\" ?' ! \",\" ? ! \";\"", "lines");
    terminal.expect("né→").say("é\r").expect("195,169,10,").say("7\r").expect("7;");

    let (_folder, mut terminal) = start("\"key:\" ?' ! \",\" ?' ! \",\" ? 1 + ! \";\"", "keys");
    terminal.expect("key:").say("y").expect("121,").say("\r").expect("10,").say("19\x7F2\r").expect("13;");

    // The read sends the first byte of `ö` by itself. The end of a piece of 1,024 bytes cuts `ß` in two.
    let long = "x".repeat(1021);
    let (_folder, mut terminal) = start(&format!("\"Gr\" 195 !' ?' x: 182 !' 255 !' \"e!{long}ß\""), "lines");
    terminal.expect("Gr").say("\r").expect("ö\u{FFFD}e").expect("ß");

    let (_folder, mut terminal) = start("\"Working\" ( 1 ^ )", "lines");
    terminal.expect("Working").say("\x03").child.wait().unwrap();

    // The file tells that the program has come past its output.
    let folder = Folder::with("p.m02", "\"late\" 0 1 &fopen ( 1 ^ )");
    WINDOWS.build(&folder, &["p.m02"]).quiet();
    let mut terminal = Dialogue::on_terminal(&folder, &on_console("> out"));
    folder.shell("until [ -e mouse.000 ]; do sleep 0.05; done").quiet();
    terminal.say("\x03").child.wait().unwrap();
    assert_eq!(folder.read("out"), b"late");
}

fn console_settings() {
    let folder = with_c_program("windows_console.c");
    folder.write("waits.m02", "\"Größe!\" 0 1 &fopen ?' &drop");
    folder.mousec(&["build", "waits.m02", "--target", TARGET]).quiet();
    Dialogue::on_terminal(&folder, &on_console("")).expect("Größe").expect("unchanged");
}
