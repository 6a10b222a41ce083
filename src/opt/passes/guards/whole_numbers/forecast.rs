//! Decides which doubles to keep in integers.
//!
//! A value is *wanted* as an integer if it is not real, and goes into an address, a remainder, a count
//! or an operation on bits, or if it is a cell of a packed array. Everything else gains nothing from integers, and stays as it is.

use rustc_hash::FxHashMap;

use super::reals::real_values;
use crate::ir::arithmetic::{Bitwise, Unary};
use crate::ir::ssa::{Area, Conversion, Function, Instruction, Op, Operand, Program, Test, Type, Value};
use crate::ir::{BlockId, RoutineId, START};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::value_flow::{Flows, Marks, Nodes};
use crate::opt::passes::branches::switches::FEWEST_CASES;
use crate::opt::passes::values::simplify::whole_constant;

/// How far the forecast looks back from a value. Longer expressions are rare, and a miss only costs speed.
const DEPTH: usize = 4;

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
    /// It is this packed form, if a guard finds that in range.
    Packed(Operand),
    /// By converting the double, under a guard.
    Convert,
}

pub struct Forecast {
    pub wanted: Marks,
    real: Marks,
    pub recipes: FxHashMap<(RoutineId, Value), Recipe>,
}

impl Forecast {
    pub fn is_wanted(&self, function: RoutineId, operand: Operand) -> bool {
        operand.value().is_some_and(|value| self.wanted.contains(function, value))
    }

    pub fn is_real(&self, function: RoutineId, operand: Operand) -> bool {
        match operand {
            Operand::Value(value) => self.real.contains(function, value),
            Operand::Double(bits) => whole_constant(bits).is_none(),
            _ => false,
        }
    }
}

/// One function that has checkpoints.
struct Subject<'a> {
    id: RoutineId,
    function: &'a Function,
    definitions: Definitions,
    flow: ControlFlow,
    nodes: &'a Nodes,
}

pub fn make(program: &Program) -> Forecast {
    let nodes = Nodes::new(program);
    let mut subjects = Vec::new();
    for (id, function) in program.functions.iter().filter(|(_, function)| function.general.is_some()) {
        subjects.push(Subject {
            id,
            function,
            definitions: Definitions::new(function),
            flow: ControlFlow::new(function),
            nodes: &nodes,
        });
    }
    let real = real_values(program, &nodes);

    let mut recipes = FxHashMap::default();
    let (mut copies, mut needs) = (Flows::default(), Flows::default());
    let mut counters = nodes.no_marks();
    for subject in &subjects {
        subject.trace_needs(program, &real, &mut recipes, &mut needs);
        subject.trace_counters(program, &mut counters, &mut copies);
    }
    copies.spread(&mut counters, |_| true);

    let mut wanted = nodes.no_marks();
    for subject in &subjects {
        subject.want_for_uses(&real, &counters, &recipes, &mut wanted);
    }
    needs.spread(&mut wanted, |node| !real.set.contains(node));
    for subject in &subjects {
        subject.want_for_comparisons(&real, &mut wanted);
    }
    needs.spread(&mut wanted, |node| !real.set.contains(node));
    Forecast { wanted, real, recipes }
}

fn is_arithmetic(op: Op) -> bool {
    op.is_pure() || matches!(op, Op::Service(service) if service.on_bits().is_some())
}

