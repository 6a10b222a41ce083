//! The records of the latest symbols, and the place of the present among them.

use std::collections::VecDeque;

use super::record::Record;

/// How many symbols can be undone. Their records take 80 MB, which leaves a long run well within 200 MB.
pub const HISTORY_LIMIT: usize = 1_000_000;
const _: () = assert!(size_of::<Record>() <= 80);

#[derive(Default)]
pub struct History {
    /// The oldest comes first.
    records: VecDeque<Record>,
    /// How many of the records lie in the past. The rest have been undone.
    past: usize,
    /// How many older ones were dropped.
    forgotten: u64,
}

impl History {
    pub fn time(&self) -> u64 {
        self.forgotten + self.past as u64
    }

    /// Adds a symbol that has run for the first time.
    pub fn add(&mut self, record: Record) {
        if self.records.len() == HISTORY_LIMIT {
            self.records.pop_front();
            self.forgotten += 1;
        }
        self.records.push_back(record);
        self.past = self.records.len();
    }

    /// The record to undo, if one is left.
    pub fn step_back(&mut self) -> Option<&mut Record> {
        self.past = self.past.checked_sub(1)?;
        self.records.get_mut(self.past)
    }

    /// The record to redo, if one was undone.
    pub fn step_forward(&mut self) -> Option<&mut Record> {
        let record = self.records.get_mut(self.past)?;
        self.past += 1;
        Some(record)
    }
}

#[cfg(feature = "playground")]
impl History {
    pub fn has_past(&self) -> bool {
        self.past > 0
    }

    pub fn has_future(&self) -> bool {
        self.past < self.records.len()
    }

    pub fn forget(&mut self) {
        *self = Self { forgotten: self.time(), ..Self::default() };
    }
}
