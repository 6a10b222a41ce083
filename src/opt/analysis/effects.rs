//! Alias analysis: what an instruction may read or write, and whether two locations may be one cell.
//!
//! Every pass that moves, drops or reuses a load or a store asks here. When in doubt, the answer is
//! "it may".

use super::frames::{self, Owner, letter_at};
use super::summaries::{Reach, Summaries};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Access, Area, FRAME, Function, Instruction, Op, Operand, Target};
use crate::ir::{Context, FRAME_CELLS};

/// The cell that a load or a store names, and what is known of it there.
#[derive(Clone, Copy)]
pub struct Location {
    pub target: Target,
    /// `None` unless it is a letter.
    pub owner: Option<Owner>,
    /// The cells of its area that it stays within. That may rest on a branch that led to the access,
    /// so it need not hold at another place.
    pub cells: Interval,
}

/// Two locations with the same name are the same cell, while their values have not been defined anew.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(Area, Operand, i64, Option<Operand>, bool);

impl Name {
    pub fn of(Target { access, index, pointer }: Target) -> Self {
        Self(access.area, index, access.offset, pointer, access.is_pair)
    }
}

impl Location {
    pub fn name(&self) -> Name {
        Name::of(self.target)
    }

    pub fn area(&self) -> Area {
        self.target.access.area
    }

    pub fn offset(&self) -> i64 {
        self.target.access.offset
    }

    /// Makes it hold at the place of another location of the same name too.
    pub fn include(&mut self, other: &Self) {
        self.target.access.cells = self.target.access.cells.join(other.target.access.cells);
        self.cells = self.cells.join(other.cells);
    }
}

/// The questions, for one function.
#[derive(Clone, Copy)]
pub struct Effects<'a> {
    context: &'a Context,
    summaries: &'a Summaries,
    fence: i64,
}

impl<'a> Effects<'a> {
    pub fn new(function: &Function, context: &'a Context, summaries: &'a Summaries) -> Self {
        Self { context, summaries, fence: function.fence }
    }

    /// `None` unless the instruction is a load or a store.
    pub fn location(&self, function: &Function, instruction: &Instruction) -> Option<Location> {
        Some(self.locate(function, instruction.target()?))
    }

    pub fn locate(&self, function: &Function, target: Target) -> Location {
        if target.is_letter() {
            return self.letter(function, target.index, target.access.offset);
        }
        Location { target, owner: None, cells: target.access.cells }
    }

    /// The location of the letter at an offset from a frame.
    pub fn letter(&self, function: &Function, base: Operand, offset: i64) -> Location {
        let frames = match base {
            Operand::Value(FRAME) => function.frames,
            Operand::Address(address) => Interval::exactly(address),
            _ => frames::all(self.context),
        };
        let owner = Some(Owner::of(base, offset, function, self.context));
        let cells = frames.shifted(offset).unwrap_or(Interval::ALL);
        Location { target: Target::new(Access::new(Area::Letter, offset), base), owner, cells }
    }

    /// One location for a letter of the function's own, and for the same letter in every frame above it.
    pub fn letter_and_those_above(&self, function: &Function, offset: i64) -> Location {
        let lowest = self.letter(function, FRAME.into(), offset);
        let owner = Some(Owner::Own(offset.max(self.fence)));
        Location { owner, cells: Interval::new(lowest.cells.low, i64::MAX), ..lowest }
    }

    /// Whether two locations may be the same cell, while an index that they share has one value.
    pub fn may_alias(&self, one: &Location, other: &Location) -> bool {
        if (one.target.index, one.target.pointer) == (other.target.index, other.target.pointer) {
            let width = 1 + u64::from(one.target.access.is_pair || other.target.access.is_pair);
            return one.offset().abs_diff(other.offset()) < width && self.may_ever_alias(one, other);
        }
        self.may_ever_alias(one, other)
    }

