//! What Cranelift's source locations stand for in one function. It reports which machine code each
//! location became, and so they are how addresses are traced back to the source.

use cranelift_codegen::ir::{SourceLoc, StackSlot};
use rustc_hash::FxHashMap;

use crate::ir::ssa::Origin;

#[derive(Default)]
pub struct Locations {
    origins: Vec<Origin>,
    /// The locations of calls between compiled functions, with their rows in the backtrace table.
    pub calls: FxHashMap<u32, u32>,
    /// The locations at which a debugger can see the program's state, and whether each is a stop.
    pub reveals: FxHashMap<u32, bool>,
    /// The slot that holds an [`Anchor`], if there are any such locations.
    pub anchor: Option<StackSlot>,
}

/// The addresses from which a debugger finds everything else.
#[repr(C)]
pub struct Anchor {
    pub state: u64,
    /// The letters that the running code sees.
    pub letters: u64,
}

impl Locations {
    /// A location that no instruction has yet.
    pub fn add(&mut self, origin: Origin) -> SourceLoc {
        self.origins.push(origin);
        SourceLoc::new(self.origins.len() as u32 - 1)
    }

    pub fn latest(&self) -> Option<Origin> {
        self.origins.last().copied()
    }

    pub fn origin(&self, location: SourceLoc) -> Origin {
        self.origins[location.bits() as usize]
    }
}
