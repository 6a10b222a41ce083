//! Keeping letters in registers, as far as nobody could tell. Needs `ranges`.
//!
//! Flat memory stays the truth. `promote` only removes fetches, and leaves every store; then
//! `remove_dead_stores` drops those that nothing can read. Before both, `fence` adds fetches and
//! stores that change nothing, at the places that let those two clear the loops.

mod dead_stores;
mod fences;
mod promote;

pub use self::dead_stores::run as remove_dead_stores;
pub use self::fences::run as fence;
pub use self::promote::run as promote;
use crate::ir::register::{Access, Area, FRAME, Function, Instruction, Op, Operand};
use crate::ir::{Context, FRAME_CELLS};

/// A memory cell that a function can tell from all its other variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    /// A letter of the main program, seen from a macro.
    Global(i64),
    /// The cell at this offset from the function's frame.
    Own(i64),
}

impl Variable {
    pub fn count(function: &Function) -> usize {
        (FRAME_CELLS + function.span) as usize
    }

    /// In the order of their indices.
    pub fn all(function: &Function) -> impl Iterator<Item = Self> + use<> {
        (0..FRAME_CELLS).map(Self::Global).chain((0..function.span).map(Self::Own))
    }

    pub fn at(index: usize) -> Self {
        let index = index as i64;
        if index < FRAME_CELLS { Self::Global(index) } else { Self::Own(index - FRAME_CELLS) }
    }

    pub fn index(self) -> usize {
        match self {
            Self::Global(letter) => letter as usize,
            Self::Own(offset) => (FRAME_CELLS + offset) as usize,
        }
    }

    /// Whether it lies in or above the frame of a call at this offset.
    pub fn is_from(self, call_offset: i64) -> bool {
        matches!(self, Self::Own(offset) if offset >= call_offset)
    }

    pub fn access(self, context: &Context) -> (Access, Operand) {
        let (base, offset) = match self {
            Self::Global(letter) => (context.first_frame.into(), letter),
            Self::Own(offset) => (FRAME.into(), offset),
        };
        (Access { area: Area::Variable, offset }, base)
    }

    /// The variable that an instruction fetches or stores.
    pub fn of(instruction: &Instruction) -> Option<Self> {
        let (Op::Load(access) | Op::Store(access)) = instruction.op else { return None };
        (access.area == Area::Variable).then(|| match instruction.inputs[0] {
            Operand::Constant(_) => Self::Global(access.offset),
            Operand::Register(_) => Self::Own(access.offset),
        })
    }
}
