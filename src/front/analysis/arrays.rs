//! The arrays of a file, each known by the base that its indices are added to.

use std::collections::{BTreeMap, BTreeSet};

use super::operands::Operands;
use crate::front::lexer::{Symbol, alphabet_index};
use crate::front::tokens::Tokens;
use crate::ir::FRAME_CELLS;

/// An address this far above a base is taken for a cell of the same array. It is a guess.
const REACH: i64 = 100;

/// Where a sum has several, the greatest in this order is its base.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Base {
    /// `1000 i. +`, or just `1000`. A number below the second frame is an offset, and no base.
    Number(i64),
    /// `a i. +`
    Letter { scope: usize, index: usize },
}

#[derive(Default)]
pub struct Arrays {
    /// By the token that gives the whole address.
    bases: BTreeMap<usize, Base>,
    read: BTreeSet<Base>,
    written: BTreeSet<Base>,
    /// Some fetch has a computed address without a base, as in `p. .`
    pub reads_through_pointer: bool,
}

impl Arrays {
    pub fn new(tokens: &Tokens<'_>, operands: &Operands) -> Self {
        let mut arrays = Self::default();
        for (scope, section) in tokens.sections.iter().enumerate() {
            for (index, symbol) in tokens.code(section.tokens.clone()) {
                let sum = operands.whole_sum(index);
                match symbol {
                    Symbol::Letter(letter) if sum != index => {
                        arrays.note_base(
                            sum,
                            Base::Letter { scope: tokens.scope(scope, letter), index: alphabet_index(letter) },
                        );
                    }
                    Symbol::Number(bits) if tokens.dialect.cell().rounded(bits) >= FRAME_CELLS => {
                        arrays.note_base(sum, Base::Number(tokens.dialect.cell().rounded(bits)));
                    }
                    Symbol::Fetch | Symbol::Store | Symbol::StoreAddressFirst => {
                        arrays.note_access(tokens, symbol, operands.address(tokens, index));
                    }
                    _ => {}
                }
            }
        }
        arrays
    }

    fn note_base(&mut self, sum: usize, base: Base) {
        let known = self.bases.entry(sum).or_insert(base);
        *known = base.max(*known);
    }

    fn note_access(&mut self, tokens: &Tokens<'_>, access: Symbol, address: Option<usize>) {
        let base = address.and_then(|address| self.base_of(address));
        let is_named =
            address.is_some_and(|address| matches!(tokens[address].symbol, Symbol::Letter(_) | Symbol::Number(_)));
        if access == Symbol::Fetch {
            self.read.extend(base);
            self.reads_through_pointer |= base.is_none() && !is_named;
        } else {
            self.written.extend(base);
        }
    }

    /// The array into which a token's value would point, if it were used as an address.
    pub fn base_of(&self, value: usize) -> Option<Base> {
        self.bases.get(&value).copied()
    }

    pub fn is_read(&self, base: Base) -> bool {
        has_cell_of(&self.read, base)
    }

    pub fn is_written(&self, base: Base) -> bool {
        has_cell_of(&self.written, base)
    }
}

fn has_cell_of(accessed: &BTreeSet<Base>, base: Base) -> bool {
    match base {
        Base::Number(first) => accessed.range(base..=Base::Number(first.saturating_add(REACH - 1))).next().is_some(),
        Base::Letter { .. } => accessed.contains(&base),
    }
}
