//! Real gdb on real programs, and a header in real C++.

use libtest_mimic::Trial;

use crate::Needs;
use crate::support::{Folder, Platform, project};

pub const SOURCE: &str =
    "\"start!\"\n#A,5; !\n\"end!\" $\n$A\n  1% n:\n  #B,n. 1 +;\n  @\n$B\n  1% 2 * x:\n  x. !\n  x. @\n";

pub fn trials() -> Vec<Trial> {
    let gdb = Needs::default().program("gdb");
    let mut trials = vec![
        gdb.trial("gdb shows letters, the stack and memory", || variables(Platform::default())),
        gdb.trial("gdb shows doubles and global letters", doubles),
        gdb.trial("gdb stops once each time that a line runs", stops),
        gdb.trial("gdb shows the letters of a library", library),
        gdb.trial("gdb breaks, steps and unwinds at -O0", || ["83", "2002"].into_iter().for_each(unoptimised)),
        gdb.trial("gdb unwinds an optimised recursion", optimised),
        Needs::default().program("g++").trial("the header is C++ too", cplusplus),
    ];
    for (target, emulator) in [
        ("aarch64-unknown-linux-gnu", "qemu-aarch64"),
        ("riscv64gc-unknown-linux-gnu", "qemu-riscv64"),
        ("s390x-unknown-linux-gnu", "qemu-s390x"),
    ] {
        let needs = Needs::runtime(target).program(emulator).program("gdb-multiarch");
        let platform = Platform { target: Some(target), emulator: Some(emulator) };
        trials.push(
            needs.trial(format!("{target}: gdb shows letters, the stack and memory"), move || variables(platform)),
        );
    }
    trials
}

fn as_options(commands: &[&str]) -> String {
    commands.iter().map(|command| format!(" -ex '{command}'")).collect()
}

fn gdb(source: &str, options: &str, commands: &[&str]) -> String {
    let commands = as_options(commands);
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

/// At an error within a parameter, each frame shows the letters that its own code sees.
fn variables(platform: Platform) {
    let folder = Folder::with("prog.mou", "7 8 42 5000 : 1 n:\n#A,2; $\n$A 1% n: 0 z:\n #B,9 n. z. /; @\n$B 3 n: 1% @");
    let commands = as_options(&[
        "break mouse_rt_error",
        if platform.emulator.is_some() { "continue" } else { "run" },
        "frame function parameter_1_of_B",
        "info locals",
        "print stack",
        "print memory[4999]@2",
        "frame function macro_B",
        "print n",
        "frame function main_program",
        "print n",
        "kill",
    ]);
    let line = match platform.emulator {
        None => format!("gdb -nx -batch program.exe {commands}"),
        Some(emulator) => format!(
            "{emulator} -g socket program.exe & until [ -S socket ]; do sleep 0.05; done; \
             gdb-multiarch -nx -batch program.exe -ex 'target remote socket' {commands}; wait"
        ),
    };
    // Small pieces put the start of a function at every kind of place.
    for (size, locals) in [("--piece-size=1000", "n = 2\nz = 0\n"), ("--piece-size=4", ""), ("--piece-size=7", "")] {
        platform.build(&folder, &["prog.mou", "-g", "-O0", size]).quiet();
        let expected = [locals, "$1 = {7, 8, 9, 2, 0}", "$2 = {0, 42}", "$3 = 3", "$4 = 1"];
        assert_in_order(&folder.shell(&format!("rm -f socket; {line}")).ok(), &expected);
    }
}

fn doubles() {
    let source = "1.5 X: 2.5 3 &sto\n0.25 #A; ! $\n$A 4 x:\nx. * @";
    let commands = ["break 2", "run", "step", "print X", "next", "print x", "print array[3]", "print stack"];
    let transcript = gdb(source, "-O0 --dialect 2002", &[&commands[..], &["set var x = 8", "continue"]].concat());
    assert_in_order(&transcript, &["\nmacro_A () at prog.mou:3", "$1 = 1.5", "$2 = 4", "$3 = 2.5", "$4 = {0.25}\n2"]);
}

fn stops() {
    let lines = [
        ("7", 1),
        ("0 i: ( i. 3 < ^", 4),
        ("  #A,i. 1 +,i.; x:", 3),
        ("  i. 1 = [ \"one\"", 3),
        ("  | \"other\" ] i. 1 + i:", 3),
        (")", 3),
        ("#A,1,", 1),
        ("  2;", 2),
        ("( i. ^ i. 1 - i: )", 4),
        ("$A 1% 2% + 2% + @", 4),
    ];
    let source = lines.map(|(line, _)| line).join("\n");
    for (number, (line, count)) in (1..).zip(lines) {
        let commands = [&format!("break prog.mou:{number}"), "ignore 1 99", "run", "info breakpoints"];
        let transcript = gdb(&source, "-O0", &commands);
        assert!(transcript.contains(&format!("already hit {count} time")), "{line}\n{transcript}");
    }
}

fn library() {
    let folder = Folder::with("twice.mou", "$T 1% n:\n n. 2 * @");
    folder.write(
        "host.c",
        "#include \"twice.h\"\nint main(void) { int64_t n = 21; return twice_T(mouse_new(0), &n, 1); }",
    );
    let commands = as_options(&["break twice.mou:1", "run", "next", "print n", "continue"]);
    let line =
        format!("mousec build -g -O0 twice.mou --emit lib && cc host.c libtwice.a && gdb -nx -batch a.out {commands}");
    assert_in_order(&folder.shell(&line).ok(), &["macro_T () at twice.mou:1", "$1 = 21", "exited normally"]);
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
