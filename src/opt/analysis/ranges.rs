//! Range analysis: an interval for each integer and address, at each place.
//!
//! A walk down the dominator tree computes each value's interval from those of its inputs. A branch,
//! a check or a guard narrows the intervals of its operands in all the code that it dominates.
//!
//! What comes round a loop is not known on the first walk, so the walk is repeated, with a wider
//! guess each time, until all that comes round lies within the guess. Then the guess is true, by
//! induction on the iterations. One more walk tries a narrower guess.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::control_flow::ControlFlow;
use super::definitions::Definitions;
use super::frames;
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Block, Conversion, Exit, ExitKind, FRAME, Function, Instruction, Op, Operand, Type, Value};
use crate::ir::stack::Service;
use crate::ir::{self, BlockId, Context, START};

/// Where a bound that moves stops, in turn. Below 2^32 a product with a constant has room, below 2^60
/// a sum has, and below the last but one a counter that goes up by 1 has.
const THRESHOLDS: [i64; 5] = [0, 1 << 32, 1 << 60, i64::MAX - 1, i64::MAX];
/// After this many walks, a bound that moves is given up at once.
const PATIENCE: usize = 12;

/// What is known at one place.
pub struct Facts<'a> {
    function: &'a Function,
    context: &'a Context,
    definitions: &'a Definitions,
    intervals: SecondaryMap<Value, Interval>,
    /// The earlier interval of each value that was narrowed.
    undo: Vec<(Value, Interval)>,
}

/// No run can get past this place.
pub struct Impossible;

