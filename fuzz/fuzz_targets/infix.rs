//! Any text is refused, or becomes Mouse that survives the way back to infix and there again.
#![no_main]

use mousec::{Dialect, to_infix, to_postfix};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for dialect in [Dialect::Mouse83, Dialect::Mouse79, Dialect::Mouse2002] {
        drop(to_infix(text, dialect));
        if let Ok(postfix) = to_postfix(text, dialect) {
            let infix = to_infix(&postfix, dialect).expect("the converter makes valid Mouse");
            match to_postfix(&infix, dialect) {
                Ok(again) => assert_eq!(again, postfix, "{infix}"),
                Err(error) => assert!(error.to_string().contains("nested more than"), "{infix}: {error}"),
            }
        }
    }
});
