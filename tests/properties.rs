//! Generated programs must do the same interpreted, at `-O0` and optimised.
//!
//! `MOUSEC_PROGRAMS` is the number of programs, which the tests share out, and `MOUSEC_SEED` is the
//! seed of each test's first one. For a long run:
//!
//! ```sh
//! MOUSEC_PROGRAMS=100000 MOUSEC_SEED=1000000 cargo test --profile verify --test properties
//! ```

mod support;

use support::generator::grammar::GRAMMAR;
use support::generator::random::Random;
use support::generator::sample::Sample;
use support::generator::{Campaign, Kind};
use support::{Platform, setting};

const DIALECTS: [&str; 4] = ["83", "2002", "cpm", "79"];

/// Runs this many in a hundred of all the programs.
fn compare(percent: u64, kinds: &[Kind]) {
    let count = (setting("MOUSEC_PROGRAMS", 600) * percent).div_ceil(100);
    Campaign { kinds, platform: Platform::default(), count, seed: setting("MOUSEC_SEED", 1) }.run();
}

/// The integer dialects, in cells of 16 and 32 bits.
fn narrow_kinds() -> Vec<Kind> {
    let mut kinds = ["83", "83", "83", "83", "cpm", "cpm", "79"].map(Kind::executable).to_vec();
    kinds.push(Kind::library("83"));
    kinds.iter().flat_map(|kind| [kind.with_cell_bits(16), kind.with_cell_bits(32)]).collect()
}

#[test]
fn integer_programs_agree() {
    compare(35, &[Kind::executable("83"), Kind::executable("83"), Kind::executable("83").tiny()]);
}

#[test]
fn decimal_programs_agree() {
    compare(40, &[Kind::executable("2002"), Kind::executable("2002"), Kind::executable("2002").tiny()]);
}

#[test]
fn cpm_programs_agree() {
    compare(8, &[Kind::executable("cpm")]);
}

#[test]
fn mouse_79_programs_agree() {
    compare(4, &[Kind::executable("79")]);
}

#[test]
fn libraries_agree() {
    compare(3, &["83", "83", "2002", "2002", "cpm", "79"].map(Kind::library));
}

#[test]
fn narrow_programs_agree() {
    compare(10, &narrow_kinds());
}

/// A misspelt condition, or a rule that nothing names, would quietly test nothing.
#[test]
fn every_alternative_of_the_grammar_is_used() {
    let kinds = [&DIALECTS.map(Kind::executable)[..], &DIALECTS.map(Kind::library), &narrow_kinds()[..2]].concat();
    let kinds = [kinds.clone(), kinds.into_iter().map(Kind::tiny).collect()].concat();
    let mut is_used = vec![false; GRAMMAR.alternatives.len()];
    for seed in 0..40_000 {
        let mut random = Random::new(seed);
        for index in Sample::new(random.pick(&kinds), &mut random).alternatives {
            is_used[index] = true;
        }
        if !is_used.contains(&false) {
            return;
        }
    }
    let unused = GRAMMAR.alternatives.iter().zip(is_used).filter(|(_, is_used)| !is_used);
    panic!("never used: {:#?}", unused.map(|(alternative, _)| &alternative.template).collect::<Vec<_>>());
}
