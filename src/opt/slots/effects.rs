//! Infers which routines always take and leave the same number of values.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::MOST_HELD;
use crate::ir::stack::{Callee, Exit, Op, Program, Routine};
use crate::ir::{FRAME_CELLS, Kind, RoutineId, START};

/// More values than this travel through memory.
const MOST_TAKEN: i64 = 6;
const MOST_LEFT: i64 = 4;
/// A recursion whose effects have not settled after this many rounds counts as varying.
const MOST_ROUNDS: usize = 16;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Fixed {
    /// The most values that it pops from below its start, on any path.
    pub takes: usize,
    /// By how much it changes the depth, or `None` if it never returns.
    pub net: Option<i64>,
    /// The most that the stack can grow while it runs, with all that it calls.
    pub peak: i64,
}

impl Fixed {
    pub fn leaves(self) -> usize {
        self.net.map_or(0, |net| (net + self.takes as i64) as usize)
    }
}

/// `None` is an effect that varies, or is unknown.
pub type Effects = SecondaryMap<RoutineId, Option<Fixed>>;

pub fn infer(program: &Program) -> Effects {
    let mut effects = Effects::new();
    let mut cycle = EntitySet::new();
    for component in program.call_graph().components() {
        let members = &component.members;
        // Start from the hope that nothing returns, and let each round find more paths that do.
        members.iter().for_each(|&id| effects[id] = Some(Fixed::default()));
        cycle.clear();
        cycle.extend(members.iter().copied());
        let mut settled = None;
        for _ in 0..MOST_ROUNDS {
            let (mut changed, mut growth) = (false, Growth::default());
            for &id in members {
                let found =
                    effects[id].and_then(|_| measure(&program.routines[id], program, &effects, &cycle, &mut growth));
                changed |= std::mem::replace(&mut effects[id], found) != found;
            }
            if !changed || !component.is_cyclic {
                settled = Some(growth);
                break;
            }
        }
        if component.is_cyclic {
            let highest = members.iter().try_fold(0, |highest, &id| Some(effects[id]?.peak.max(highest)));
            let peak = settled.zip(highest).map(|(growth, highest)| {
                let levels = program.context.limits.calls as i64 + 2;
                (growth.within_level + growth.per_level).saturating_mul(levels).saturating_add(highest)
            });
            members
                .iter()
                .for_each(|&id| effects[id] = effects[id].zip(peak).map(|(fixed, peak)| Fixed { peak, ..fixed }));
        }
    }
    effects
}

/// How many values wait under the calls of a recursion.
#[derive(Default)]
struct Growth {
    /// The sum over the calls that take no new frame. They form no cycle by themselves.
    within_level: i64,
    /// The most for each frame that the other calls take.
    per_level: i64,
}

/// Follows the height of the stack, relative to its start, through one routine.
fn measure(
    routine: &Routine,
    program: &Program,
    effects: &Effects,
    cycle: &EntitySet<RoutineId>,
    growth: &mut Growth,
) -> Option<Fixed> {
    if routine.heading.kind == Kind::Entry {
        return None;
    }
    let mut heights: SecondaryMap<_, Option<i64>> = SecondaryMap::new();
    heights[START] = Some(0);
    let (mut lowest, mut highest, mut peak, mut net) = (0, 0, 0_i64, None);
    let mut waiting = vec![START];
    'blocks: while let Some(id) = waiting.pop() {
        let (block, mut height) = (&routine.blocks[id], heights[id]?);
        for instruction in &block.code {
            match instruction.op {
                Op::Invoke { callee: Callee::Direct(callee), offset, .. } => {
                    let fixed = effects[callee]?;
                    match (cycle.contains(callee), offset / FRAME_CELLS) {
                        (false, _) => peak = peak.max(fixed.peak.saturating_add(height)),
                        (true, 0) => growth.within_level += height.max(0),
                        (true, frames) => growth.per_level = growth.per_level.max((height + frames - 1) / frames),
                    }
                    lowest = lowest.min(height - fixed.takes as i64);
                    let Some(change) = fixed.net else { continue 'blocks };
                    height += change;
                }
                Op::Service(service) if service.reads_stack() => return None,
                Op::Reserve => highest = highest.max(height + 1),
                ref op => {
                    let effect = op.effect()?;
                    lowest = lowest.min(height - effect.takes as i64);
                    height += effect.leaves as i64 - effect.takes as i64;
                }
            }
            highest = highest.max(height);
        }
        match block.exit {
            Exit::Branch(_) => height -= 1,
            Exit::Return if *net.get_or_insert(height) != height => return None,
            // The host will look at the stack, so all of it must be in memory.
            Exit::End if program.context.library => return None,
            _ => {}
        }
        lowest = lowest.min(height);
        for &target in block.exit.targets() {
            match heights[target].replace(height) {
                None => waiting.push(target),
                Some(earlier) if earlier != height => return None,
                Some(_) => {}
            }
        }
    }
    let fits =
        -lowest <= MOST_TAKEN && net.unwrap_or(lowest) - lowest <= MOST_LEFT && highest - lowest <= MOST_HELD as i64;
    fits.then_some(Fixed { takes: -lowest as usize, net, peak: peak.max(highest) })
}
