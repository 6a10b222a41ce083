//! Where in memory each function's frame can lie.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::ranges::Interval;
use crate::ir::register::Program;
use crate::ir::{FRAME_CELLS, RoutineId};

/// The range of `FRAME` for each reachable function. A main program's is one address, and every
/// other lies above that frame.
pub fn ranges(program: &Program) -> SecondaryMap<RoutineId, Option<Interval>> {
    let context = &program.context;
    // A parameter of the deepest call starts just above that call's frame.
    let highest = context.last_frame() + FRAME_CELLS;
    let anywhere = Interval::new(context.first_frame + FRAME_CELLS, highest);
    let mut ranges: SecondaryMap<RoutineId, Option<Interval>> = SecondaryMap::new();
    program.entries.iter().for_each(|entry| ranges[entry.routine] = Some(Interval::exactly(context.first_frame)));

    let mut members = EntitySet::new();
    for component in program.call_graph().components().into_iter().rev() {
        members.clear();
        members.extend(component.members.iter().copied());
        let calls = || component.members.iter().flat_map(|&id| program.routines[id].callees());
        let mut range =
            component.members.iter().filter_map(|&id| ranges[id]).reduce(Interval::join).unwrap_or(anywhere);
        // The pieces of a long function form a cycle that stays in one frame.
        if calls().any(|(callee, offset)| members.contains(callee) && offset != Some(0)) {
            range = range.join(anywhere);
        }
        for (callee, offset) in calls() {
            let moved = |offset| Interval::new(highest.min(range.low + offset), highest.min(range.high + offset));
            let reached = offset.map_or(anywhere, moved);
            ranges[callee] = Some(ranges[callee].map_or(reached, |known| known.join(reached)));
        }
        component.members.iter().for_each(|&id| ranges[id] = Some(range));
    }
    ranges
}
