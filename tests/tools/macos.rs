//! Programs for macOS can be linked and read here, but not run.

use libtest_mimic::Trial;

use crate::Needs;
use crate::debugging::SOURCE;
use crate::support::{Folder, project};

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for target in ["aarch64-apple-darwin", "x86_64-apple-darwin"] {
        let zig = Needs::runtime(target).program("zig|python-zig");
        trials.push(zig.trial(format!("{target}: links"), move || links(target)));
        let llvm = zig.program("dsymutil").program("llvm-dwarfdump");
        trials.push(llvm.trial(format!("{target}: -g keeps the line tables"), move || line_tables(target)));
    }
    trials.push(Needs::runtime("aarch64-apple-darwin").trial("cc is told the oldest macOS", oldest_version));
    trials
}

fn links(target: &str) {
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

fn line_tables(target: &str) {
    let folder = Folder::with("p.mou", SOURCE);
    folder.shell(&format!("mousec build p.mou -g -O0 --target {target}")).ok();
    let dwarf = folder.shell("llvm-dwarfdump --debug-info --debug-line p.dSYM").ok();
    let has_line_10 =
        dwarf.lines().any(|row| row.starts_with("0x00000001") && row.split_whitespace().nth(1) == Some("10"));
    assert!(dwarf.contains("\"macro_B\"") && has_line_10, "{dwarf}");
    // A debugger takes the folder only if it bears the executable's identity.
    folder
        .shell("uuid() { llvm-dwarfdump --uuid $1 | cut -d' ' -f2; }; [[ $(uuid p) && $(uuid p) == $(uuid p.dSYM) ]]")
        .quiet();
}

fn oldest_version() {
    let folder = Folder::with("p.mou", SOURCE);
    folder.write("cc", "#!/bin/sh\necho \"$@\" > program");
    let arguments = folder.shell("chmod +x cc; mousec build p.mou --target arm64-macos --linker ./cc && cat p").quiet();
    assert!(arguments.starts_with("-arch arm64 -mmacosx-version-min=11.0"), "{arguments}");
}
