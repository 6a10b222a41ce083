//! Object files and libraries, in C and Rust hosts.

use crate::support::dialogue::Dialogue;
use crate::support::{Folder, project};

fn copy_of(folder: &str) -> Folder {
    let copy = Folder::new();
    copy.shell(&format!("cp -r '{}'/* .", project(folder).display())).quiet();
    copy
}

#[test]
fn an_object_and_the_runtime_make_the_same_program() {
    for (name, libraries) in [("p.mou", ""), ("p.m02", "-lm")] {
        let folder = Folder::with(name, "? n: #F,n.; ! 0 0 / $F 1% n: n. [ n. #F,n. 1 -; * | 1 ] @");
        let link = format!(
            "mousec build {name} -g --emit obj && mousec runtime -o r.a && cc -pie -Wl,--fatal-warnings p.o r.a {libraries} -o linked"
        );
        folder.shell(&format!("{link} && mousec build {name} -o built")).quiet();
        let [linked, built] = ["linked", "built"].map(|program| folder.run(folder.path(program), &[], b"5"));
        assert_eq!(linked.fails(1, "division by zero").text(), "120");
        assert_eq!(linked, built);
    }
}

#[test]
fn the_c_interface_holds() {
    let sources = "maths.mou greet.mou second.mou geometry.m02 traced.mou";
    for level in ["-O0", "-O2"] {
        let folder = copy_of("tests/embedding");
        folder
            .shell(&format!("for source in {sources}; do mousec build $source {level} --emit lib || exit; done"))
            .quiet();
        let compile = "cc -Wall -Wextra -Werror -Wl,--fatal-warnings";
        assert_eq!(
            folder.shell(&format!("{compile} client.c libmaths.a libgreet.a -o client && ./client")).quiet(),
            "ok\n"
        );
        let hard = format!("{compile} hard.c libsecond.a libgeometry.a libtraced.a -lm -pthread -o hard && ./hard");
        assert_eq!(folder.shell(&hard).quiet(), "in, out");
    }
}

#[test]
fn a_host_can_copy_cells_and_reset_a_machine() {
    for options in ["-O0", "-O2", "--piece-size 4", "--interruptible"] {
        let build =
            format!("mousec build cells.mou {options} --emit lib && mousec build scale.m02 {options} --emit lib");
        let run = "cc -Wall -Wextra -Werror cells.c libcells.a libscale.a && ./a.out && cat mouse.000";
        assert_eq!(copy_of("tests/embedding").shell(&format!("{build} && {run}")).ok(), "okkept", "{options}");
    }
}

#[test]
fn a_host_can_interrupt_any_call() {
    for options in ["-O0", "-O2", "--piece-size 4"] {
        let build = format!("mousec build spin.mse {options} --emit lib --interruptible");
        let run = "cc -Wall -Wextra -Werror interrupt.c libspin.a -pthread && ./a.out";
        assert_eq!(copy_of("tests/embedding").shell(&format!("{build} && {run}")).ok(), "ok", "{options}");
    }
}

#[test]
fn only_an_interruptible_library_polls() {
    let folder = Folder::with("p.mou", "$L ( ) @");
    let polls = |flag| {
        let symbols = folder.shell(&format!("mousec build p.mou --emit lib {flag} && nm -u libp.a")).ok();
        symbols.contains("mouse_rt_interrupted")
    };
    assert!(polls("--interruptible") && !polls(""));
    folder.mousec(&["build", "p.mou", "--interruptible"]).fails(2, "needs --emit lib");
}

#[test]
fn a_library_can_go_into_a_shared_object() {
    let line = "mousec build maths.mou --emit lib && mousec build greet.mou --emit lib && \
                cc -shared -Wl,--fatal-warnings,-z,text,-u,maths_F,-u,greet_main libmaths.a libgreet.a -o libboth.so && \
                cc client.c ./libboth.so -o client && ./client";
    assert_eq!(copy_of("tests/embedding").shell(line).quiet(), "ok\n");
}

