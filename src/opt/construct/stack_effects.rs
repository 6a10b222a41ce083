//! Infers which routines always take and leave the same number of values.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::graph::Component;
use crate::ir::stack::{Callee, Exit, Op, Program, Routine};
use crate::ir::{Kind, RoutineId, START};

/// The most values that are held at once. It bounds what each edge and each checkpoint has to list.
pub const MOST_HELD: usize = 32;
/// More values than this travel through memory, as there would be no registers for them anyway.
const MOST_TAKEN: i64 = 6;
const MOST_LEFT: i64 = 4;
/// A recursion whose effects have not settled after this many rounds counts as varying. Real ones take two or three.
const MOST_ROUNDS: usize = 16;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Fixed {
    /// The most values that it pops from below its start, on any path.
    pub takes: usize,
    /// By how much it changes the depth, or `None` if it never returns.
    pub net: Option<i64>,
    /// The most that the stack can grow while it runs, with all that it calls.
    pub peak: i64,
    /// In a recursion: the most values that wait under a chain of its calls that take no new frame.
    /// Such calls form no cycle.
    waiting_within_frame: i64,
    /// The same for a call that takes a frame, and the chain that follows it.
    waiting_per_frame: i64,
}

impl Fixed {
    pub fn leaves(self) -> usize {
        self.net.map_or(0, |net| (net + self.takes as i64) as usize)
    }
}

/// `None` is an effect that varies, or is unknown.
pub type StackEffects = SecondaryMap<RoutineId, Option<Fixed>>;

pub fn infer(program: &Program) -> StackEffects {
    let mut effects = StackEffects::new();
    let mut cycle = EntitySet::new();
    for component in program.call_graph().components() {
        cycle.clear();
        cycle.extend(component.members.iter().copied());
        let has_settled = settle(program, &component, &cycle, &mut effects);
        if !component.is_cyclic {
            continue;
        }
        let peak = if has_settled { peak_of_recursion(program, &component, &effects) } else { None };
        for &id in &component.members {
            effects[id] = effects[id].zip(peak).map(|(fixed, peak)| Fixed { peak, ..fixed });
        }
    }
    effects
}

/// Starts from the hope that nothing returns, and lets each round find more paths that do.
fn settle(
    program: &Program,
    component: &Component<RoutineId>,
    cycle: &EntitySet<RoutineId>,
    effects: &mut StackEffects,
) -> bool {
    for &id in &component.members {
        effects[id] = Some(Fixed::default());
    }
    for _ in 0..MOST_ROUNDS {
        let mut changed = false;
        for &id in &component.members {
            let found = effects[id].and_then(|_| measure(&program.routines[id], program, effects, cycle));
            changed |= std::mem::replace(&mut effects[id], found) != found;
        }
        if !changed || !component.is_cyclic {
            return true;
        }
    }
    false
}

/// The call limit bounds the frames, and so the values that can wait in a recursion.
fn peak_of_recursion(program: &Program, component: &Component<RoutineId>, effects: &StackEffects) -> Option<i64> {
    let (mut highest, mut per_frame) = (0, 0);
    for &id in &component.members {
        let fixed = effects[id]?;
        highest = fixed.peak.max(highest);
        per_frame = fixed.waiting_per_frame.max(fixed.waiting_within_frame).max(per_frame);
    }
    Some(per_frame.saturating_mul(program.context.limits.calls as i64 + 2).saturating_add(highest))
}

/// Follows the height of the stack, relative to its start, through one routine.
fn measure(
    routine: &Routine,
    program: &Program,
    effects: &StackEffects,
    cycle: &EntitySet<RoutineId>,
) -> Option<Fixed> {
    if routine.heading.kind == Kind::Entry {
        return None;
    }
    let mut heights: SecondaryMap<_, Option<i64>> = SecondaryMap::new();
    heights[START] = Some(0);
    let mut found = Fixed::default();
    let (mut lowest, mut highest) = (0, 0);
    let mut waiting = vec![START];
    'blocks: while let Some(id) = waiting.pop() {
        let block = &routine.blocks[id];
        let mut height = heights[id]?;
        for instruction in &block.code {
            match instruction.op {
                Op::Invoke { callee: Callee::Direct(callee), offset, .. } => {
                    let fixed = effects[callee]?;
                    let below_next_frame = height.max(0) + fixed.waiting_within_frame;
                    if !cycle.contains(callee) {
                        found.peak = found.peak.max(fixed.peak.saturating_add(height));
                    } else if offset == 0 {
                        found.waiting_within_frame = found.waiting_within_frame.max(below_next_frame);
                    } else {
                        found.waiting_per_frame = found.waiting_per_frame.max(below_next_frame);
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
            Exit::Return if *found.net.get_or_insert(height) != height => return None,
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
    let leaves = found.net.unwrap_or(lowest) - lowest;
    if -lowest > MOST_TAKEN || leaves > MOST_LEFT || highest - lowest > MOST_HELD as i64 {
        return None;
    }
    Some(Fixed { takes: -lowest as usize, peak: found.peak.max(highest), ..found })
}
