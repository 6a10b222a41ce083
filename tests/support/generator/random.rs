//! Random choices that depend on a seed alone, so that a seed names one program on every machine.

use std::ops::RangeInclusive;

/// The SplitMix64 generator, perhaps after some choices that a fuzzer has made.
pub struct Random {
    state: u64,
    /// The fuzzer's bytes, with the next one last.
    script: Vec<u8>,
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self { state: seed, script: Vec::new() }
    }

    /// Each two bytes decide one choice, so a small change to them is a small change to the program.
    pub fn scripted(bytes: &[u8]) -> Self {
        Self { state: 0, script: bytes.iter().rev().copied().collect() }
    }

    fn next(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut bits = self.state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^ (bits >> 31)
    }

    pub fn within(&mut self, range: RangeInclusive<u64>) -> u64 {
        let count = range.end() - range.start() + 1;
        match (self.script.pop(), self.script.pop()) {
            (Some(high), Some(low)) => range.start() + ((u64::from(u16::from_be_bytes([high, low])) * count) >> 16),
            _ => range.start() + self.next() % count,
        }
    }

    pub fn one_in(&mut self, count: u64) -> bool {
        self.within(1..=count) == 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.within(0..=choices.len() as u64 - 1) as usize]
    }
}
