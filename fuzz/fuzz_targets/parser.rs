//! Any bytes, in each dialect, give a program or errors that can be shown.
#![no_main]

use mousec::{Dialect, Limits, Program};

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    for dialect in [Dialect::Mouse83, Dialect::Mouse79, Dialect::Cpm, Dialect::Mouse2002] {
        match Program::parse("no-such-folder/fuzz.mou", source, dialect, Limits::default()) {
            // Mouse-2002 could write files.
            Ok(program) if dialect != Dialect::Mouse2002 => drop(program.interpret(b"3 -1 x", 200)),
            Ok(_) => {}
            Err(error) => assert!(error.to_string().contains("error")),
        }
    }
});
