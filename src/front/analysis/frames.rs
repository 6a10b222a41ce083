//! Which frames each macro can have: how many calls deep it runs.

use super::routines::Routines;
use crate::front::lexer::Symbol;
use crate::front::tokens::Tokens;

/// How deep any recursion is taken to go. How deep it really goes is not known.
const RECURSION_DEPTH: i64 = 8;

/// For each section, a set of depths from 0 to 63, as bits. The main program runs at depth 0.
pub struct Frames(Vec<u64>);

impl Frames {
    /// How many depths are told apart.
    pub const DEPTHS: i64 = u64::BITS as i64;

    /// A host may call any macro of a `library` directly.
    pub fn new(tokens: &Tokens<'_>, routines: &Routines, library: bool) -> Self {
        // The caller, the callee, and how much deeper that runs.
        let mut calls = Vec::new();
        for (caller, section) in tokens.sections.iter().enumerate() {
            let mut open_calls = 0;
            for (_, symbol) in tokens.code(section.tokens.clone()) {
                match symbol {
                    Symbol::Call(_) | Symbol::NamelessCall => open_calls += 1,
                    Symbol::Semicolon if open_calls > 0 => open_calls -= 1,
                    _ => {}
                }
                // A call in a parameter lies above the macros that wait for that parameter.
                if let Some(callee) = routines.called(symbol)
                    && open_calls < u64::BITS
                {
                    calls.push((caller, callee.section, open_calls));
                }
            }
        }
        calls.sort_unstable();
        calls.dedup();

        let mut depths = vec![0; tokens.sections.len()];
        depths[0] = 1;
        if library {
            for defined in routines.macros() {
                depths[defined.section] = 1 << 1;
            }
        }
        // Each round gets at least one call deeper.
        for _ in 0..u64::BITS {
            for &(caller, callee, deeper) in &calls {
                depths[callee] |= depths[caller] << deeper;
            }
        }
        Self(depths)
    }

    pub fn runs_at(&self, section: usize, depth: i64) -> bool {
        let deepest = if self.is_unbounded(section) { RECURSION_DEPTH } else { Self::DEPTHS - 1 };
        (0..=deepest).contains(&depth) && self.0[section] >> depth & 1 == 1
    }

    /// Whether one section can find in its letters what the other has left there.
    pub fn can_share(&self, first: usize, second: usize) -> bool {
        self.0[first] & self.0[second] != 0
    }

    /// Whether a recursion leads to this section, which then has no greatest depth.
    fn is_unbounded(&self, section: usize) -> bool {
        self.0[section] >> 40 != 0
    }
}
