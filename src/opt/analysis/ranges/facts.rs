//! The intervals that hold at one place, and how each instruction and branch changes them.

use cranelift_entity::SecondaryMap;

use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Conversion, Exit, ExitKind, FRAME, Function, Instruction, Op, Operand, Type, Value};
use crate::ir::stack::Service;
use crate::ir::{self, Context};
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::frames;

/// What is known at one place.
pub struct Facts<'a> {
    pub(super) function: &'a Function,
    pub(super) context: &'a Context,
    pub(super) definitions: &'a Definitions,
    pub(super) intervals: SecondaryMap<Value, Interval>,
    /// The earlier interval of each value that was narrowed.
    pub(super) undo: Vec<(Value, Interval)>,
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
    pub(super) fn follow(&mut self, exit: &Exit, edge: usize) -> Result<(), Impossible> {
        match &exit.kind {
            &ExitKind::Branch(relation) => self.learn(relation, exit.inputs[0], exit.inputs[1], edge == 0),
            ExitKind::Switch(cases) if edge < cases.len() => {
                self.narrow(exit.inputs[0], Interval::exactly(cases[edge]))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn forget_back_to(&mut self, mark: usize) {
        for (value, earlier) in self.undo.drain(mark..).rev() {
            self.intervals[value] = earlier;
        }
    }

    pub(super) fn step(&mut self, instruction: &Instruction) -> Result<(), Impossible> {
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
            // Machine code gives less, but `simplify` may put in the integer that the double came from.
            Op::Convert(Conversion::Whole) => Interval::new(-(1 << 53), (1 << 53) - 1),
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

    pub(super) fn of_type(&self, value: Value) -> Interval {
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
