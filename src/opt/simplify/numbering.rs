//! Value numbering: registers that must hold the same value get the same number.
//!
//! What is learnt in a block holds on in each successor that has no other way in, so the walk goes
//! down those trees of blocks and undoes its knowledge on the way back up.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::algebra::Form;
use crate::ir::register::{Block, Exit, ExitKind, Function, Instruction, Op, Operand, Operands, Register, Test};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, RoutineId, Type};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Number(u32);
entity_impl!(Number);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Value {
    Constant(i64),
    Numbered(Number),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Expression {
    pub op: Op,
    pub inputs: SmallVec<[Value; 2]>,
}

struct Origin {
    /// The register that got this value first. It may hold another by now.
    home: Register,
    expression: Option<Expression>,
    /// For the result of a call, the offset of the frame at which that call succeeded.
    call_offset: i64,
}

enum Undo {
    Register(Register, Option<Value>),
    Outcome(Expression),
}

#[derive(Default)]
pub struct Values {
    of_register: SecondaryMap<Register, Option<Value>>,
    origins: PrimaryMap<Number, Origin>,
    computed: FxHashMap<Expression, Number>,
    /// The comparisons whose outcome is known here.
    outcomes: FxHashMap<Expression, bool>,
    log: Vec<Undo>,
}

pub fn run(function: &mut Function, pure: &EntitySet<RoutineId>) {
    let graph = function.graph();
    let has_one_way_in = |block: BlockId| graph.predecessors[block].len() == 1;
    let mut values = Values::default();
    let roots = graph.order.iter().filter(|&&block| !has_one_way_in(block));
    // Each visit has the length of the log to go back to, and what its edge says of a comparison.
    let mut visits: Vec<(BlockId, usize, Option<_>)> = roots.map(|&block| (block, 0, None)).collect();
    while let Some((id, mark, outcome)) = visits.pop() {
        values.undo_to(mark);
        outcome.into_iter().for_each(|(comparison, holds)| values.learn(comparison, holds));
        let block = &mut function.blocks[id];
        let comparison = values.block(block, &function.registers, pure);
        for (edge, &next) in block.exit.targets.iter().enumerate().filter(|(_, next)| has_one_way_in(**next)) {
            visits.push((next, values.log.len(), comparison.clone().map(|comparison| (comparison, edge == 0))));
        }
    }
}

impl Values {
    fn undo_to(&mut self, mark: usize) {
        for undo in self.log.drain(mark..).rev() {
            match undo {
                Undo::Register(register, value) => self.of_register[register] = value,
                Undo::Outcome(comparison) => drop(self.outcomes.remove(&comparison)),
            }
        }
    }

    fn learn(&mut self, comparison: Expression, holds: bool) {
        self.outcomes.insert(comparison.clone(), holds);
        self.log.push(Undo::Outcome(comparison));
    }

    fn assign(&mut self, register: Register, value: Value) {
        self.log.push(Undo::Register(register, self.of_register[register].replace(value)));
    }

    fn define(&mut self, home: Register, expression: Option<Expression>, call_offset: i64) -> Value {
        let number = self.origins.push(Origin { home, expression: expression.clone(), call_offset });
        self.computed.extend(expression.map(|expression| (expression, number)));
        self.assign(home, Value::Numbered(number));
        Value::Numbered(number)
    }

    fn read(&mut self, operand: Operand) -> Value {
        let register = match operand {
            Operand::Constant(constant) => return Value::Constant(constant),
            Operand::Register(register) => register,
        };
        let value = self.of_register[register].unwrap_or_else(|| self.define(register, None, 0));
        if let (Value::Numbered(number), None) = (value, self.operand(value)) {
            self.origins[number].home = register;
        }
        value
    }

    /// Where a value can be found now.
    fn operand(&self, value: Value) -> Option<Operand> {
        match value {
            Value::Constant(constant) => Some(constant.into()),
            Value::Numbered(number) => {
                let home = self.origins[number].home;
                (self.of_register[home] == Some(value)).then_some(home.into())
            }
        }
    }

    fn operands(&self, values: &[Value]) -> Operands {
        values.iter().map(|&value| self.operand(value).expect("only available values are used")).collect()
    }

    /// How a value was computed, if its inputs can still be found.
    pub fn expression(&self, value: Value) -> Option<(Op, &[Value])> {
        let Value::Numbered(number) = value else { return None };
        let Expression { op, inputs } = self.origins[number].expression.as_ref()?;
        inputs.iter().all(|&input| self.operand(input).is_some()).then_some((*op, inputs))
    }

    /// Simplifies a block, and gives the comparison that it branches on.
    fn block(
        &mut self,
        block: &mut Block,
        types: &PrimaryMap<Register, Type>,
        pure: &EntitySet<RoutineId>,
    ) -> Option<Expression> {
        block.code.retain_mut(|instruction| self.instruction(instruction, types, pure));
        let exit = &mut block.exit;
        let inputs: SmallVec<[Value; 2]> = exit.inputs.iter().map(|&input| self.read(input)).collect();
        exit.inputs = self.operands(&inputs);
        let edge = match (&exit.kind, &inputs[..]) {
            (&ExitKind::Branch(test), &[y, x]) => match self.decide(test, y, x) {
                Ok(holds) => usize::from(!holds),
                Err((test, comparison)) => {
                    (exit.kind, exit.inputs) = (ExitKind::Branch(test), self.operands(&comparison.inputs));
                    return Some(comparison);
                }
            },
            (ExitKind::Switch(cases), [Value::Constant(on)]) => {
                cases.iter().position(|case| case == on).unwrap_or(cases.len())
            }
            _ => return None,
        };
        *exit = Exit::jump(exit.targets[edge], exit.site);
        None
    }

    /// The outcome of a test, or else its simplest form.
    fn decide(&self, test: Test, y: Value, x: Value) -> Result<bool, (Test, Expression)> {
        let (test, inputs) = self.simplest_test(test, y, x);
        let comparison = Expression { op: Op::Compare(test), inputs: inputs[..].into() };
        match inputs {
            [Value::Constant(y), Value::Constant(x)] => Ok(test.relation.holds(test.operands, y, x)),
            _ => self.outcomes.get(&comparison).copied().ok_or((test, comparison)),
        }
    }

    /// Simplifies an instruction, and says whether to keep it.
    fn instruction(
        &mut self,
        instruction: &mut Instruction,
        types: &PrimaryMap<Register, Type>,
        pure: &EntitySet<RoutineId>,
    ) -> bool {
        let inputs = instruction.inputs.iter().map(|&input| self.read(input)).collect();
        let mut expression = Expression { op: instruction.op, inputs };
        if let (Op::Check(test, fault), &[y, x]) = (expression.op, &expression.inputs[..]) {
            match self.decide(test, y, x) {
                Ok(true) => return false,
                Ok(false) => {}
                // A failing check shows its first input, so that must stay the same value.
                Err((simpler, comparison)) => {
                    if comparison.inputs[0] == y {
                        expression = Expression { op: Op::Check(simpler, fault), inputs: comparison.inputs.clone() };
                    }
                    self.learn(comparison, true);
                }
            }
        }
        let kind = instruction.outputs.first().map_or(Type::Integer, |&output| types[output]);
        let known = match self.simplest(expression, kind) {
            Form::Value(value) => value,
            Form::Expression(expression) => {
                (instruction.op, instruction.inputs) = (expression.op, self.operands(&expression.inputs));
                let (key, offset) = repeatable(expression, pure).filter(|_| instruction.outputs.len() == 1).unzip();
                let offset = offset.unwrap_or(0);
                match key.as_ref().and_then(|key| self.earlier(key, offset)) {
                    Some(value) => value,
                    None => {
                        instruction.outputs.iter().for_each(|&output| _ = self.define(output, key.clone(), offset));
                        return true;
                    }
                }
            }
        };
        let output = instruction.outputs[0];
        let is_news = self.of_register[output] != Some(known);
        (instruction.op, instruction.inputs) = (Op::Copy, self.operands(&[known]));
        self.assign(output, known);
        is_news
    }

    /// An earlier result of the same expression. A call that succeeded with a deeper frame would
    /// succeed here too, but not the other way round.
    fn earlier(&self, expression: &Expression, call_offset: i64) -> Option<Value> {
        let number =
            self.computed.get(expression).filter(|&&number| self.origins[number].call_offset >= call_offset)?;
        Some(Value::Numbered(*number)).filter(|&value| self.operand(value).is_some())
    }
}

/// For an expression that gives the same result every time: its key, and the offset of its frame.
fn repeatable(expression: Expression, pure: &EntitySet<RoutineId>) -> Option<(Expression, i64)> {
    match expression.op {
        Op::Unary(_) | Op::Binary(_) | Op::Unsigned(_) | Op::Convert(_) | Op::Compare(_) | Op::Select(_) => {
            Some((expression, 0))
        }
        Op::Call { callee: callee @ Callee::Direct(id), offset } if pure.contains(id) => {
            Some((Expression { op: Op::Call { callee, offset: 0 }, ..expression }, offset))
        }
        _ => None,
    }
}
