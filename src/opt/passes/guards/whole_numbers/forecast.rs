//! Decides which doubles to keep in integers.
//!
//! A value is *wanted* as an integer if it is not real, and goes into an address, a remainder, a count
//! or an operation on bits, or if it is a cell of a packed array. Everything else gains nothing from
//! integers, and stays as it is.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::reals::{is_fraction, real_values};
use super::signs::arrays_are_signed;
use crate::ir::arithmetic::{Bitwise, Unary};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Conversion, Function, Instruction, Op, Operand, Program, Type, Value};
use crate::ir::{RoutineId, START};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::value_flow::{Flows, Marks, Node};
use crate::opt::passes::branches::switches::FEWEST_CASES;

/// The most that a packed cell is expected to hold. The sum of a few such numbers needs no guard of its own.
const LARGEST_CELL: i64 = 1 << 50;

/// How a wanted value gets its integer.
#[derive(Clone, Copy)]
pub enum Recipe {
    /// It is made from an integer already.
    Ready,
    /// By this operation, on the integers of these operands.
    Compute(Op, Operand, Operand),
    Bits(Bitwise, Operand, Operand),
    Absolute(Operand),
    /// By a division that is expected to come out even.
    ExactQuotient(Operand, Operand),
    /// By dropping the fraction of this real operand.
    Truncate(Operand),
    /// It is this packed form, if a guard finds that in this range.
    Packed(Operand, Interval),
    /// By converting the double, under a guard.
    Convert,
}

pub struct Forecast {
    pub wanted: Marks,
    real: Marks,
    arrays_are_signed: bool,
    pub recipes: FxHashMap<(RoutineId, Value), Recipe>,
}

impl Forecast {
    pub fn is_wanted(&self, function: RoutineId, operand: impl Into<Operand>) -> bool {
        operand.into().value().is_some_and(|value| self.wanted.contains(&Node::Value(function, value)))
    }

    pub fn is_real(&self, function: RoutineId, operand: Operand) -> bool {
        is_fraction(operand) || self.real.contains(&Node::of(function, operand))
    }
}

/// One function that has checkpoints.
struct Subject<'a> {
    id: RoutineId,
    function: &'a Function,
    definitions: Definitions,
    flow: ControlFlow,
}

pub fn make(program: &Program) -> Forecast {
    let mut subjects = BTreeMap::new();
    for (id, function) in program.functions.iter().filter(|(_, function)| function.general.is_some()) {
        let (definitions, flow) = (Definitions::new(function), ControlFlow::new(function));
        subjects.insert(id, Subject { id, function, definitions, flow });
    }
    let mut flows = Flows::of_copies(program);
    let is_stepped = |node: &Node| match *node {
        Node::Value(id, value) => subjects.get(&id).is_some_and(|subject| subject.is_stepped(value)),
        _ => false,
    };
    let mut counters: Marks = flows.sources().filter(is_stepped).collect();
    flows.spread(&mut counters, |_| true);

    let mut forecast = Forecast {
        wanted: Marks::default(),
        real: real_values(program),
        arrays_are_signed: arrays_are_signed(program),
        recipes: FxHashMap::default(),
    };
    for subject in subjects.values() {
        subject.choose_recipes(&mut forecast, &mut flows);
        subject.want_for_uses(&counters, &mut forecast);
    }
    flows.reversed().spread(&mut forecast.wanted, |node| !forecast.real.contains(node));
    forecast
}

fn is_arithmetic(op: Op) -> bool {
    op.is_pure() || matches!(op, Op::Service(service) if service.on_bits().is_some())
}

