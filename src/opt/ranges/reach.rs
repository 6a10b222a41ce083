//! What `ranges` learns of the whole program's use of memory.

use cranelift_entity::SecondaryMap;

use super::Interval;
use crate::ir::stack::Callee;
use crate::ir::{FRAME_CELLS, RoutineId};
use crate::opt::usage::{ALL_LETTERS, Letters};
use crate::opt::variables::Variable;

/// Cells below a function's own frame.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Outside {
    main_letters: Letters,
    macro_frames: bool,
}

impl Outside {
    pub const ANYWHERE: Self = Self { main_letters: ALL_LETTERS, macro_frames: true };

    /// The cells at these distances from the start of the main program's frame.
    pub fn at(cells: Interval) -> Self {
        let letters = cells.low.max(0)..=cells.high.min(FRAME_CELLS - 1);
        Self { main_letters: letters.fold(0, |all, letter| all | 1 << letter), macro_frames: cells.high >= FRAME_CELLS }
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            main_letters: self.main_letters | other.main_letters,
            macro_frames: self.macro_frames || other.macro_frames,
        }
    }

    /// Whether these cells may include a variable of a caller.
    pub fn includes(self, variable: Variable, caller_is_main: bool) -> bool {
        match variable {
            Variable::Own(offset) if !caller_is_main || offset >= FRAME_CELLS => self.macro_frames,
            Variable::Own(letter) | Variable::Global(letter) => self.main_letters >> letter & 1 == 1,
        }
    }
}

/// What a function, with all that it calls, may read and write below its own frame.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Reach {
    pub reads: Outside,
    pub writes: Outside,
}

impl Reach {
    pub const ANYWHERE: Self = Self { reads: Outside::ANYWHERE, writes: Outside::ANYWHERE };

    pub fn join(self, other: Self) -> Self {
        Self { reads: self.reads.join(other.reads), writes: self.writes.join(other.writes) }
    }
}

#[derive(Default)]
pub struct MemoryUse {
    pub reach: SecondaryMap<RoutineId, Reach>,
    /// The range of `FRAME` in each reachable function.
    pub frames: SecondaryMap<RoutineId, Option<Interval>>,
    pub first_frame: i64,
    /// Some fetch from a computed address may read a macro's frame, live or left over.
    pub frames_are_read: bool,
    /// A host or a chained program can look at any cell after a run has stopped anywhere.
    pub is_observed: bool,
}

impl MemoryUse {
    pub fn frame(&self, id: RoutineId) -> Interval {
        self.frames[id].expect("each reachable function has a frame")
    }

    /// Whether a function's frame is the main program's.
    pub fn is_main(&self, id: RoutineId) -> bool {
        self.frame(id).high == self.first_frame
    }

    pub fn reach_of(&self, callee: Callee) -> Reach {
        match callee {
            Callee::Direct(id) => self.reach[id],
            Callee::Closure => Reach::ANYWHERE,
        }
    }

    /// Whether a call from `caller`, with its frame at `offset`, may change a variable.
    pub fn may_change(&self, caller: RoutineId, callee: Callee, offset: i64, variable: Variable) -> bool {
        variable.is_from(offset) || self.reach_of(callee).writes.includes(variable, self.is_main(caller))
    }
}