impl Subject<'_> {
    fn is_whole(&self, operand: Operand, real: &Marks) -> bool {
        match operand {
            Operand::Value(value) => self.function.types[value] == Type::Double && !real.contains(self.id, value),
            Operand::Double(bits) => whole_constant(bits).is_some(),
            _ => false,
        }
    }

    /// Whether a value is computed from the cells of arrays and nothing else.
    fn is_from_arrays(&self, operand: Operand, depth: usize) -> bool {
        match self.definitions.operation(operand) {
            Some((Op::Load(access), _)) => access.area != Area::Letter,
            Some((Op::ADD | Op::SUBTRACT | Op::MULTIPLY, inputs)) if depth > 0 => {
                inputs.iter().all(|&input| self.is_from_arrays(input, depth - 1))
            }
            _ => false,
        }
    }

    fn recipe(&self, instruction: &Instruction, real: &Marks) -> Recipe {
        let is_whole = |operand| self.is_whole(operand, real);
        match (instruction.op, &instruction.inputs[..]) {
            (Op::TO_DOUBLE, _) => Recipe::Ready,
            (Op::UNPACK, &[packed]) => Recipe::Packed(packed),
            // One conversion of the result is cheaper than one of each cell.
            _ if self.is_from_arrays(instruction.output().into(), DEPTH) => Recipe::Convert,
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

    /// Notes how each value would get its integer, and which other values that would need.
    fn trace_needs(
        &self,
        program: &Program,
        real: &Marks,
        recipes: &mut FxHashMap<(RoutineId, Value), Recipe>,
        needs: &mut Flows,
    ) {
        let mut need = |operand: Operand, by| {
            if let Operand::Value(value) = operand {
                needs.add(by, self.nodes.value(self.id, value));
            }
        };
        self.nodes.copies(program, self.id, &mut need);
        for instruction in self.function.instructions().filter(|instruction| is_arithmetic(instruction.op)) {
            let output = instruction.output();
            if !self.is_whole(output.into(), real) {
                continue;
            }
            let recipe = self.recipe(instruction, real);
            let node = self.nodes.value(self.id, output);
            match recipe {
                Recipe::Absolute(x) => need(x, node),
                Recipe::Compute(_, y, x) | Recipe::Bits(_, y, x) | Recipe::ExactQuotient(y, x) => {
                    need(y, node);
                    need(x, node);
                }
                Recipe::Ready | Recipe::Truncate(_) | Recipe::Packed(_) | Recipe::Convert => {}
            }
            recipes.insert((self.id, output), recipe);
        }
        needs.extend(self.nodes.outputs(self.id, self.function).into_iter().map(|(result, output)| (output, result)));
    }

    /// A counter is a parameter of a loop or a function that is passed on with a constant added, and all
    /// that it is passed to.
    fn trace_counters(&self, program: &Program, counters: &mut Marks, copies: &mut Flows) {
        self.nodes.copies(program, self.id, |operand, to| {
            let Operand::Value(value) = operand else { return };
            copies.add(self.nodes.value(self.id, value), to);
            if let Some((Op::ADD | Op::SUBTRACT, &[stepped, Operand::Double(_)])) = self.definitions.operation(operand)
                && self.definitions.operation(stepped).is_none()
                && self
                    .definitions
                    .homes
                    .of(stepped)
                    .is_some_and(|home| home == START || self.flow.loops.is_header(home))
            {
                counters.set.insert(self.nodes.value(self.id, value));
            }
        });
    }

    fn want(&self, operands: &[Operand], real: &Marks, wanted: &mut Marks) {
        if operands.iter().all(|&operand| self.is_whole(operand, real)) {
            wanted.set.extend(operands.iter().filter_map(|operand| Some(self.nodes.value(self.id, operand.value()?))));
        }
    }

    fn want_for_uses(
        &self,
        real: &Marks,
        counters: &Marks,
        recipes: &FxHashMap<(RoutineId, Value), Recipe>,
        wanted: &mut Marks,
    ) {
        let mut cases: FxHashMap<Operand, usize> = FxHashMap::default();
        for &id in self.flow.graph.order.iter().filter(|&&id| self.flow.is_hot(self.function, id)) {
            let block = &self.function.blocks[id];
            for instruction in block.code.iter().filter(|instruction| is_arithmetic(instruction.op)) {
                let output = instruction.output();
                if matches!(instruction.op, Op::Convert(Conversion::Rounded | Conversion::Truncated)) {
                    self.want(&instruction.inputs, real, wanted);
                } else if let Some(Recipe::Compute(Op::DIVIDE | Op::REMAINDER, ..) | Recipe::Bits(..)) =
                    recipes.get(&(self.id, output))
                {
                    self.want(&[output.into()], real, wanted);
                }
            }
            for double in block.code.iter().filter_map(|instruction| self.packed_cell_of_array(instruction)) {
                self.want(&[double], real, wanted);
            }
            let Some([y, x]) = block.exit.as_branch().map(|branch| branch.test.sides()) else { continue };
            let tests = cases.entry(y).or_default();
            *tests += usize::from(x.value().is_none());
            let counts = [y, x].iter().any(|side| side.value().is_some_and(|value| counters.contains(self.id, value)));
            // To turn a counter into a double costs less than to make sure that a cell is whole.
            let is_costly = [y, x].iter().any(|&side| self.is_freshly_loaded(side, id, DEPTH));
            // A value that is tested against many constants deserves a jump table.
            if (counts && !is_costly) || *tests >= FEWEST_CASES {
                self.want(&[y, x], real, wanted);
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

    /// Whether a value needs a cell of an array that is loaded as often as a block runs.
    fn is_freshly_loaded(&self, operand: Operand, block: BlockId, depth: usize) -> bool {
        let loop_of = |block| self.flow.loops.innermost_at(block).map(|natural_loop| natural_loop.id);
        match self.definitions.operation(operand) {
            Some((Op::Load(access), _)) => {
                access.area != Area::Letter && self.definitions.homes.of(operand).map(loop_of) == Some(loop_of(block))
            }
            Some((Op::ADD | Op::SUBTRACT | Op::MULTIPLY | Op::Unary(Unary::Absolute), inputs)) if depth > 0 => {
                inputs.iter().any(|&input| self.is_freshly_loaded(input, block, depth - 1))
            }
            _ => false,
        }
    }

    /// What is compared may as well be computed in integers, if all its parts are integers already.
    fn want_for_comparisons(&self, real: &Marks, wanted: &mut Marks) {
        for block in self.function.blocks.values() {
            let comparisons =
                block.code.iter().filter(|one| matches!(one.op, Op::Compare(_))).filter_map(Instruction::test);
            for sides in comparisons.chain(block.exit.as_branch().map(|branch| branch.test)).map(Test::sides) {
                if sides.iter().all(|&side| self.is_made_of(side, wanted, DEPTH)) {
                    self.want(&sides, real, wanted);
                }
            }
        }
    }

    fn is_made_of(&self, operand: Operand, wanted: &Marks, depth: usize) -> bool {
        match (operand, self.definitions.operation(operand)) {
            (Operand::Value(value), _) if wanted.contains(self.id, value) => true,
            (_, Some((Op::ADD | Op::SUBTRACT | Op::MULTIPLY | Op::Unary(Unary::Absolute), inputs))) => {
                depth > 0 && inputs.iter().all(|&input| self.is_made_of(input, wanted, depth - 1))
            }
            _ => operand.value().is_none(),
        }
    }
}