impl Facts<'_> {
    pub fn range(&self, operand: Operand) -> Interval {
        let Operand::Value(value) = operand else { return operand.integer().map_or(Interval::ALL, Interval::exactly) };
        let own = self.intervals[value];
        // More may have become known of `x` since `x + 1` was computed.
        let Some((Operand::Value(base), offset)) = self.definitions.as_offset(operand) else { return own };
        self.intervals[base].shifted(offset).and_then(|sum| sum.meet(own)).unwrap_or(own)
    }

    /// Whether a relation holds, if that is certain.
    pub fn decide(&self, relation: Relation, y: Operand, x: Operand) -> Option<bool> {
        if !self.is_whole(y) {
            return None;
        }
        let (y, x) = (self.range(y), self.range(x));
        let always_holds = match relation.negated(ir::Type::Integer) {
            Some(negated) => Interval::given(negated, y, x).is_none(),
            None => y.low >= 0 && y.high < x.low,
        };
        if always_holds {
            Some(true)
        } else if Interval::given(relation, y, x).is_none() {
            Some(false)
        } else {
            None
        }
    }

    fn is_whole(&self, operand: Operand) -> bool {
        matches!(self.function.type_of(operand), Type::Integer | Type::Address)
    }

    fn narrow(&mut self, operand: Operand, to: Interval) -> Result<(), Impossible> {
        let narrowed = self.range(operand).meet(to).ok_or(Impossible)?;
        let Operand::Value(value) = operand else { return Ok(()) };
        if narrowed == self.intervals[value] {
            return Ok(());
        }
        self.undo.push((value, std::mem::replace(&mut self.intervals[value], narrowed)));
        // What is learned of a result tells something of its inputs, as far as one step back.
        match self.definitions.operation(operand) {
            Some((Op::ADD, &[Operand::Value(base), Operand::Integer(offset)])) => {
                if let Some(before) = offset.checked_neg().and_then(|back| narrowed.shifted(back)) {
                    let before = self.intervals[base].meet(before).ok_or(Impossible)?;
                    self.undo.push((base, std::mem::replace(&mut self.intervals[base], before)));
                }
            }
            Some((Op::Compare(relation), &[y, x])) if !self.is_comparison(y) && !self.is_comparison(x) => {
                self.learn(relation, y, x, narrowed.low == 1)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn is_comparison(&self, operand: Operand) -> bool {
        matches!(self.definitions.operation(operand), Some((Op::Compare(_), _)))
    }

    fn learn(&mut self, relation: Relation, y: Operand, x: Operand, holds: bool) -> Result<(), Impossible> {
        if self.decide(relation, y, x) == Some(!holds) {
            return Err(Impossible);
        }
        let relation = if holds { Some(relation) } else { relation.negated(ir::Type::Integer) };
        if let Some(relation) = relation
            && self.is_whole(y)
        {
            let (left, right) = Interval::given(relation, self.range(y), self.range(x)).ok_or(Impossible)?;
            self.narrow(y, left)?;
            self.narrow(x, right)?;
        }
        Ok(())
    }

    /// Learns what follows from taking one edge of an exit.
    fn follow(&mut self, exit: &Exit, edge: usize) -> Result<(), Impossible> {
        match &exit.kind {
            &ExitKind::Branch(relation) => self.learn(relation, exit.inputs[0], exit.inputs[1], edge == 0),
            ExitKind::Switch(cases) if edge < cases.len() => {
                self.narrow(exit.inputs[0], Interval::exactly(cases[edge]))
            }
            _ => Ok(()),
        }
    }

    fn forget_back_to(&mut self, mark: usize) {
        for (value, earlier) in self.undo.drain(mark..).rev() {
            self.intervals[value] = earlier;
        }
    }

    fn step(&mut self, instruction: &Instruction) -> Result<(), Impossible> {
        let inputs = &instruction.inputs;
        match instruction.op {
            Op::Check(relation, _) => return self.learn(relation, inputs[0], inputs[1], true),
            Op::Assume(interval) | Op::Guard(interval) => return self.narrow(inputs[0], interval),
            _ => {}
        }
        for &output in &instruction.outputs {
            self.intervals[output] = self.result(instruction);
        }
        Ok(())
    }

    /// The interval of an instruction's result.
    pub fn result(&self, instruction: &Instruction) -> Interval {
        let Some(&output) = instruction.outputs.first() else { return Interval::ALL };
        if !self.is_whole(output.into()) {
            return self.of_type(output);
        }
        let inputs = &instruction.inputs;
        let range = |index: usize| self.range(inputs[index]);
        let arithmetic = |binary| Interval::apply(binary, range(0), range(1)).unwrap_or(Interval::ALL);
        match instruction.op {
            Op::Binary(Binary::Multiply) if inputs[0] == inputs[1] && arithmetic(Binary::Multiply) != Interval::ALL => {
                let square = arithmetic(Binary::Multiply);
                Interval::new(square.low.max(0), square.high)
            }
            Op::Binary(binary) => arithmetic(binary),
            Op::Unsigned(binary, bits)
                if unsigned_bits(range(0), inputs[1], range(1)).is_some_and(|used| used <= bits) =>
            {
                arithmetic(binary)
            }
            Op::Bitwise(bitwise) => Interval::of_bits(bitwise, range(0), range(1)),
            Op::TO_INTEGER => range(0),
            Op::Convert(Conversion::Whole) => Interval::within(1 << 50),
            Op::Convert(Conversion::Wrap(bits)) if Interval::of_cell(bits).includes(range(0)) => range(0),
            Op::Convert(Conversion::Wrap(bits)) => Interval::of_cell(bits),
            Op::Compare(relation) => match self.decide(relation, inputs[0], inputs[1]) {
                Some(holds) => Interval::exactly(holds.into()),
                None => Interval::new(0, 1),
            },
            Op::Select(relation) => match self.decide(relation, inputs[0], inputs[1]) {
                Some(true) => range(2),
                Some(false) => range(3),
                None => range(2).join(range(3)),
            },
            Op::Service(Service::ReadByte) => Interval::new(-1, 255),
            // A host may have left wider values in a library's cells.
            Op::Load(access) if access.area != Area::Closure && !self.context.library => {
                Interval::of_cell(self.context.cell_bits)
            }
            _ => self.of_type(output),
        }
    }

    fn of_type(&self, value: Value) -> Interval {
        match self.function.types[value] {
            Type::Address if value == FRAME => self.function.frames,
            Type::Address => Interval::new(0, frames::all(self.context).high),
            _ => Interval::ALL,
        }
    }
}

/// The bits that the operands of a division need, if neither is negative. A constant divisor does
/// not count, since it becomes a multiplication.
pub fn unsigned_bits(dividend: Interval, divisor: Operand, divisors: Interval) -> Option<u8> {
    if dividend.low < 0 || divisors.low < 0 {
        return None;
    }
    let highest = if divisor.value().is_some() { dividend.high.max(divisors.high) } else { dividend.high };
    Some((i64::BITS - highest.leading_zeros()).max(1) as u8)
}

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
