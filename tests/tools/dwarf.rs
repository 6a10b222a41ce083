//! LLVM's verdict on the debug information of every target.

use libtest_mimic::Trial;

use crate::Needs;
use crate::debugging::SOURCE;
use crate::support::Folder;

const TARGETS: [&str; 7] = [
    "x86_64-unknown-linux-gnu",
    "aarch64-unknown-linux-gnu",
    "riscv64gc-unknown-linux-gnu",
    "s390x-unknown-linux-gnu",
    "x86_64-pc-windows-gnu",
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
];

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for target in TARGETS {
        let mut needs = Needs::runtime(target).program("llvm-dwarfdump").program("llvm-nm");
        if target.contains("apple") {
            needs = needs.program("zig|python-zig").program("dsymutil");
        }
        trials.push(needs.trial(format!("{target}: DWARF is valid"), move || verify(target)));
    }
    trials
}

fn verify(target: &str) {
    let folder = Folder::with("p.mou", SOURCE);
    let linked = if target.contains("apple") { "p.dSYM/Contents/Resources/DWARF/p" } else { "p" };
    for level in ["-O2", "-O0"] {
        let build = format!("mousec build p.mou -g {level} --target {target}");
        folder.shell(&format!("{build} --emit obj && {build} -o p && llvm-dwarfdump --verify p.o {linked}")).ok();
    }
    // Each function's entry must give the address that its symbol has.
    for name in ["main_program", "macro_A", "macro_B"] {
        let address = format!("0x$(llvm-nm {linked} | grep '{name}$' | cut -d' ' -f1)");
        let entry = folder.shell(&format!("llvm-dwarfdump --lookup={address} {linked}")).ok();
        assert!(entry.contains(&format!("(\"{name}\")")), "{entry}");
    }
}