    /// Whether two locations may be the same cell, even in different iterations of a loop.
    pub fn may_ever_alias(&self, one: &Location, other: &Location) -> bool {
        let (area, other_area) = (one.area(), other.area());
        let share_area = area == other_area || (area.is_memory() && other_area.is_memory());
        if !share_area || one.cells.meet(other.cells).is_none() {
            return false;
        }
        match (one.owner, other.owner) {
            (Some(Owner::Own(_)), Some(Owner::Caller)) | (Some(Owner::Caller), Some(Owner::Own(_))) => false,
            // Frames begin a whole number of frames apart, so different letters never meet.
            (Some(_), Some(_)) => letter_at(one.offset()) == letter_at(other.offset()),
            (Some(owner), None) => other_area != Area::Fenced || !self.is_below_fence(owner),
            (None, Some(owner)) => area != Area::Fenced || !self.is_below_fence(owner),
            (None, None) => true,
        }
    }

    fn is_below_fence(&self, owner: Owner) -> bool {
        match owner {
            Owner::Own(offset) => offset < self.fence,
            Owner::Main | Owner::Caller => true,
            Owner::Unknown => false,
        }
    }

    pub fn may_write(&self, function: &Function, instruction: &Instruction, location: &Location) -> bool {
        match instruction.op {
            Op::Store(_) => self.location(function, instruction).is_some_and(|own| self.may_alias(&own, location)),
            Op::Call(call) => {
                let summary = self.summaries.of(call.callee);
                let strays = summary.may_stray && !call.is_guarded && location.area().is_memory();
                strays || self.reaches(summary.writes, lowest_cell(instruction), location)
            }
            _ => false,
        }
    }

    pub fn may_read(&self, function: &Function, instruction: &Instruction, location: &Location) -> bool {
        if self.may_show_memory(instruction) {
            return true;
        }
        match instruction.op {
            Op::Load(_) => self.location(function, instruction).is_some_and(|own| self.may_alias(&own, location)),
            Op::Call(call) => self.reaches(self.summaries.of(call.callee).reads, lowest_cell(instruction), location),
            Op::Service(service) => service.reads_stack() && location.area() == Area::Stack,
            _ => false,
        }
    }

    pub fn may_touch(&self, function: &Function, instruction: &Instruction, location: &Location) -> bool {
        self.may_read(function, instruction, location) || self.may_write(function, instruction, location)
    }

    /// Whether someone else may get to see all of memory as it is at this instruction: a general
    /// copy, or a host or a chained program after the run has stopped here.
    pub fn may_show_memory(&self, instruction: &Instruction) -> bool {
        match instruction.op {
            Op::Guard(_) => true,
            Op::Check(..) | Op::Service(_) | Op::Call(_) => self.summaries.memory_outlasts_run,
            _ => false,
        }
    }

    /// Whether a callee's reach includes a location. Its frame is at least `lowest` cells above ours.
    fn reaches(&self, reach: Reach, lowest: i64, location: &Location) -> bool {
        match (location.area(), location.owner) {
            (Area::Array, _) => reach.array,
            (Area::Stack, _) => reach.stack,
            (Area::HostParameters | Area::Closure, _) => false,
            (_, None) => reach.has_memory(),
            (_, Some(Owner::Unknown)) if reach.above => true,
            (_, Some(Owner::Own(offset))) if reach.above && offset >= lowest => true,
            (_, Some(_)) => self.reaches_below(reach, location.offset(), location.cells),
        }
    }

    /// Whether a callee's reach includes a letter below its frame, which lies within `cells`.
    pub fn reaches_below(&self, reach: Reach, offset: i64, cells: Interval) -> bool {
        let may_be_main = cells.low < self.context.first_frame + FRAME_CELLS;
        let letters = if may_be_main { reach.callers | reach.main } else { reach.callers };
        letters & letter_at(offset) != 0 || reach.computed.is_some_and(|computed| computed.meet(cells).is_some())
    }
}

/// How far above the caller's frame a callee's begins, at the least.
fn lowest_cell(call: &Instruction) -> i64 {
    call.as_call().filter(|site| site.frame == FRAME.into()).map_or(0, |site| site.call.offset)
}
