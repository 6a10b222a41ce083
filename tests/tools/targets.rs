//! Programs for other targets, run under emulators where there are any.

use libtest_mimic::Trial;

use crate::Needs;
use crate::checks;
use crate::debugging::SOURCE;
use crate::support::{Folder, MOUSEC, Platform, files_in};

const LINUX: [(&str, &str); 3] = [
    ("aarch64-unknown-linux-gnu", "qemu-aarch64"),
    ("riscv64gc-unknown-linux-gnu", "qemu-riscv64"),
    ("s390x-unknown-linux-gnu", "qemu-s390x"),
];

pub fn trials() -> Vec<Trial> {
    let host = Needs::default();
    let mut trials = vec![
        host.trial("every target has objects without any tool", objects),
        host.trial("RISC-V code has no misaligned access", aligned_accesses),
        host.clone().program("strace").trial("host: a signal at start-up ends the program", signal_at_start_up),
        host.trial("host: binutils read the executables", || executables(Platform::default(), "")),
        host.trial("host: functions give the interpreter's digits", || checks::digits(Platform::default())),
    ];
    for (target, emulator) in LINUX {
        let platform = Platform { target: Some(target), emulator: Some(emulator) };
        let bare = Needs::runtime(target).program(emulator);
        let prefix = format!("{}-linux-gnu-", emulator.trim_start_matches("qemu-"));
        let compiler = format!("{prefix}gcc");
        let with_compiler = bare.clone().program(&compiler);
        let with_gdb = bare.clone().program("gdb-multiarch");
        trials.extend([
            with_gdb.trial(format!("{target}: gdb breaks and unwinds"), move || backtrace(platform)),
            bare.trial(format!("{target}: programs"), move || checks::programs(platform)),
            bare.trial(format!("{target}: functions give the interpreter's digits"), move || checks::digits(platform)),
            bare.trial(format!("{target}: an interrupt loses no output"), move || interrupt(platform)),
            with_compiler
                .trial(format!("{target}: binutils read the executables"), move || executables(platform, &prefix)),
            with_compiler
                .trial(format!("{target}: with the C library"), move || checks::with_c_library(platform, &compiler)),
        ]);
    }
    trials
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

/// qemu forgives them. So each access must be to one byte, or to a whole word of an aligned area.
fn aligned_accesses() {
    let mut count = 0;
    for path in files_in("examples").into_iter().chain(files_in("benches/programs")) {
        if path.extension().is_none_or(|extension| extension != "mou" && extension != "m02") {
            continue;
        }
        let arguments = ["build", path.to_str().unwrap(), "--target", "riscv64-linux", "--emit", "clif"];
        let listing = Folder::new().mousec(&arguments).ok();
        for access in listing.lines().filter(|line| line.contains(" notrap ")) {
            assert!(access.contains(" aligned "), "{}: {access}", path.display());
            count += 1;
        }
    }
    assert!(count > 1000);
}

/// Holds mousec's own linker to the binutils whose names begin with `prefix`, and to other linkers.
fn executables(platform: Platform, prefix: &str) {
    checks::executables(platform, prefix);
    for dialect in ["83", "2002"] {
        let folder = Folder::with("p.mou", SOURCE);
        platform.build(&folder, &["p.mou", "-g", "--dialect", dialect]).ok();
        let tables = folder.shell("readelf --all --wide --debug-dump=frames program.exe").quiet();
        let segments: Vec<&str> =
            tables.lines().filter(|line| line.contains("LOAD") || line.contains("STACK")).collect();
        assert!(segments.len() == 4 && segments.iter().all(|segment| !segment.contains("WE")), "{segments:#?}");
        assert!(!tables.contains("INTERP") && tables.contains("FDE"), "{tables}");
        let own_id = build_id(&folder);
        platform.build(&folder, &["p.mou", "--dialect", dialect]).ok();
        assert_ne!(build_id(&folder), own_id);

        for linker in ["rust-lld", &format!("{prefix}ld"), &format!("{prefix}gcc")] {
            platform.build(&folder, &["p.mou", "--dialect", dialect, "--linker", linker]).quiet();
            assert_eq!(platform.run(&folder, b"").quiet(), "start\n1212end\n", "{linker}");
            assert_ne!(build_id(&folder), own_id, "{linker}");
        }
    }
}

fn build_id(folder: &Folder) -> String {
    folder.shell("readelf --notes program.exe | grep -E 'Build ID: [0-9a-f]{40}$'").quiet()
}

fn interrupt(platform: Platform) {
    let folder = Folder::with("p.m02", "\"kept\" 0 1 &fopen ( 1 ^ )");
    platform.build(&folder, &["p.m02"]).ok();
    let line = format!(
        "{} program.exe > out & until [ -e mouse.000 ]; do sleep 0.05; done; kill $!; wait $!; echo $? $(cat out)",
        platform.emulator.unwrap()
    );
    assert_eq!(folder.shell(&line).ok(), "143 kept\n");
}

/// strace sends the signal at one system call after another, among them those that move the memory.
fn signal_at_start_up() {
    let folder = Folder::with("p.mou", "? a: 5 a. : a. . !");
    folder.mousec(&["build", "p.mou"]).quiet();
    for (call, number) in [("mmap", 1), ("mmap", 2), ("mmap", 3), ("mmap", 4), ("munmap", 1), ("rt_sigaction", 12)] {
        let line = format!("echo 7 | strace -o /dev/null -e inject={call}:signal=TERM:when={number} ./p; echo $?");
        assert_eq!(folder.shell(&line).ok(), "143\n", "{call} {number}");
    }
}

/// Breaks inside the runtime, so that both objects' unwind tables are needed.
fn backtrace(platform: Platform) {
    let folder = Folder::with("prog.mou", SOURCE);
    platform.build(&folder, &["prog.mou", "-g", "-O0"]).quiet();
    let line = format!(
        "{} -g socket program.exe & until [ -S socket ]; do sleep 0.05; done; gdb-multiarch -nx -batch program.exe \
         -ex 'target remote socket' -ex 'break mouse_rt_write_integer' -ex continue -ex backtrace -ex kill; wait",
        platform.emulator.unwrap()
    );
    let transcript = folder.shell(&line).ok();
    let frames: Vec<&str> = transcript.lines().filter(|line| line.starts_with('#')).collect();
    let expected = [
        "mouse_rt_write_integer ()",
        "macro_B () at prog.mou:10",
        "macro_A () at prog.mou:6",
        "main_program () at prog.mou:2",
    ];
    assert!(frames.len() >= 4 && frames.iter().zip(expected).all(|(frame, end)| frame.ends_with(end)), "{transcript}");
}
