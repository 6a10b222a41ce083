//! Programs for other targets, run under emulators where there are any.

use std::process::Stdio;

use libtest_mimic::Trial;

use crate::Needs;
use crate::debugging::SOURCE;
use crate::support::dialogue::Dialogue;
use crate::support::{Folder, MOUSEC, Platform, cases, generator, project};

const LINUX: [(&str, &str, &str); 3] = [
    ("aarch64-unknown-linux-gnu", "qemu-aarch64", "aarch64-linux-gnu-gcc"),
    ("riscv64gc-unknown-linux-gnu", "qemu-riscv64", "riscv64-linux-gnu-gcc"),
    ("s390x-unknown-linux-gnu", "qemu-s390x", "s390x-linux-gnu-gcc"),
];
const WINDOWS: Platform = Platform { target: Some("x86_64-pc-windows-gnu"), emulator: Some("wine") };
const MINGW: &str = "x86_64-w64-mingw32-gcc";

pub fn trials() -> Vec<Trial> {
    let runtime = |target| Needs { runtime: Some(target), ..Needs::default() };
    let mut trials = vec![Needs::default().trial("every target has objects without any tool", objects)];
    for (target, emulator, compiler) in LINUX {
        let (platform, bare) =
            (Platform { target: Some(target), emulator: Some(emulator) }, runtime(target).program(emulator));
        trials.push(bare.trial(format!("{target}: integer programs"), move || integer_programs(platform)));
        trials.push(
            bare.program(compiler)
                .trial(format!("{target}: with the C library"), move || with_c_library(platform, compiler)),
        );
    }
    trials.push(runtime(WINDOWS.target.unwrap()).program("wine").program(MINGW).trial("windows", windows));
    for target in ["aarch64-apple-darwin", "x86_64-apple-darwin"] {
        trials.push(runtime(target).program("zig|python-zig").trial(format!("{target}: links"), move || macos(target)));
    }
    trials.push(Needs::default().trial("the cache of runtimes survives races, kills and damage", cache));
    trials
}

fn run_cases(platform: Platform, decimal: bool) {
    for case in cases::all().iter().filter(|case| case.runs() && (case.dialect() == "2002") == decimal) {
        assert_eq!(case.compile(platform, "-O0"), case.compile(platform, "-O2"), "{}", case.name);
    }
}

fn objects() {
    let folder = Folder::with("p.mou", SOURCE);
    for (spellings, start) in [
        ("x86_64-linux x86_64-unknown-linux-musl amd64-linux-gnu", &b"\x7FELF\x02\x01"[..]),
        ("aarch64 arm64-linux aarch64-linux-musl", b"\x7FELF\x02\x01"),
        ("riscv64-linux-gnu riscv64gc-unknown-linux-musl", b"\x7FELF\x02\x01"),
        ("s390x-linux s390x-unknown-linux-gnu", b"\x7FELF\x02\x02"),
        ("x86_64-windows x86_64-w64-mingw32 x86_64-pc-windows-gnu", b"\x64\x86"),
        ("arm64-macos aarch64-apple-darwin", b"\xCF\xFA\xED\xFE\x0C"),
        ("x86_64-macos x86_64-apple-darwin", b"\xCF\xFA\xED\xFE\x07"),
    ] {
        let build = |target| {
            folder.shell(&format!("PATH= {MOUSEC} build p.mou -g --emit obj --target {target}")).quiet();
            folder.read("p.o")
        };
        let built: Vec<Vec<u8>> = spellings.split(' ').map(build).collect();
        assert!(built[0].starts_with(start) && built.iter().all(|object| *object == built[0]), "{spellings}");
        // LC_BUILD_VERSION, its size, the platform macOS, and version 11.
        let version = b"\x32\0\0\0\x18\0\0\0\x01\0\0\0\0\0\x0B\0";
        assert_eq!(built[0].windows(version.len()).any(|bytes| bytes == version), spellings.contains("macos"));
    }
}

fn integer_programs(platform: Platform) {
    run_cases(platform, false);
    generator::compare("83", platform, 25, 2);
    let folder = Folder::with("p.mou", "\"Hello!\"");
    for linker in [&[][..], &["--linker", "rust-lld"]] {
        platform.build(&folder, &[&["p.mou"], linker].concat()).ok();
        assert!(
            platform.run(&folder, b"").quiet() == "Hello\n" && folder.read("program.exe").len() < 32_000,
            "{linker:?}"
        );
    }
    debug_information(platform, "readelf --debug-dump=decodedline,frames");
}