#[test]
fn the_name_of_a_shared_library_is_refused_with_the_command_that_makes_one() {
    let folder = Folder::with("x.mou", "$A 1 @");
    let build = |output| folder.mousec(&["build", "x.mou", "--emit", "lib", "-o", output]);
    for output in ["libx.so.1.2", "libx.dylib", "X.DLL"] {
        build(output).fails(1, "names a shared library");
    }
    assert_eq!(folder.list("."), ["x.mou"]);
    let command = "cc -shared -Wl,-u,x_main libx.a -o 'my x.so'";
    build("my x.so").fails(1, command);
    build("libx.so.a").quiet();
    build("libx.a").quiet();
    let symbols = folder.shell(&format!("{command} && nm -D 'my x.so'")).quiet();
    assert!(symbols.contains("T x_A") && symbols.contains("T mouse_interrupt"), "{symbols}");
}

#[test]
fn libraries_with_different_limits_share_a_machine() {
    let folder = Folder::with("small.mou", "$P 1% 2% : @");
    folder.write("large.mou", "$G 1% . 5 40000000 : @");
    folder.write(
        "host.c",
        "#include \"small.h\"\n#include \"large.h\"\nint main(void) { int64_t n; mouse_vm *vm = mouse_new(0); \
         return small_P(vm, (int64_t[]){7, 500}, 2) || !small_P(vm, (int64_t[]){7, 5000}, 2) \
         || large_G(vm, (int64_t[]){500}, 1) || mouse_pop(vm, &n) || n != 7; }",
    );
    let build = "mousec build small.mou --emit lib --max-memory 1000 --max-calls 5 && mousec build large.mou --emit lib --max-memory 50000000";
    folder.shell(&format!("{build} && cc host.c libsmall.a liblarge.a && ./a.out")).quiet();
}

#[test]
fn a_library_is_named_by_its_source_or_by_an_option() {
    let folder = Folder::with("2 my-sums.mou", "$A @");
    folder
        .shell("mkdir out; mousec build 2*.mou --emit lib -o out/libx.a; mousec build 2*.mou --emit lib --name sums")
        .quiet();
    assert_eq!(folder.list("out"), ["_2_my_sums.h", "libx.a"]);
    assert!(String::from_utf8(folder.read("sums.h")).unwrap().contains("int sums_A(mouse_vm *vm, const int64_t *"));
    assert!(folder.shell("nm libsums.a").ok().contains("T sums_main"));
}

#[test]
fn a_library_can_have_the_name_of_an_inner_symbol() {
    for name in ["macro", "export", "mouse"] {
        let line = format!("mousec build p.mou -O0 --emit lib --name {name} && nm lib{name}.a");
        assert!(Folder::with("p.mou", "$A 1 @").shell(&line).ok().contains(&format!("T {name}_A\n")));
    }
}

#[test]
fn in_a_library_every_macro_can_be_reached() {
    Folder::with("p.mou", "$A ( @").mousec(&["build", "p.mou", "--emit", "lib"]).fails(1, "never closed");
}

#[test]
fn the_example_c_host_runs() {
    let line =
        "mousec build statistics.mou --emit lib && cc -Wall -Wextra -Werror host.c libstatistics.a -o host && ./host";
    let expected = "too early: statistics.mou:9:12: error: division by zero\n10 numbers, the largest 100\n\
                    a negative number ended the list\n2 numbers, with the sum 13\n";
    assert_eq!(copy_of("examples/c-host").shell(line).quiet(), expected);
}

#[test]
fn ctrl_c_stops_only_the_macro_in_the_examples() {
    let folder = copy_of("examples/c-host");
    let build = "mousec build search.mou --emit lib --interruptible && cc -Wall -Wextra -Werror ctrl_c.c libsearch.a && \
                 cc -shared -Wl,-u,search_main libsearch.a -o libsearch.so";
    folder.shell(build).quiet();
    for host in ["./a.out", "python3 ctrl_c.py"] {
        let mut terminal = Dialogue::on_terminal(&folder, host);
        terminal.expect("Press Ctrl-C");
        // Python's main thread may still be on its way to the `try`.
        std::thread::sleep(std::time::Duration::from_millis(500));
        terminal.say("\x03").expect("error: interrupted").expect("the largest prime so far");
        assert!(terminal.child.wait().unwrap().success(), "{host}");
    }
}

#[test]
fn the_example_rust_host_runs() {
    let line = "cd rust-host && mousec build ../c-host/statistics.mou --emit lib && rustc --edition 2024 -Dwarnings host.rs -L . && ./host";
    let output = copy_of("examples").shell(line).quiet();
    assert!(
        output.starts_with("Ok(\"Numbers, then 0: mean 30\\n\")\nErr(") && output.contains("found `twenty`"),
        "{output}"
    );
}
