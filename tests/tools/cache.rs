//! Building and keeping runtimes, and what happens when one is not what mousec expects. Stand-ins
//! take the place of rustc and of the linkers.

use libtest_mimic::Trial;

use crate::Needs;
use crate::support::{Folder, MOUSEC};

/// It counts its runs, and makes each part from `$OBJECT`, which is C.
const RUSTC: &str = r#"#!/bin/bash
PATH=/usr/bin:/bin
case $1 in
--print) echo "$FAKE/root";;
-vV) echo "rustc 1.99.0";;
*) echo run >> "$FAKE/runs"; [ -z "$DIE" ] || kill -9 $PPID; sleep 0.2
   cc -c -xc - -o "$(grep -oP '(?<=--out-dir )\S+' <<< "$*")/${3#--crate-name=}.o" <<< "$OBJECT";;
esac"#;

/// The runs of rustc for one target: `libm` and four parts.
const RUNS: usize = 5;

pub fn trials() -> Vec<Trial> {
    vec![
        Needs::default().trial("the cache of runtimes survives races, kills and damage", cache),
        Needs::default().trial("a runtime that mousec cannot link goes to another linker", fallback),
        Needs::default().trial("all that is missing is named at once", advice),
    ]
}

/// A folder whose `bin` has a rustc with s390x installed.
fn with_rustc() -> Folder {
    let folder = Folder::with("p.mou", "1 !");
    let libraries = "root/lib/rustlib/s390x-unknown-linux-gnu/lib";
    folder.shell(&format!("mkdir -p bin {libraries}; touch {libraries}/libcore-0.rlib")).quiet();
    folder.write("bin/rustc", RUSTC);
    folder.shell("chmod +x bin/rustc").quiet();
    folder
}

fn cache() {
    let folder = with_rustc();
    let runs_after = |line: &str| {
        let prelude = "export FAKE=$PWD PATH=$PWD/bin:$PATH MOUSEC_CACHE=cache TMPDIR=$PWD; : > runs; \
                       get() { mousec runtime --target s390x-linux -o $1; }";
        folder.shell(&format!("{prelude}; {line}")).ok();
        folder.read("runs").len() / "run\n".len()
    };
    assert_eq!(runs_after("! DIE=1 get dead.a"), 1);
    assert_eq!(runs_after("get one.a & get two.a && wait $! && cmp one.a two.a"), RUNS);
    assert_eq!(runs_after("get again.a 2> said && [ ! -s said ]"), 0);
    assert_eq!(runs_after(&format!("PATH= {MOUSEC} runtime --target s390x-linux -o without-rustc.a")), 0);
    let damage =
        "truncate -s 100 cache/*/mouse_hosted.o; get mended.a 2> said && grep -q Building said && cmp one.a mended.a";
    assert_eq!(runs_after(damage), RUNS);
    assert_eq!(runs_after("MOUSEC_CACHE=/dev/null/nowhere get uncached.a"), RUNS);
}

fn fallback() {
    let folder = with_rustc();
    let build = format!(
        "FAKE=$PWD PATH=$PWD/bin MOUSEC_CACHE=cache RUSTUP_HOME=gone OBJECT='__thread int n; int _start() {{ return n; }}' \
         {MOUSEC} build p.mou --target s390x-linux"
    );
    folder.shell(&build).fails(1, "mousec's own linker cannot handle").fails(1, "--linker");
    assert!(!folder.path("p").exists());

    let lld = |version: &str| {
        folder.write("bin/ld.lld", format!("#!/bin/sh\necho Debian LLD {version}; echo linked > program"));
        folder.shell(&format!("chmod +x bin/ld.lld; {build}"))
    };
    lld("14.0.6").fails(1, "no linker was found");
    folder.shell(&format!("{build} --linker ld.lld")).fails(1, "too old for s390x");
    lld("18.1.8").quiet();
    assert_eq!(folder.read("p"), b"linked\n");
}

fn advice() {
    let folder = Folder::with("p.mou", "1 !");
    let build = format!("PATH=$PWD MOUSEC_CACHE=empty {MOUSEC} build p.mou --target arm64-macos");
    folder.shell(&build).fails(1, "pip install ziglang").fails(1, "install rustup");
    let with_rustup = folder.shell(&format!("touch rustup; chmod +x rustup; {build}"));
    with_rustup.fails(1, "pip install ziglang").fails(1, "`rustup target add aarch64-apple-darwin`");
    assert!(!with_rustup.stderr.contains("install rustup") && !with_rustup.stderr.contains("apt-get"));
}
