//! Each generated program passes the checker. The bytes make the generator's choices, so that coverage
//! of the optimiser leads the search to the rare branches of its passes.
#![no_main]

#[allow(dead_code, reason = "the fuzzer needs only a part of the generator")]
#[path = "../../tests/support/generator"]
mod generator {
    pub mod grammar;
    pub mod random;
    pub mod sample;
    pub mod variation;
}

use generator::random::Random;
use generator::sample::Sample;
use generator::variation::Variation;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut random = Random::scripted(bytes);
    let sample = Sample::for_checker(&mut random);
    let variation = Variation::any(&mut random);
    if let Err(failure) = mousec::checker::check(&sample.case(&variation)) {
        panic!("{}\n{sample}--- {failure}", variation.flags().join(" "));
    }
});
