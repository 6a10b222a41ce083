//! Breakpoints and watchpoints. As in gdb, they share one series of numbers.

use std::ops::Range;

use super::record::Change;
use crate::ir::SiteId;
use crate::ir::stack::Store;

/// A stretch of the memory, or of `&sto`'s array.
#[derive(Clone, Debug, PartialEq)]
pub struct Cells {
    pub store: Store,
    pub addresses: Range<u64>,
}

pub enum Trigger {
    /// Stops before any of these symbols.
    Symbols(Vec<SiteId>),
    /// Stops at a store that changes any of these cells.
    Cells(Cells),
}

#[derive(Default)]
pub struct Breakpoints {
    /// In the order of their numbers.
    list: Vec<(usize, Trigger)>,
    last_number: usize,
}

impl Breakpoints {
    /// Gives its number, which is never used again.
    pub fn add(&mut self, trigger: Trigger) -> usize {
        self.last_number += 1;
        self.list.push((self.last_number, trigger));
        self.last_number
    }

    pub fn delete(&mut self, number: usize) {
        self.list.retain(|(own, _)| *own != number);
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &Trigger)> {
        self.list.iter().map(|(number, trigger)| (*number, trigger))
    }

    /// The first breakpoint on this symbol.
    pub fn at(&self, site: SiteId) -> Option<usize> {
        self.find(|trigger| matches!(trigger, Trigger::Symbols(sites) if sites.contains(&site)))
    }

    /// The first watchpoint on the cell that has changed.
    pub(super) fn watching(&self, change: Change) -> Option<usize> {
        self.find(|trigger| match trigger {
            Trigger::Cells(cells) => cells.store == change.store && cells.addresses.contains(&change.address),
            Trigger::Symbols(_) => false,
        })
    }

    fn find(&self, fires: impl Fn(&Trigger) -> bool) -> Option<usize> {
        self.iter().find(|(_, trigger)| fires(trigger)).map(|(number, _)| number)
    }
}
