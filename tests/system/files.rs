//! What a build writes, and what it must leave alone.

use crate::support::{Folder, MOUSEC};

#[test]
fn a_header_that_mousec_did_not_write_is_kept() {
    let folder = Folder::with("util.mou", "$A 1% @");
    folder.write("util.h", "int mine(void);\n");
    folder.mousec(&["build", "util.mou", "--emit", "lib"]).fails(1, "`util.h`").fails(1, "--name");
    assert_eq!((folder.read("util.h"), folder.list("").len()), (b"int mine(void);\n".to_vec(), 2));

    // The first line of a header from the first release.
    folder.write("util.h", "/* The Mouse library util. Written by mousec; do not edit. */\n");
    folder.shell("mousec build util.mou --emit lib && mousec build util.mou --emit lib && grep util_A util.h").quiet();
}

#[test]
fn no_output_replaces_another_source() {
    let script = "#!/usr/bin/env -S mousec run\n2 !";
    let sources = [("b.mou", "2 !"), ("B.MSE", "2 !"), ("b.mouse", "MZ"), ("b.m02", "2 !"), ("a", script)];
    let folder = Folder::with("a.mou", "1 !");
    for (name, text) in sources {
        folder.write(name, text);
    }
    for line in [
        "mousec build a.mou -o b.mou",
        "mousec build a.mou -o B.MSE --emit asm",
        "mousec build a.mou -o b.mouse --emit lib",
        "mousec runtime -o b.m02",
        "ln -s b.mou link; mousec build a.mou -o link",
        "cp a.mou b.mou.bak; mousec build b.mou.bak",
        "mousec build a.mou",
    ] {
        folder.shell(line).fails(1, "would overwrite a Mouse source: name another with -o");
    }
    assert!(sources.iter().all(|(name, text)| folder.read(name) == text.as_bytes()));
    assert_eq!(
        folder.shell("mousec build a.mou -o new.mou && mousec build a.mou -o new.mou && ./new.mou").quiet(),
        "1"
    );
}

#[test]
fn every_dialect_builds_and_runs_without_tools_or_temporary_files() {
    for (name, source) in
        [("p.mou", "6 7 * !"), ("p.m79", "6 7 * ! $$"), ("p.mse", "6 7 * !"), ("p.m02", "1764 &sqrt !")]
    {
        let line = format!("export PATH= TMPDIR=gone; {MOUSEC} build -v {name} && ./p && {MOUSEC} run {name}");
        assert_eq!(Folder::with(name, source).shell(&line).quiet(), "4242");
    }
}

#[test]
fn mouse_2002_reads_and_writes_files_larger_than_its_buffers() {
    let source =
        "0 1 &fopen ( i. 20000 < ^ i. 0 &f! 10 0 &f!' i. 1 + i: ) 0 0 &fopen ( i. ^ 0 &f? s. + s: i. 1 - i: ) s. !";
    let folder = Folder::with("p.m02", source);
    assert_eq!(folder.shell("mousec run p.m02 && seq 0 19999 | cmp - mouse.000").quiet(), "199990000");
}

#[test]
fn mouse_2002_finds_the_time_zone_as_the_c_library_does() {
    let folder = Folder::with("p.m02", "&time ! \" \" &hour 60 * &min + ! \" \" &time !");
    folder.shell("mousec build p.m02 && mkdir zones && cp /usr/share/zoneinfo/Asia/Kathmandu zones/Here").quiet();
    for setting in ["-u TZ", "TZ=", "TZ=Pacific/Chatham", "TZ=:$PWD/zones/Here", "TZDIR=zones TZ=Here", "TZ=No/Where"] {
        // The minute may change during a run, but not in each of three.
        let line = format!(
            "for try in 1 2 3; do set -- $(env {setting} ./p); \
             (( $2 == $(env {setting} date -d @$1 '+%-H * 60 + %-M') )) && exit; done; echo $* >&2"
        );
        folder.shell(&line).quiet();
    }
}
