//! The facts that passes rely on, each tested at the moment when the running code uses it.
//!
//! | Fact | Tested |
//! | --- | --- |
//! | Range analysis: each operand's interval, and which code can be reached | At each instruction |
//! | The interval of a function's frame | When it is entered |
//! | The cells of an access, its area's limits, the fence, and whose letter it names | At each access |
//! | What a summary says that a call reads and writes, and whether it does input or output | At each access and service, for every call in progress |
//! | A narrow cell has been wrapped | When it is stored or printed |
//!
//! `execution.rs` tests assumptions, closures, saved values and guarded calls, and `operations.rs`
//! the counts of bits.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::operations::Word;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Function, Program, Purpose, Target};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, Context, FRAME_CELLS, RoutineId};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::frames::{Owner, letter_at};
use crate::opt::analysis::ranges::{self, Visitor};
use crate::opt::analysis::summaries::{Reach, Summaries, Summary};
use crate::runtime::abi::ARRAY_CELLS;

/// What is wrong, as a sentence.
pub type Verdict = Result<(), String>;

/// For each instruction that can be reached, and then for the exit, the intervals of its operands.
type BlockRanges = Vec<SmallVec<[Interval; 2]>>;

/// What the analyses say of one program.
pub struct Claims {
    summaries: Summaries,
    ranges: SecondaryMap<RoutineId, Option<SecondaryMap<BlockId, BlockRanges>>>,
}

struct Recorder<'a> {
    function: &'a Function,
    ranges: SecondaryMap<BlockId, BlockRanges>,
}

impl Visitor for Recorder<'_> {
    fn instruction(&mut self, facts: &ranges::Facts<'_>, block: BlockId, index: usize) {
        let inputs = &self.function.blocks[block].code[index].inputs;
        self.ranges[block].push(inputs.iter().map(|&input| facts.range(input)).collect());
    }

    fn exit(&mut self, facts: &ranges::Facts<'_>, block: BlockId) {
        let inputs = &self.function.blocks[block].exit.inputs;
        self.ranges[block].push(inputs.iter().map(|&input| facts.range(input)).collect());
    }
}

/// A load or a store, as it happens.
#[derive(Clone, Copy)]
pub struct Touch {
    pub area: Area,
    pub cell: i64,
    pub is_store: bool,
}

impl Claims {
    /// Range analysis takes longer than all else, so the caller may do without it.
    pub fn new(program: &Program, with_ranges: bool) -> Self {
        let mut claims = Self { summaries: Summaries::new(program), ranges: SecondaryMap::new() };
        for (id, function) in &program.functions {
            if with_ranges && function.purpose == Purpose::Usual {
                let mut recorder = Recorder { function, ranges: SecondaryMap::new() };
                ranges::analyse(function, &ControlFlow::new(function), &program.context, &mut recorder);
                claims.ranges[id] = Some(recorder.ranges);
            }
        }
        claims
    }

    pub fn summary(&self, id: RoutineId) -> Summary {
        self.summaries.of(Callee::Direct(id))
    }

    /// `index` is that of an instruction, or else the length of the block for its exit.
    pub fn test_ranges(&self, id: RoutineId, block: BlockId, index: usize, inputs: &[Word]) -> Verdict {
        let Some(ranges) = &self.ranges[id] else { return Ok(()) };
        let intervals = ranges[block].get(index).ok_or("range analysis says that this cannot be reached")?;
        for (input, interval) in inputs.iter().zip(intervals) {
            if !input.is_poison && !interval.contains(input.bits()) {
                return Err(format!("range analysis says {interval} of a value that is {}", input.bits()));
            }
        }
        Ok(())
    }

    /// Holds an access to the summary of a call in progress, whose frame is at `frame`.
    pub fn test_summary(
        &self,
        id: RoutineId,
        frame: i64,
        touch: Touch,
        has_strayed: bool,
        context: &Context,
    ) -> Verdict {
        let summary = self.summary(id);
        let is_flagged = touch.is_store && touch.area.is_memory() && summary.may_stray && has_strayed;
        if is_flagged || covers(if touch.is_store { summary.writes } else { summary.reads }, frame, touch, context) {
            return Ok(());
        }
        let verb = if touch.is_store { "writes" } else { "reads" };
        Err(format!("a summary leaves out that a call {verb} cell {} (function {})", touch.cell, id.as_u32()))
    }
}

fn covers(reach: Reach, frame: i64, Touch { area, cell, .. }: Touch, context: &Context) -> bool {
    match area {
        Area::Array => reach.array,
        Area::Stack | Area::HostParameters | Area::Closure => reach.stack,
        Area::Letter | Area::Memory | Area::Fenced => {
            let letter = letter_at(cell - context.first_frame);
            let is_main = (context.first_frame..context.first_frame + FRAME_CELLS).contains(&cell);
            (reach.above && cell >= frame)
                || (is_main && reach.main & letter != 0)
                || reach.callers & letter != 0
                || reach.computed.is_some_and(|cells| cells.contains(cell))
        }
    }
}

pub fn test_frame(function: &Function, frame: i64) -> Verdict {
    if function.frames.contains(frame) {
        return Ok(());
    }
    Err(format!("a frame lies at {frame}, outside {}", function.frames))
}

/// Holds one cell of an access to all that is claimed of it. `frame` is that of its function.
pub fn test_cell(target: Target, cell: i64, function: &Function, frame: i64, context: &Context) -> Verdict {
    let access = target.access;
    let above_main = context.first_frame + FRAME_CELLS;
    let limit = match access.area {
        Area::Memory | Area::Fenced => context.limits.memory as i64,
        Area::Array => ARRAY_CELLS as i64,
        // A letter may be loaded ahead of the check that its frame exists, and the stack has room to spare.
        Area::Letter | Area::Stack | Area::HostParameters | Area::Closure => i64::MAX,
    };
    if !(0..limit).contains(&cell) {
        return Err(format!("nothing has checked that cell {cell} exists"));
    }
    if !access.cells.contains(cell) {
        return Err(format!("an access reaches cell {cell}, outside {}", access.cells));
    }
    if access.area == Area::Fenced && cell < above_main.max(frame + function.fence) {
        return Err(format!("a fenced access reaches cell {cell}, below its fence"));
    }
    if access.area == Area::Letter {
        let is_as_claimed = match Owner::of(target.index, access.offset, function, context) {
            Owner::Own(offset) => cell == frame + offset,
            Owner::Main => (context.first_frame..above_main).contains(&cell),
            Owner::Caller => cell < frame,
            Owner::Unknown => true,
        };
        if !is_as_claimed || letter_at(cell - context.first_frame) != letter_at(access.offset) {
            return Err(format!("cell {cell} is not the letter that it is taken for"));
        }
    }
    Ok(())
}

pub fn test_width(value: i64, context: &Context) -> Verdict {
    if context.cell_bits.wrap(value) == value {
        return Ok(());
    }
    Err(format!("{value} is too wide for a cell"))
}