fn debug_information(platform: Platform, dump: &str) {
    let folder = Folder::with("prog.mou", SOURCE);
    platform.build(&folder, &["prog.mou", "-g", "-O0"]).ok();
    assert_eq!(platform.run(&folder, b"").quiet(), "start\n1212end\n");
    let tables = folder.shell(&format!("{dump} program.exe")).ok();
    assert!(tables.lines().any(|line| line.split_whitespace().take(2).eq(["prog.mou", "10"])), "{tables}");
}

fn with_c_library(platform: Platform, compiler: &str) {
    run_cases(platform, true);
    generator::compare("2002", platform, 15, 2);
    let (folder, target, sources) =
        (Folder::with("p.m02", "0 &seed 10 &gen &rand !"), platform.target.unwrap(), project("tests/embedding"));
    let link = format!("{compiler} -static -Wl,--fatal-warnings -o program.exe");
    folder.shell(&format!("mousec build p.m02 --emit obj --target {target} && mousec runtime --target {target} -o r.a && {link} p.o r.a -lm")).quiet();
    assert_eq!(platform.run(&folder, b"").quiet(), "0.8833108082");
    let libraries = format!("for name in maths greet; do mousec build $name.mou --emit lib --target {target}; done");
    folder
        .shell(&format!("cp '{}'/* . && {libraries} && {link} client.c libmaths.a libgreet.a", sources.display()))
        .quiet();
    assert_eq!(platform.run(&folder, b"").quiet().trim_end(), "ok");
}

fn windows() {
    // Wine takes seconds to start. This keeps it up until the test ends, and keeps its own words out.
    let folder = Folder::new();
    let mut keeper = Dialogue::start(folder.command("wine").arg("cmd").stderr(Stdio::null()));
    keeper.expect(">");
    run_cases(WINDOWS, false);
    generator::compare("83", WINDOWS, 15, 2);
    with_c_library(WINDOWS, MINGW);
    debug_information(WINDOWS, "x86_64-w64-mingw32-objdump --dwarf=decodedline");
}

fn macos(target: &str) {
    let folder = Folder::with("p.mou", SOURCE);
    for options in ["", "-g -O0", "--dialect 2002"] {
        folder.shell(&format!("mousec build p.mou --target {target} {options}")).ok();
        let executable = folder.read("p");
        assert!(executable.starts_with(b"\xCF\xFA\xED\xFE") && executable[12] == 2, "{options}");
    }
    let zig = which::which("zig").or_else(|_| which::which("python-zig")).unwrap();
    let (sources, processor) = (project("tests/embedding"), target.split('-').next().unwrap());
    let libraries = format!("for name in maths greet; do mousec build $name.mou --emit lib --target {target}; done");
    let link = format!("{} cc -target {processor}-macos client.c libmaths.a libgreet.a -o client", zig.display());
    folder.shell(&format!("cp '{}'/* . && {libraries} && {link}", sources.display())).ok();
}

/// A stand-in for rustc counts its runs and makes files of text, which is all that a cache needs.
fn cache() {
    let folder = Folder::with(
        "rustc",
        "#!/bin/bash\ncase $1 in\n--print) echo \"$FAKE/root\";;\n-vV) echo \"rustc 1.99.$PATCH\";;\n\
         *) echo run >> \"$FAKE/runs\"; [ -z \"$DIE\" ] || kill -9 $PPID; sleep 0.3; cc -c -xc /dev/null -o \"${3#--crate-name=}.o\";;\nesac",
    );
    let setting = "chmod +x rustc; mkdir -p root/lib/rustlib/s390x-unknown-linux-gnu/lib; touch root/lib/rustlib/s390x-unknown-linux-gnu/lib/libcore-0.rlib";
    folder.shell(setting).quiet();
    let runs_after = |line: &str| {
        let prelude = "export FAKE=$PWD PATH=$PWD:$PATH MOUSEC_CACHE=$PWD/cache TMPDIR=$PWD; : > runs; get() { mousec runtime --target s390x-linux -o $1; }";
        folder.shell(&format!("{prelude}; {line}")).ok();
        folder.read("runs").len() / "run\n".len()
    };
    assert_eq!(runs_after("! DIE=1 get dead.a"), 1);
    assert_eq!(runs_after("get one.a & get two.a && wait $! && cmp one.a two.a"), 3);
    assert_eq!(runs_after("get again.a 2> said && [ ! -s said ]"), 0);
    assert_eq!(
        runs_after(
            "truncate -s 100 cache/*/mouse_hosted.o; get mended.a 2> said && grep -q Building said && cmp one.a mended.a"
        ),
        3
    );
    assert_eq!(runs_after("PATCH=1 get newer.a"), 3);
    assert_eq!(runs_after("MOUSEC_CACHE=/dev/null/nowhere get uncached.a"), 3);
}
