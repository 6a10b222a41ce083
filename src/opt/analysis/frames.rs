//! Where in memory each function's frame can lie, and which letter an access names.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Call, ExitKind, FRAME, Function, Op, Operand, Program};
use crate::ir::stack::Callee;
use crate::ir::{Context, FRAME_CELLS, RoutineId};

/// How far above its frame an address such as `a 52 +` may lie, and still count as a letter.
pub const FARTHEST_LETTER: i64 = 32 * FRAME_CELLS;

/// A set of letters, whatever frame they are in. Bit 0 is `A`.
pub type Letters = u32;

/// The set that holds only the letter at this offset from any frame.
pub fn letter_at(offset: i64) -> Letters {
    1 << offset.rem_euclid(FRAME_CELLS)
}

/// Whose letter an access names, as a function sees it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// Its own, or that of a macro inlined in it: the cell at this offset from its frame.
    Own(i64),
    /// The main program's.
    Main,
    /// That of a caller, whose frame came as an argument.
    Caller,
    Unknown,
}

impl Owner {
    pub fn of(frame: Operand, offset: i64, function: &Function, context: &Context) -> Self {
        match (frame, function.frames.constant()) {
            (Operand::Value(FRAME), _) => Self::Own(offset),
            (Operand::Address(address), Some(own)) if address + offset >= own => Self::Own(address + offset - own),
            (Operand::Address(address), _) if address == context.first_frame && offset < FRAME_CELLS => Self::Main,
            (Operand::Value(value), _) if !function.is_piece && function.parameters().contains(&value) => Self::Caller,
            _ => Self::Unknown,
        }
    }
}

/// The addresses of all frames that a program can have. A parameter of the deepest call owns what
/// lies just above that call's frame.
pub fn all(context: &Context) -> Interval {
    Interval::new(context.first_frame, context.last_frame() + FRAME_CELLS)
}

/// The range of each function's frame, in code whose calls all count from the caller's own frame.
pub fn ranges(program: &Program) -> SecondaryMap<RoutineId, Option<Interval>> {
    let Interval { low: first, high: highest } = all(&program.context);
    let above_main = Interval::new(first + FRAME_CELLS, highest);
    let mut ranges: SecondaryMap<RoutineId, Option<Interval>> = SecondaryMap::new();
    for entry in &program.entries {
        ranges[entry.routine] = Some(Interval::exactly(first));
    }
    let mut members = EntitySet::new();
    for component in program.call_graph().components().into_iter().rev() {
        members.clear();
        members.extend(component.members.iter().copied());
        let calls: Vec<_> = component.members.iter().flat_map(|&id| offsets(&program.functions[id])).collect();
        let mut range =
            component.members.iter().filter_map(|&id| ranges[id]).reduce(Interval::join).unwrap_or(above_main);
        if calls.iter().any(|&(callee, offset)| members.contains(callee) && offset != Some(0)) {
            range = range.join(above_main);
        }
        for (callee, offset) in calls {
            let reached = match offset {
                Some(offset) => Interval::new(highest.min(range.low + offset), highest.min(range.high + offset)),
                None => above_main,
            };
            ranges[callee] = Some(ranges[callee].map_or(reached, |known| known.join(reached)));
        }
        for &id in &component.members {
            ranges[id] = Some(range);
        }
    }
    ranges
}

/// The functions that one mentions, each with the offset of its frame. A closure's is unknown.
fn offsets(function: &Function) -> Vec<(RoutineId, Option<i64>)> {
    let mut found = Vec::new();
    for block in function.blocks.values() {
        for instruction in &block.code {
            match instruction.op {
                Op::Call(Call { callee: Callee::Direct(callee), offset, .. }) => found.push((callee, Some(offset))),
                Op::Closure(dispatcher) => found.push((dispatcher, None)),
                _ => {}
            }
        }
        if let ExitKind::Continue(piece) = block.exit.kind {
            found.push((piece, Some(0)));
        }
    }
    found
}

/// Whether a load from a computed address may read the frame of a macro.
pub fn may_be_read(program: &Program) -> bool {
    let first = program.context.first_frame + FRAME_CELLS;
    let mut last = first;
    for function in program.functions.values() {
        for access in function.instructions().filter_map(|instruction| instruction.op.access()) {
            if access.area == Area::Letter {
                last = last.max(function.frames.high + access.offset);
            }
        }
    }
    let mut instructions = program.functions.values().flat_map(|function| function.instructions());
    instructions.any(|instruction| match instruction.op {
        Op::Load(access) if matches!(access.area, Area::Memory | Area::Fenced) => {
            access.cells.meet(Interval::new(first, last)).is_some()
        }
        _ => false,
    })
}
