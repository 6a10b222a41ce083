//! Generated programs must do the same interpreted, at `-O0` and optimised.
//!
//! For a long run: `MOUSEC_PROGRAMS=20000 MOUSEC_SEED=7 cargo test --release --test properties`

mod support;

use support::{Platform, generator};

fn compare(dialect: &str) {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    generator::compare(dialect, Platform::default(), setting("MOUSEC_PROGRAMS", 150), setting("MOUSEC_SEED", 1).into());
}

#[test]
fn integer_programs_agree() {
    compare("83");
}

#[test]
fn decimal_programs_agree() {
    compare("2002");
}
