//! Which values of a loop move in equal steps from one turn to the next.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::PrimaryMap;

use super::polynomial::Polynomial;
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::graph::Graph;
use crate::ir::register::{ExitKind, Function, Op, Operand, Register};
use crate::ir::{BlockId, Type};

/// In turn `t`, counted from 0, the value is `start + t × stride`. Both are in terms of the
/// registers as they stand before the loop.
#[derive(Clone)]
pub struct Progression {
    pub start: Polynomial,
    pub stride: Polynomial,
}

/// The loop goes on while a counter has not passed its end.
pub struct Count {
    pub counter: Polynomial,
    /// How far the counter can move and still take a turn, and how far it moves each turn.
    pub distance: Polynomial,
    pub pace: Polynomial,
}

/// The registers that this turn has written, as polynomials of the registers at its start.
type Written = BTreeMap<Register, Option<Polynomial>>;

pub struct Analysis {
    /// The first two inputs of each instruction, by block and index. An exit comes after the code.
    inputs: BTreeMap<(BlockId, usize), [Option<Polynomial>; 2]>,
    varying: BTreeSet<Register>,
    /// What each turn adds to the registers that it changes by a fixed amount.
    steps: BTreeMap<Register, Polynomial>,
    /// New registers that stand for what no polynomial can say. Each may depend on those before it.
    pub divisions: Vec<(Register, Division)>,
}

/// A quotient or remainder that is the same in every turn, such as the row `i. 2 \` of a table.
/// The divisor is positive, so it can be computed before the loop without harm.
#[derive(PartialEq)]
pub struct Division {
    pub op: Op,
    pub dividend: Polynomial,
    pub divisor: i64,
}

impl Division {
    fn new(op: Op, dividend: &Polynomial, divisor: &Polynomial, varying: &BTreeSet<Register>) -> Option<Self> {
        let divisor = divisor.constant().filter(|&divisor| divisor > 0)?;
        let is_fixed = dividend.registers().all(|register| !varying.contains(&register));
        is_fixed.then(|| Self { op, dividend: dividend.clone(), divisor })
    }

    /// The register that stands for it.
    fn name(self, named: &mut Vec<(Register, Self)>, registers: &mut PrimaryMap<Register, Type>) -> Register {
        let index = named.iter().position(|(_, other)| *other == self).unwrap_or_else(|| {
            named.push((registers.push(Type::Integer), self));
            named.len() - 1
        });
        named[index].0
    }
}

fn read(written: &Written, operand: Operand) -> Option<Polynomial> {
    operand.register().and_then(|register| written.get(&register).cloned()).unwrap_or_else(|| Some(operand.into()))
}

fn join(one: Written, other: Written) -> Written {
    let agreed = |&register: &Register| {
        let value = read(&one, register.into());
        (register, value.filter(|value| read(&other, register.into()).as_ref() == Some(value)))
    };
    one.keys().chain(other.keys()).map(agreed).collect()
}

