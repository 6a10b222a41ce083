//! The intervals that hold at one place, and how each instruction and branch changes them.

use cranelift_entity::SecondaryMap;

use crate::ir::arithmetic::Binary;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Conversion, Exit, FRAME, Function, Instruction, Op, Operand, Test, Type, Value};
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

    /// Whether a test holds, if that is certain.
    pub fn decide(&self, Test { left, relation, right }: Test) -> Option<bool> {
        if !self.is_whole(left) {
            return None;
        }
        let (y, x) = (self.range(left), self.range(right));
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
                self.learn(Test::new(y, relation, x), narrowed.low == 1)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn is_comparison(&self, operand: Operand) -> bool {
        matches!(self.definitions.operation(operand), Some((Op::Compare(_), _)))
    }

    fn learn(&mut self, test: Test, holds: bool) -> Result<(), Impossible> {
        let Test { left: y, relation, right: x } = test;
        if self.decide(test) == Some(!holds) {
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
        if let Some(branch) = exit.as_branch() {
            return self.learn(branch.test, edge == 0);
        }
        match exit.as_switch() {
            Some((on, cases)) if edge < cases.len() => self.narrow(on, Interval::exactly(cases[edge])),
            _ => Ok(()),
        }
    }

    pub(super) fn forget_back_to(&mut self, mark: usize) {
        for (value, earlier) in self.undo.drain(mark..).rev() {
            self.intervals[value] = earlier;
        }
    }

    pub(super) fn step(&mut self, instruction: &Instruction) -> Result<(), Impossible> {
        if let Some(check) = instruction.as_check() {
            return self.learn(check.test, true);
        }
        if let Some(bound) = instruction.as_guard().or(instruction.as_assumption()) {
            return self.narrow(bound.operand, bound.interval);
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
        if let Some(select) = instruction.as_select() {
            return match self.decide(select.test) {
                Some(true) => self.range(select.then),
                Some(false) => self.range(select.otherwise),
                None => self.range(select.then).join(self.range(select.otherwise)),
            };
        }
        let arithmetic = |binary, y, x| Interval::apply(binary, self.range(y), self.range(x)).unwrap_or(Interval::ALL);
        match (instruction.op, &instruction.inputs[..]) {
            (Op::MULTIPLY, &[y, x]) if y == x => match arithmetic(Binary::Multiply, y, x) {
                Interval::ALL => Interval::ALL,
                square => Interval::new(square.low.max(0), square.high),
            },
            (Op::Binary(binary), &[y, x]) => arithmetic(binary, y, x),
            (Op::Unsigned(binary, bits), &[y, x]) if self.unsigned_bits(y, x).is_some_and(|used| used <= bits) => {
                arithmetic(binary, y, x)
            }
            (Op::Bitwise(bitwise), &[y, x]) => Interval::of_bits(bitwise, self.range(y), self.range(x)),
            (Op::TO_INTEGER, &[address]) => self.range(address),
            // Machine code gives less, but `simplify` may put in the integer that the double came from.
            (Op::Convert(Conversion::Whole), _) => Interval::EXACT,
            (Op::Convert(Conversion::Wrap(bits)), &[x]) if Interval::of_cell(bits).includes(self.range(x)) => {
                self.range(x)
            }
            (Op::Convert(Conversion::Wrap(bits)), _) => Interval::of_cell(bits),
            (Op::Compare(relation), &[y, x]) => match self.decide(Test::new(y, relation, x)) {
                Some(holds) => Interval::exactly(holds.into()),
                None => Interval::new(0, 1),
            },
            (Op::Service(Service::ReadByte), _) => Interval::new(-1, 255),
            // A host may have left wider values in a library's cells.
            (Op::Load(access), _) if access.area != Area::Closure && !self.context.library => {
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

    /// The bits that the operands of a division need, if neither is negative. A constant divisor does
    /// not count, since it becomes a multiplication.
    pub fn unsigned_bits(&self, dividend: Operand, divisor: Operand) -> Option<u8> {
        let (dividends, divisors) = (self.range(dividend), self.range(divisor));
        if dividends.low < 0 || divisors.low < 0 {
            return None;
        }
        let highest = if divisor.value().is_some() { dividends.high.max(divisors.high) } else { dividends.high };
        Some((i64::BITS - highest.leading_zeros()).max(1) as u8)
    }
}
