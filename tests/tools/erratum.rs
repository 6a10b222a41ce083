//! Erratum 843419 of the Cortex-A53. qemu does not have it, so these tests read the code.

use libtest_mimic::Trial;

use crate::Needs;
use crate::support::{Folder, Platform};

const TARGET: &str = "aarch64-unknown-linux-gnu";
const AARCH64: Platform = Platform { target: Some(TARGET), emulator: Some("qemu-aarch64") };
const OBJDUMP: &str = "aarch64-linux-gnu-objdump";

pub fn trials() -> Vec<Trial> {
    let runtime = Needs::runtime(TARGET);
    let with_tools = runtime.clone().program("qemu-aarch64").program(OBJDUMP);
    vec![
        with_tools.trial("erratum 843419: no adrp ends a page", no_adrp_ends_a_page),
        runtime.trial("erratum 843419: other linkers are told", other_linkers_are_told),
    ]
}

/// At `-O0` each of these calls takes a function's address with an `adrp`, and every one of them runs.
fn no_adrp_ends_a_page() {
    let calls: String = (0..1500).map(|number| format!("#A,{number};{} ", " x. x:".repeat(number % 3))).collect();
    let folder = Folder::with("p.m02", format!("{calls} S. &sqrt &sqr &round ! $A 1% S. + S: @"));
    AARCH64.build(&folder, &["p.m02", "-O0"]).ok();
    let listing = folder.shell(&format!("{OBJDUMP} --disassemble program.exe | grep -E 'adrp|veneer>:'")).quiet();
    for line in listing.lines() {
        let address = line.split(':').next().unwrap();
        let is_in_veneer = listing.contains(&format!("{} <erratum_843419_veneer>", address.trim()));
        assert!(is_in_veneer || !(address.ends_with("ff8") || address.ends_with("ffc")), "{line}");
    }
    assert!(listing.contains("veneer"), "this program no longer needs a veneer, so it tests nothing");
    assert_eq!(AARCH64.run(&folder, b"").quiet(), "1124250");
}

fn other_linkers_are_told() {
    let folder = Folder::with("p.mou", "1 !");
    for linker in ["ld", "cc"] {
        folder.write(linker, "#!/bin/sh\necho \"$@\" > program");
        let line = format!("chmod +x {linker}; mousec build p.mou --target {TARGET} --linker ./{linker} && cat p");
        assert!(folder.shell(&line).quiet().contains("--fix-cortex-a53-843419"), "{linker}");
    }
}