impl Analysis {
    /// `body` is in reverse postorder, and has no cycle but through its first block.
    pub fn new(function: &mut Function, graph: &Graph<BlockId>, body: &[BlockId]) -> Self {
        let code = body.iter().flat_map(|&id| &function.blocks[id].code);
        let varying: BTreeSet<Register> = code.flat_map(|instruction| &instruction.outputs).copied().collect();
        let mut divisions = Vec::new();
        let (mut inputs, mut at_end) = (BTreeMap::new(), BTreeMap::<BlockId, Written>::new());
        let arriving = |at_end: &BTreeMap<BlockId, Written>, id| {
            graph.predecessors[id].iter().filter_map(|from| at_end.get(from).cloned()).reduce(join).unwrap_or_default()
        };
        for &id in body {
            let (block, mut written) = (&function.blocks[id], arriving(&at_end, id));
            let first_two =
                |written: &Written, operands: &[Operand]| [0, 1].map(|index| read(written, *operands.get(index)?));
            for (index, instruction) in block.code.iter().enumerate() {
                let operands = first_two(&written, &instruction.inputs);
                for &output in &instruction.outputs {
                    let value = match (instruction.op, &operands) {
                        _ if function.registers[output] == Type::Double => None,
                        (Op::Copy, [value, _]) => value.clone(),
                        (
                            op @ (Op::Binary(Binary::Divide | Binary::Remainder) | Op::Unsigned(_)),
                            [Some(y), Some(x)],
                        ) => Division::new(op, y, x, &varying).map(|division| {
                            Operand::from(division.name(&mut divisions, &mut function.registers)).into()
                        }),
                        (Op::Binary(binary), [Some(y), Some(x)]) => Polynomial::apply(binary, y, x),
                        _ => None,
                    };
                    written.insert(output, value);
                }
                inputs.insert((id, index), operands);
            }
            inputs.insert((id, block.code.len()), first_two(&written, &block.exit.inputs));
            at_end.insert(id, written);
        }

        let step = |(register, after): (Register, Option<Polynomial>)| {
            let step = Polynomial::apply(Binary::Subtract, &after?, &Operand::from(register).into())?;
            let is_fixed = step.registers().all(|other| !varying.contains(&other));
            is_fixed.then_some((register, step))
        };
        let steps = arriving(&at_end, body[0]).into_iter().filter_map(step).collect();
        Self { inputs, varying, steps, divisions }
    }

    /// How one input of an instruction moves, if it moves in equal steps.
    pub fn input(&self, block: BlockId, index: usize, which: usize) -> Option<Progression> {
        let start = self.inputs[&(block, index)][which].clone()?;
        let mut stride = Polynomial::default();
        for (product, coefficient) in start.terms() {
            let (moving, fixed): (Vec<Register>, Vec<Register>) =
                product.iter().partition(|one| self.varying.contains(one));
            match moving[..] {
                [] => {}
                [register] => {
                    let factor = Polynomial::sum([(fixed.into(), coefficient)]);
                    let change = Polynomial::apply(Binary::Multiply, &factor, self.steps.get(&register)?)?;
                    stride = Polynomial::apply(Binary::Add, &stride, &change)?;
                }
                _ => return None,
            }
        }
        Some(Progression { start, stride })
    }

    /// The two inputs of a test, if the first moves in equal steps and the second stands still.
    pub fn against_fixed(&self, block: BlockId, index: usize, moving: usize) -> Option<(Progression, Polynomial)> {
        let fixed = self.input(block, index, 1 - moving).filter(|fixed| fixed.stride.constant() == Some(0))?;
        Some((self.input(block, index, moving)?, fixed.start))
    }

    /// What the test at the top of the loop says of the number of turns.
    pub fn count(&self, function: &Function, body: &[BlockId]) -> Option<Count> {
        let header = &function.blocks[body[0]];
        let ExitKind::Branch(test) = header.exit.kind else { return None };
        let stays = match [0, 1].map(|edge| body.contains(&header.exit.targets[edge])) {
            _ if test.operands != Type::Integer => return None,
            [true, false] => test,
            [false, true] => test.negated()?,
            _ => return None,
        };
        let (rises, gap) = match stays.relation {
            Relation::Less => (true, 1),
            Relation::LessOrEqual => (true, 0),
            Relation::Greater => (false, 1),
            Relation::GreaterOrEqual => (false, 0),
            _ => return None,
        };
        let with_counter = |moving: usize| {
            let (counter, end) = self.against_fixed(body[0], header.code.len(), moving)?;
            let sign: Polynomial = Operand::from(if rises == (moving == 0) { 1 } else { -1 }).into();
            let toward_end = |value: &Polynomial| Polynomial::apply(Binary::Multiply, &sign, value);
            let whole = toward_end(&Polynomial::apply(Binary::Subtract, &end, &counter.start)?)?;
            let distance = Polynomial::apply(Binary::Subtract, &whole, &Operand::from(gap).into())?;
            let pace = toward_end(&counter.stride).filter(|pace| pace.constant().is_none_or(|pace| pace > 0))?;
            Some(Count { counter: counter.start, distance, pace })
        };
        with_counter(0).or_else(|| with_counter(1))
    }
}
