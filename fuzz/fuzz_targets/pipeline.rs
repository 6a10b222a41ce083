//! Any program that parses becomes an object file. The last three bytes choose the options.
#![no_main]

use mousec::{Dialect, Limits, Program};

const DIALECTS: [Dialect; 4] = [Dialect::Mouse83, Dialect::Mouse79, Dialect::Mouse2002, Dialect::Cpm];
const TARGETS: [&str; 7] =
    ["x86_64-linux", "aarch64-linux", "riscv64-linux", "s390x-linux", "x86_64-windows", "arm64-macos", "x86_64-macos"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((source, &[dialect, target, options])) = bytes.split_last_chunk() else { return };
    let limit = |bit: u8, small: u64, usual: u64| if options >> bit & 7 == 7 { small } else { usual };
    let Limits { memory, stack, calls } = Limits::default();
    let limits = Limits { memory: limit(2, 30, memory), stack: limit(3, 3, stack), calls: limit(5, 2, calls) };
    if let Ok(program) = Program::parse("no-such-folder/fuzz.mou", source, DIALECTS[usize::from(dialect) % 4], limits) {
        program.into_object(TARGETS[usize::from(target) % 7], options % 4 != 0).unwrap();
    }
});
