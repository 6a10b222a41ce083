//! The arrays of a file, each known by the base that its indices are added to.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::operands::Operands;
use crate::front::lexer::{Symbol, alphabet_index};
use crate::front::tokens::Tokens;
use crate::ir::FRAME_CELLS;

/// An address that is up to a tenth above a base is taken for a cell of the same array, as 1001 is for
/// the array at 1000. That is a guess, which keeps a small number such as 48 apart from an array at 100.
const REACH_DIVISOR: i64 = 10;

/// Where a sum has several, the greatest in this order is its base.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Base {
    /// `1000 i. +`, or just `1000`, or `b. i. +` where `b` is always 1000.
    /// A number below the second frame is an offset, and no base.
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
        let named_bases = named_bases(tokens, operands);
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
                    Symbol::Number(_) => {
                        if let Some(base) = number_as_base(tokens, index) {
                            arrays.note_base(sum, base);
                        }
                    }
                    Symbol::Fetch | Symbol::Store | Symbol::StoreAddressFirst => {
                        arrays.note_access(tokens, symbol, operands.address(tokens, index));
                        if sum != index
                            && let Some(variable) = variable(tokens, operands, scope, index)
                            && let Some(&Some(base)) = named_bases.get(&variable)
                        {
                            arrays.note_base(sum, base);
                        }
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

/// A letter's scope, and its place in the alphabet.
type Variable = (usize, usize);

/// For each letter that is stored into, the base that it holds if its only store is one such as `1000 b:`.
fn named_bases(tokens: &Tokens<'_>, operands: &Operands) -> FxHashMap<Variable, Option<Base>> {
    let mut bases = FxHashMap::default();
    for (number, section) in tokens.sections.iter().enumerate() {
        for (index, symbol) in tokens.code(section.tokens.clone()) {
            if matches!(symbol, Symbol::Store | Symbol::StoreAddressFirst)
                && let Some(variable) = variable(tokens, operands, number, index)
            {
                let value = operands.address(tokens, index).and_then(|letter| operands.sibling(letter));
                let base = value.and_then(|value| number_as_base(tokens, value));
                bases.entry(variable).and_modify(|known| *known = None).or_insert(base);
            }
        }
    }
    bases
}

/// The letter that a fetch or a store names.
fn variable(tokens: &Tokens<'_>, operands: &Operands, section: usize, access: usize) -> Option<Variable> {
    let Symbol::Letter(letter) = tokens[operands.address(tokens, access)?].symbol else { return None };
    Some((tokens.scope(section, letter), alphabet_index(letter)))
}

fn number_as_base(tokens: &Tokens<'_>, index: usize) -> Option<Base> {
    let Symbol::Number(bits) = tokens[index].symbol else { return None };
    let address = tokens.dialect.cell().rounded(bits);
    (address >= FRAME_CELLS).then_some(Base::Number(address))
}

fn has_cell_of(accessed: &BTreeSet<Base>, base: Base) -> bool {
    match base {
        Base::Number(first) => {
            accessed.range(base..=Base::Number(first.saturating_add(first / REACH_DIVISOR))).next().is_some()
        }
        Base::Letter { .. } => accessed.contains(&base),
    }
}
