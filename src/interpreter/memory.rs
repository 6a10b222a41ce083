//! Cells that all start as 0, and take room only where a program stores.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// The cells below this address lie in one array. That covers the letters of 157 frames, and is still
/// cheap to clear for a program that lives for microseconds.
const NEAR_CELLS: u64 = 4096;
/// The others lie in pages. These are smaller than a processor's, so no program needs more room than compiled.
const PAGE_CELLS: u64 = 256;

#[derive(Default)]
pub struct Memory {
    /// It ends after the highest near cell that was stored to.
    near: Vec<i64>,
    pages: FxHashMap<u64, Box<[i64; PAGE_CELLS as usize]>>,
}

impl Memory {
    #[inline]
    pub fn get(&self, address: u64) -> i64 {
        if address < self.near.len() as u64 { self.near[address as usize] } else { self.get_far(address) }
    }

    #[inline]
    pub fn set(&mut self, address: u64, value: i64) {
        if address < self.near.len() as u64 {
            self.near[address as usize] = value;
        } else {
            self.set_far(address, value);
        }
    }

    /// The addresses in a range whose cells are not 0, in order. Untouched pages cost no time.
    pub fn in_use(&self, range: Range<u64>) -> impl Iterator<Item = u64> {
        let mut pages: Vec<u64> = self.pages.keys().copied().collect();
        pages.sort_unstable();
        let far = pages.into_iter().flat_map(|page| page * PAGE_CELLS..(page + 1) * PAGE_CELLS);
        (0..self.near.len() as u64)
            .chain(far)
            .filter(move |&address| range.contains(&address) && self.get(address) != 0)
    }

    #[inline(never)]
    fn get_far(&self, address: u64) -> i64 {
        self.pages.get(&(address / PAGE_CELLS)).map_or(0, |page| page[(address % PAGE_CELLS) as usize])
    }

    #[inline(never)]
    fn set_far(&mut self, address: u64, value: i64) {
        if address < NEAR_CELLS {
            self.near.resize(address as usize, 0);
            self.near.push(value);
        } else {
            let page = self.pages.entry(address / PAGE_CELLS).or_insert_with(|| Box::new([0; _]));
            page[(address % PAGE_CELLS) as usize] = value;
        }
    }
}
