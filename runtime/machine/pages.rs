//! The large zeroed areas of a machine.

use core::ops::Range;
use core::{ptr, slice};

use crate::system;

/// The system would not give this many bytes.
pub struct OutOfMemory(pub u64);

/// A mapping, or none: all zero bytes are a valid, empty `Pages`.
#[repr(C)]
pub struct Pages {
    start: *mut u8,
    bytes: usize,
}

impl Pages {
    pub const NONE: Self = Self { start: ptr::null_mut(), bytes: 0 };

    pub fn range(&self) -> Range<*mut u8> {
        self.start..self.start.wrapping_add(self.bytes)
    }

    pub fn cells(&self) -> usize {
        self.bytes / size_of::<u64>()
    }

    /// Grows to at least `bytes`, keeping the contents, perhaps at a new address.
    pub fn grow(&mut self, bytes: u64) -> Result<(), OutOfMemory> {
        let wanted = (bytes as usize).next_multiple_of(system::GUARD_BYTES);
        if wanted <= self.bytes {
            return Ok(());
        }
        let start = system::map(wanted).ok_or(OutOfMemory(bytes))?.as_ptr();
        if !self.start.is_null() {
            // SAFETY: both mappings are ours, aligned, apart, and at least this long.
            let (old, new) = unsafe {
                let old = slice::from_raw_parts(self.start.cast::<u64>(), self.cells());
                (old, slice::from_raw_parts_mut(start.cast::<u64>(), self.cells()))
            };
            // Writing the zeros too would make the program pay for pages that it never touched.
            for (new, &old) in new.iter_mut().zip(old).filter(|(_, old)| **old != 0) {
                *new = old;
            }
        }
        self.release();
        *self = Self { start, bytes: wanted };
        Ok(())
    }

    /// Grows to at least `bytes` above a guard area, dropping the contents.
    pub fn grow_stack(&mut self, bytes: u64) -> Result<(), OutOfMemory> {
        let wanted = bytes + system::GUARD_BYTES as u64;
        if wanted > self.bytes as u64 {
            self.release();
            self.grow(wanted)?;
            // SAFETY: the mapping is fresh.
            unsafe { system::guard(self.start) };
        }
        Ok(())
    }

    pub fn release(&mut self) {
        if !self.start.is_null() {
            // SAFETY: the mapping is ours, and is forgotten at once.
            unsafe { system::unmap(self.start, self.bytes) };
        }
        *self = Self::NONE;
    }
}
