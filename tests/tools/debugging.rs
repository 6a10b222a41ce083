//! Real gdb on real programs, and a header in real C++.

use libtest_mimic::Trial;

use crate::Needs;
use crate::support::{Folder, project};

pub const SOURCE: &str =
    "\"start!\"\n#A,5; !\n\"end!\" $\n$A\n  1% n:\n  #B,n. 1 +;\n  @\n$B\n  1% 2 * x:\n  x. !\n  x. @\n";

pub fn trials() -> Vec<Trial> {
    let gdb = Needs::default().program("gdb");
    vec![
        gdb.trial("gdb breaks, steps and unwinds at -O0", || ["83", "2002"].into_iter().for_each(unoptimised)),
        gdb.trial("gdb unwinds an optimised recursion", optimised),
        Needs::default().program("g++").trial("the header is C++ too", cplusplus),
    ]
}

fn gdb(source: &str, options: &str, commands: &[&str]) -> String {
    let commands: String = commands.iter().map(|command| format!(" -ex '{command}'")).collect();
    Folder::with("prog.mou", source)
        .shell(&format!("mousec build -g {options} prog.mou && gdb -nx -batch {commands} ./prog 2>&1"))
        .ok()
}

/// Asserts that the texts come in this order.
#[track_caller]
fn assert_in_order(transcript: &str, texts: &[&str]) {
    texts
        .iter()
        .fold(transcript, |rest, text| rest.split_once(text).unwrap_or_else(|| panic!("{text:?} in\n{transcript}")).1);
    assert!(!transcript.contains("??"), "{transcript}");
}

fn unoptimised(dialect: &str) {
    let options = format!("-O0 --dialect {dialect}");
    let transcript = gdb(SOURCE, &options, &["break prog.mou:10", "run", "backtrace", "next", "finish"]);
    assert_in_order(
        &transcript,
        &[
            "#0  macro_B () at prog.mou:10",
            "macro_A () at prog.mou:6",
            "main_program () at prog.mou:2",
            "11\t",
            "macro_A",
        ],
    );
    let transcript =
        gdb(SOURCE, &options, &["break prog.mou:1", "run", "next", "step", "next", "next", "next", "finish", "next"]);
    assert_in_order(&transcript, &["1\t\"start", "2\t#A", "macro_A ()", "6\t", "7\t", "main_program", "3\t\"end"]);
}

fn optimised() {
    let transcript = gdb(
        "#R,3;\n$R 1% n:\n n. [ #R,n. 1 -; n. ! @ ]\n \"bottom\" 0 ! @",
        "",
        &["break prog.mou:4", "run", "backtrace"],
    );
    assert_in_order(
        &transcript,
        &["#0  macro_R () at prog.mou:4", "#3  ", "macro_R () at prog.mou:3", "main_program () at prog.mou:1"],
    );
}

fn cplusplus() {
    let folder = Folder::with(
        "host.cpp",
        "#include \"maths.h\"\nint main() { int64_t n = 10; mouse_vm *vm = mouse_new(nullptr); return maths_F(vm, &n, 1) || mouse_pop(vm, &n) || n != 55; }",
    );
    let source = project("tests/embedding/maths.mou");
    folder
        .shell(&format!(
            "mousec build '{}' --emit lib && g++ -Wall -Wextra -pedantic -Werror host.cpp libmaths.a && ./a.out",
            source.display()
        ))
        .quiet();
}
