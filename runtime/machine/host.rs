//! What only a library's host does to a machine: reach into its memory, reset it, and interrupt it.

use core::slice;
use core::sync::atomic::Ordering::Relaxed;

use super::{Extension, Machine, Outcome, Pages};
use crate::abi::{CELL_BYTES, DEFAULT_MEMORY, State};
use crate::streams::Line;

impl Machine {
    /// The cells that have pages. All others are 0.
    fn cells(&mut self) -> &mut [u64] {
        let count = self.memory.cells() - size_of::<State>() / usize::from(CELL_BYTES);
        // SAFETY: they follow the state to the end of its pages, and no program is running.
        unsafe { slice::from_raw_parts_mut(self.memory.range().start.add(size_of::<State>()).cast(), count) }
    }

    /// How many cells a host may use. It may fill them before the machine has met any program.
    fn host_limit(&self) -> usize {
        self.memory_limit.max(DEFAULT_MEMORY) as usize
    }

    /// Checks that a host may use `count` cells of this kind, from `address` on.
    pub fn check_range(&mut self, decimal: u64, address: usize, count: usize) -> Result<(), Outcome> {
        self.check_cells(decimal)?;
        let limit = self.host_limit();
        if address > limit || count > limit - address {
            let (outside, last) = (address.max(limit) as u64, limit as u64 - 1);
            return Err(self.refuse(format_args!("address {outside} is out of range: memory runs from 0 to {last}")));
        }
        Ok(())
    }

    /// The range must have passed [`Machine::check_range`].
    pub fn store(&mut self, decimal: u64, address: usize, values: &[u64]) -> Result<(), Outcome> {
        let end = address + values.len();
        if end > self.cells().len() {
            // Doubling keeps a host that stores cell by cell from copying the memory at each page.
            self.grow_memory(end.next_power_of_two().min(self.host_limit()) as u64)?;
        }
        self.hold_cells(decimal)?;
        self.cells()[address..end].copy_from_slice(values);
        Ok(())
    }

    /// The range must have passed [`Machine::check_range`].
    pub fn fetch(&mut self, address: usize, values: &mut [u64]) {
        let cells = self.cells();
        for (offset, value) in values.iter_mut().enumerate() {
            *value = cells.get(address + offset).copied().unwrap_or(0);
        }
    }

    /// Makes this machine as new, but for its hooks. A failure changes nothing.
    pub fn reset(&mut self) -> Result<(), Outcome> {
        self.check_at_rest()?;
        let mut memory = Pages::NONE;
        memory.grow(size_of::<State>() as u64).map_err(|lack| self.refuse_memory(&lack, "a new machine"))?;
        self.release_all();
        self.memory = memory;
        self.memory_limit = 0;
        self.cell_kind = 0;
        self.has_ended = false;
        self.extension = Extension { room: [0; _], flush: None, release: None };
        self.message = Line::of(format_args!(""));
        self.begin();
        Ok(())
    }

    /// Asks the running program to stop. One atomic store suits any thread and any signal handler.
    ///
    /// # Safety
    /// `machine` must be live.
    pub unsafe fn interrupt(machine: *const Self) {
        // SAFETY: the caller's promise. This refers to the flag alone, as the rest may be in use.
        unsafe { (*machine).is_interrupted.store(true, Relaxed) };
    }
}
