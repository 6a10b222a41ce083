//! Range analysis: an interval for each integer and address, at each place.
//!
//! A walk down the dominator tree computes each value's interval from those of its inputs. A branch,
//! a check or a guard narrows the intervals of its operands in all the code that it dominates.
//!
//! What comes round a loop is not known on the first walk, so the walk is repeated, with a wider
//! guess each time, until all that comes round lies within the guess. Then the guess is true, by
//! induction on the iterations. One more walk tries a narrower guess.

mod facts;

use cranelift_entity::{EntitySet, SecondaryMap};

pub use self::facts::Facts;
use self::facts::Impossible;
use super::control_flow::ControlFlow;
use super::definitions::Definitions;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Block, Function, Operand, Value};
use crate::ir::{BlockId, Context, START};

/// Where a bound that moves stops, in turn. Below 2^32 a product with a constant has room, below 2^60
/// a sum has, and below the last but one a counter that goes up by 1 has.
const THRESHOLDS: [i64; 5] = [0, 1 << 32, 1 << 60, i64::MAX - 1, i64::MAX];
/// After this many walks, a bound that moves is given up at once. That lets two nested loops try every threshold.
const PATIENCE: usize = 12;

/// Is told what is known at each instruction and each exit that a run can reach.
pub trait Visitor {
    fn instruction(&mut self, _facts: &Facts<'_>, _block: BlockId, _index: usize) {}
    fn exit(&mut self, _facts: &Facts<'_>, _block: BlockId) {}
}

impl Visitor for () {}

pub fn analyse(function: &Function, flow: &ControlFlow, context: &Context, visitor: &mut impl Visitor) {
    let definitions = Definitions::new(function);
    let intervals = SecondaryMap::with_default(Interval::ALL);
    let facts = Facts { function, context, definitions: &definitions, intervals, undo: Vec::new() };
    let mut walker = Walker { flow, facts, guess: Arrivals::default(), at_start: SecondaryMap::new() };
    if flow.graph.order.iter().any(|&block| flow.loops.repeats(block)) {
        let came_round = walker.settle();
        let wide_guess = std::mem::replace(&mut walker.guess, came_round);
        let came_round = walker.walk(&mut ());
        if walker.widen(&came_round, 0) {
            walker.guess = wide_guess;
        }
    }
    walker.walk(visitor);
}

/// The blocks that some edges lead to, and the intervals of their arguments.
#[derive(Default)]
struct Arrivals {
    blocks: EntitySet<BlockId>,
    parameters: SecondaryMap<Value, Option<Interval>>,
}

struct Walker<'a> {
    flow: &'a ControlFlow,
    facts: Facts<'a>,
    /// What is taken to arrive along the edges that go back.
    guess: Arrivals,
    /// The interval that the last walk gave each parameter.
    at_start: SecondaryMap<Value, Option<Interval>>,
}

impl Walker<'_> {
    /// Widens the guess until it is true, and gives what really came round under it.
    fn settle(&mut self) -> Arrivals {
        let mut walks = 0;
        loop {
            let came_round = self.walk(&mut ());
            if !self.widen(&came_round, walks) {
                return came_round;
            }
            walks += 1;
        }
    }

    /// Says whether anything came round that the last walk did not allow for.
    fn widen(&mut self, came_round: &Arrivals, walks: usize) -> bool {
        let mut changed = false;
        for block in came_round.blocks.iter() {
            // A natural loop's header is always reached from outside as well.
            changed |= self.guess.blocks.insert(block) && !self.flow.loops.is_header(block);
        }
        let thresholds = if walks < PATIENCE { &THRESHOLDS[..] } else { &[] };
        for (parameter, &arrived) in came_round.parameters.iter() {
            let Some(arrived) = arrived else { continue };
            let mut wider = self.at_start[parameter].unwrap_or(arrived);
            if arrived.high > wider.high {
                wider.high = thresholds.iter().copied().find(|&high| high >= arrived.high).unwrap_or(i64::MAX);
            }
            if arrived.low < wider.low {
                wider.low = thresholds.iter().map(|high| -high).find(|&low| low <= arrived.low).unwrap_or(i64::MIN);
            }
            if self.at_start[parameter] != Some(wider) {
                self.guess.parameters[parameter] = Some(wider);
                changed = true;
            }
        }
        changed
    }

    /// One walk down the dominator tree. It gives what arrived at blocks that it had passed already.
    fn walk(&mut self, visitor: &mut impl Visitor) -> Arrivals {
        let function = self.facts.function;
        let (mut ahead, mut behind) = (Arrivals::default(), Arrivals::default());
        let mut passed = EntitySet::new();
        // The blocks from the root down to this one, each with the length of the undo log at its end.
        let mut path: Vec<(BlockId, usize)> = Vec::new();
        ahead.blocks.insert(START);
        self.at_start.clear();
        for &id in &self.flow.dominators.preorder {
            passed.insert(id);
            while path.last().is_some_and(|&(last, _)| !self.flow.dominators.dominates(last, id)) {
                path.pop();
            }
            self.facts.forget_back_to(path.last().map_or(0, |&(_, mark)| mark));
            let is_reached =
                ahead.blocks.contains(id) || (self.guess.blocks.contains(id) && !self.flow.loops.is_header(id));
            if !is_reached || self.through_block(id, &ahead, visitor).is_err() {
                continue;
            }
            let (exit, mark) = (&function.blocks[id].exit, self.facts.undo.len());
            path.push((id, mark));
            for (index, edge) in exit.edges.iter().enumerate() {
                if self.facts.follow(exit, index).is_ok() {
                    let arrivals = if passed.contains(edge.target) { &mut behind } else { &mut ahead };
                    self.arrive(arrivals, edge.target, &function.blocks[edge.target], &edge.arguments);
                }
                self.facts.forget_back_to(mark);
            }
        }
        self.facts.forget_back_to(0);
        behind
    }

    fn arrive(&self, arrivals: &mut Arrivals, id: BlockId, block: &Block, arguments: &[Operand]) {
        arrivals.blocks.insert(id);
        for (&parameter, &argument) in block.parameters.iter().zip(arguments) {
            let range = self.facts.range(argument);
            let known = &mut arrivals.parameters[parameter];
            *known = Some(known.map_or(range, |known| known.join(range)));
        }
    }

    fn through_block(&mut self, id: BlockId, ahead: &Arrivals, visitor: &mut impl Visitor) -> Result<(), Impossible> {
        let function = self.facts.function;
        let block = &function.blocks[id];
        for &parameter in &block.parameters {
            let arrivals = [ahead.parameters[parameter], self.guess.parameters[parameter]];
            let range = arrivals.into_iter().flatten().reduce(Interval::join).unwrap_or(self.facts.of_type(parameter));
            self.facts.intervals[parameter] = range;
            self.at_start[parameter] = Some(range);
        }
        // If all other edges come round a loop, then what held on the way in still holds.
        let mut ways_in =
            self.flow.graph.predecessors[id].iter().filter(|&&from| !self.flow.dominators.dominates(id, from));
        if let (Some(&from), None) = (ways_in.next(), ways_in.next()) {
            let exit = &function.blocks[from].exit;
            self.facts.follow(exit, exit.targets().position(|target| target == id).unwrap_or(0))?;
        }
        for (index, instruction) in block.code.iter().enumerate() {
            visitor.instruction(&self.facts, id, index);
            self.facts.step(instruction)?;
        }
        visitor.exit(&self.facts, id);
        Ok(())
    }
}