impl Subject<'_> {
    fn is_whole(&self, operand: Operand, forecast: &Forecast) -> bool {
        self.function.type_of(operand) == Type::Double && !forecast.is_real(self.id, operand)
    }

    fn expected_range(&self, packed: Operand, forecast: &Forecast) -> Interval {
        if let Some((Op::Load(access), _)) = self.definitions.operation(packed)
            && matches!(access.area, Area::Fenced | Area::Array)
            && !forecast.arrays_are_signed
        {
            return Interval::new(0, LARGEST_CELL);
        }
        Interval::within(LARGEST_CELL)
    }

    fn recipe(&self, instruction: &Instruction, forecast: &Forecast) -> Recipe {
        let is_whole = |operand| self.is_whole(operand, forecast);
        match (instruction.op, &instruction.inputs[..]) {
            (Op::TO_DOUBLE, _) => Recipe::Ready,
            (Op::UNPACK, &[packed]) => Recipe::Packed(packed, self.expected_range(packed, forecast)),
            (Op::Service(service), inputs @ &[y, ref rest @ ..])
                if let Some(bitwise) = service.on_bits()
                    && inputs.iter().all(|&input| is_whole(input)) =>
            {
                Recipe::Bits(bitwise, y, rest.first().copied().unwrap_or((-1.0).into()))
            }
            (Op::DIVIDE, &[y, x]) => Recipe::ExactQuotient(y, x),
            (Op::Binary(_), &[y, x]) if is_whole(y) && is_whole(x) => Recipe::Compute(instruction.op, y, x),
            (Op::Unary(Unary::Absolute), &[x]) => Recipe::Absolute(x),
            (Op::Unary(Unary::Truncate), &[quotient])
                if let Some((Op::DIVIDE, &[y, x])) = self.definitions.operation(quotient)
                    && is_whole(y)
                    && is_whole(x) =>
            {
                Recipe::Compute(Op::DIVIDE, y, x)
            }
            (Op::Unary(Unary::Truncate), &[x]) => Recipe::Truncate(x),
            _ => Recipe::Convert,
        }
    }

    /// Notes how each value would get its integer, and which operands would flow into that.
    fn choose_recipes(&self, forecast: &mut Forecast, flows: &mut Flows) {
        for instruction in self.function.instructions().filter(|instruction| is_arithmetic(instruction.op)) {
            let output = instruction.output();
            if !self.is_whole(output.into(), forecast) {
                continue;
            }
            let recipe = self.recipe(instruction, forecast);
            match recipe {
                Recipe::Absolute(x) => flows.add(self.id, &[x], output),
                Recipe::Compute(_, y, x) | Recipe::Bits(_, y, x) | Recipe::ExactQuotient(y, x) => {
                    flows.add(self.id, &[y, x], output);
                }
                Recipe::Ready | Recipe::Truncate(_) | Recipe::Packed(..) | Recipe::Convert => {}
            }
            forecast.recipes.insert((self.id, output), recipe);
        }
    }

    /// Whether a value is a parameter of a loop or a function, with a constant added. If it is passed
    /// on, then it and all that it is passed to are *counters*.
    fn is_stepped(&self, value: Value) -> bool {
        let Some((Op::ADD | Op::SUBTRACT, &[base, Operand::Double(_)])) = self.definitions.operation(value.into())
        else {
            return false;
        };
        let home = self.definitions.homes.of(base);
        self.definitions.operation(base).is_none()
            && home.is_some_and(|home| home == START || self.flow.loops.is_header(home))
    }

    fn want(&self, operands: &[Operand], forecast: &mut Forecast) {
        if operands.iter().all(|&operand| self.is_whole(operand, forecast)) {
            forecast.wanted.extend(operands.iter().filter_map(|operand| Some(Node::Value(self.id, operand.value()?))));
        }
    }

    fn want_for_uses(&self, counters: &Marks, forecast: &mut Forecast) {
        let mut cases: FxHashMap<Operand, usize> = FxHashMap::default();
        for &id in self.flow.graph.order.iter().filter(|&&id| self.flow.is_hot(self.function, id)) {
            let block = &self.function.blocks[id];
            for instruction in block.code.iter().filter(|instruction| is_arithmetic(instruction.op)) {
                let output = instruction.output();
                if matches!(instruction.op, Op::Convert(Conversion::Rounded | Conversion::Truncated)) {
                    self.want(&instruction.inputs, forecast);
                }
                let recipe = forecast.recipes.get(&(self.id, output));
                let counts = self.is_stepped(output) && counters.contains(&Node::Value(self.id, output));
                if counts || matches!(recipe, Some(Recipe::Compute(Op::DIVIDE | Op::REMAINDER, ..) | Recipe::Bits(..)))
                {
                    self.want(&[output.into()], forecast);
                }
            }
            for double in block.code.iter().filter_map(|instruction| self.packed_cell_of_array(instruction)) {
                self.want(&[double], forecast);
            }
            let Some([y, x]) = block.exit.as_branch().map(|branch| branch.test.sides()) else { continue };
            let tests = cases.entry(y).or_default();
            *tests += usize::from(x.value().is_none());
            let counts = [y, x].iter().any(|&side| counters.contains(&Node::of(self.id, side)));
            // A value that is tested against many constants deserves a jump table.
            if counts || *tests >= FEWEST_CASES {
                self.want(&[y, x], forecast);
            }
        }
    }

    /// The double that an instruction takes from a packed array, or puts there. A letter is packed only
    /// because it shares their memory, and may well hold a fraction from the input.
    fn packed_cell_of_array(&self, instruction: &Instruction) -> Option<Operand> {
        let source = self.definitions.operation(*instruction.inputs.last()?)?;
        match (instruction.op, source) {
            (Op::UNPACK, (Op::Load(access), _)) if access.area != Area::Letter => Some(instruction.output().into()),
            (Op::Store(access), (Op::PACK, &[double])) if access.area != Area::Letter => Some(double),
            _ => None,
        }
    }
}
