//! The letters that a function may read before it writes them, in its own frame and those above.

use crate::ir::FRAME_CELLS;
use crate::opt::analysis::frames::{Letters, letter_at};

/// So many frames are told apart, which covers the calls that are inlined in most functions.
/// The last of them stands for all higher ones too.
const FRAMES: usize = 6;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Inherited([Letters; FRAMES]);

/// The frames that a cell lies in. One that stands for many lies in all from its own upward.
fn frames_of(offset: i64, stands_for_many: bool) -> std::ops::Range<usize> {
    let frame = ((offset / FRAME_CELLS) as usize).min(FRAMES - 1);
    frame..if stands_for_many { FRAMES } else { frame + 1 }
}

impl Inherited {
    pub const ALL: Self = Self::in_every_frame(!0);

    pub const fn in_every_frame(letters: Letters) -> Self {
        Self([letters; FRAMES])
    }

    pub fn includes(&self, offset: i64, stands_for_many: bool) -> bool {
        self.0[frames_of(offset, stands_for_many)].iter().any(|letters| letters & letter_at(offset) != 0)
    }

    pub fn insert(&mut self, offset: i64, stands_for_many: bool) {
        for letters in &mut self.0[frames_of(offset, stands_for_many)] {
            *letters |= letter_at(offset);
        }
    }

    pub fn include(&mut self, other: Self) {
        for (letters, more) in self.0.iter_mut().zip(other.0) {
            *letters |= more;
        }
    }
}
