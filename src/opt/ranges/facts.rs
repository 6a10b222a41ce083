//! What is known of each register and variable at one point, and how an instruction changes it.

use cranelift_entity::EntityRef;

use super::{Interval, MemoryUse};
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::register::{Access, Area, FRAME, Function, Instruction, Op, Operand, Program, Register, Test};
use crate::ir::stack::Service;
use crate::ir::{Context, FRAME_CELLS, RoutineId, Type};
use crate::opt::variables::Variable;

/// Of a double, only a constant can be known: as the range of its bits.
#[derive(Clone, Copy, PartialEq)]
pub struct Fact {
    pub value: Interval,
    /// The value minus `FRAME`. This is what tells letters apart in a frame at an unknown depth.
    pub offset: Interval,
}

impl Fact {
    pub const UNKNOWN: Self = Self::of(Interval::ALL);

    pub const fn of(value: Interval) -> Self {
        Self { value, offset: Interval::ALL }
    }

    fn combine(binary: Binary, y: Self, x: Self) -> Self {
        let Some(value) = Interval::apply(binary, y.value, x.value) else { return Self::UNKNOWN };
        let offset = match binary {
            Binary::Add => y.offset.unbounded_sum(x.value).meet(x.offset.unbounded_sum(y.value)),
            Binary::Subtract => {
                Interval::apply(binary, Interval::exactly(0), x.value).map(|minus| y.offset.unbounded_sum(minus))
            }
            _ => None,
        };
        Self { value, offset: offset.unwrap_or(Interval::ALL) }
    }
}

/// A variable's index, or a register's after all those.
pub type Key = usize;

/// The facts that are better than `UNKNOWN` at the start of a block, in the order of their keys.
pub type Snapshot = Vec<(Key, Fact)>;

/// A register that was last set to another holder plus a constant. What a test reveals of the one
/// is then true of the other.
#[derive(Clone, Copy)]
struct Link {
    from: Key,
    plus: i64,
}

pub struct Facts<'a> {
    function: &'a Function,
    context: &'a Context,
    id: RoutineId,
    memory: &'a MemoryUse,
    /// Whether this function's own frame is the main program's.
    is_main: bool,
    variables: usize,
    facts: Vec<Fact>,
    links: Vec<Option<Link>>,
    /// When each holder was last written, and when the current block began.
    written: Vec<u64>,
    block_began: u64,
    clock: u64,
}

impl<'a> Facts<'a> {
    pub fn new(program: &'a Program, id: RoutineId, memory: &'a MemoryUse) -> Self {
        let (function, context, is_main) = (&program.routines[id], &program.context, memory.is_main(id));
        let variables = Variable::count(function);
        let keys = variables + function.registers.len();
        let (facts, links, written) = (vec![Fact::UNKNOWN; keys], vec![None; keys], vec![0; keys]);
        Self { function, context, id, memory, is_main, variables, facts, links, written, block_began: 0, clock: 0 }
    }

    pub fn key(&self, register: Register) -> Key {
        self.variables + register.index()
    }

    fn keys(&self, live: &[Register]) -> impl Iterator<Item = Key> {
        let registers = live.iter().filter(|&&register| register != FRAME).map(|&register| self.key(register));
        (0..=self.key(FRAME)).chain(registers)
    }

    pub fn snapshot(&self, live: &[Register]) -> Snapshot {
        self.keys(live).map(|key| (key, self.facts[key])).filter(|(_, fact)| *fact != Fact::UNKNOWN).collect()
    }

    pub fn restore(&mut self, snapshot: &Snapshot, live: &[Register]) {
        self.facts[..self.variables].fill(Fact::UNKNOWN);
        live.iter().for_each(|register| self.facts[self.variables + register.index()] = Fact::UNKNOWN);
        snapshot.iter().for_each(|&(key, fact)| self.facts[key] = fact);
        self.clock += 1;
        self.block_began = self.clock;
    }

    pub fn of(&self, operand: Operand) -> Fact {
        match operand {
            Operand::Constant(constant) => Fact::of(Interval::exactly(constant)),
            Operand::Register(register) => self.facts[self.key(register)],
        }
    }

    fn set(&mut self, key: Key, fact: Fact, link: Option<Link>) {
        self.clock += 1;
        (self.facts[key], self.links[key], self.written[key]) = (fact, link, self.clock);
    }

    /// The addresses that an access can have, both ways of measuring them made to agree.
    pub fn address(&self, access: Access, base: Operand) -> Fact {
        let Fact { value, offset } = Fact::combine(Binary::Add, self.of(base), self.of(access.offset.into()));
        // An address that was not in range has failed its check.
        let value = value.meet(Interval::new(0, self.context.limits.memory as i64 - 1)).unwrap_or(Interval::exactly(0));
        let from_value = Interval::apply(Binary::Subtract, value, self.of(FRAME.into()).value).unwrap_or(Interval::ALL);
        Fact { value, offset: offset.meet(from_value).unwrap_or(from_value) }
    }

    /// The variable that an address must be.
    pub fn variable_at(&self, address: Fact) -> Option<Variable> {
        let own = address.offset.constant().filter(|offset| (0..self.function.span).contains(offset));
        let letter = address.value.constant().map(|address| address - self.context.first_frame);
        let global = letter.filter(|letter| !self.is_main && (0..FRAME_CELLS).contains(letter));
        own.map(Variable::Own).or(global.map(Variable::Global))
    }

    /// The variables that an address may be.
    pub fn variables_within(&self, address: Fact) -> impl Iterator<Item = Variable> + use<> {
        let first = self.context.first_frame;
        let own = address.offset.low.max(0)..=address.offset.high.min(self.function.span - 1);
        let last_global = if self.is_main { -1 } else { FRAME_CELLS - 1 };
        let global = (address.value.low - first).max(0)..=(address.value.high - first).min(last_global);
        own.map(Variable::Own).chain(global.map(Variable::Global))
    }

    /// What remains of both operands if a test has this outcome, or `None` if it cannot.
    fn given(&self, test: Test, inputs: &[Operand], holds: bool) -> Option<(Interval, Interval)> {
        let (y, x) = (self.of(inputs[0]).value, self.of(inputs[1]).value);
        match (test.operands, holds, test.negated()) {
            (Type::Double, ..) => Some((y, x)),
            (_, true, _) => Interval::given(test.relation, y, x),
            (_, false, Some(negated)) => Interval::given(negated.relation, y, x),
            // Only `Below` is left, which for numbers that are not negative is `Less`.
            _ if y.low >= 0 && x.low >= 0 => Interval::given(Relation::GreaterOrEqual, y, x),
            _ => Some((y, x)),
        }
    }

    /// The outcome of a test, if it can have only one.
    pub fn outcome(&self, test: Test, inputs: &[Operand]) -> Option<bool> {
        [true, false].into_iter().find(|&holds| self.given(test, inputs, !holds).is_none())
    }

    /// Takes in the outcome of a test, and says whether it is possible.
    pub fn assume(&mut self, test: Test, inputs: &[Operand], holds: bool) -> bool {
        let Some((y, x)) = self.given(test, inputs, holds) else { return false };
        for (input, range) in [(inputs[0], y), (inputs[1], x)] {
            input.register().into_iter().for_each(|register| self.narrow(self.key(register), range));
        }
        true
    }

    fn narrow(&mut self, mut key: Key, mut range: Interval) {
        const LONGEST_CHAIN: usize = 8;
        for _ in 0..LONGEST_CHAIN {
            self.facts[key].value = self.facts[key].value.meet(range).unwrap_or(self.facts[key].value);
            let still_holds = |link: &Link| self.written[key] > self.block_began.max(self.written[link.from]);
            let Some(link) = self.links[key].filter(still_holds) else { return };
            let Some(before) = Interval::apply(Binary::Subtract, range, Interval::exactly(link.plus)) else { return };
            (key, range) = (link.from, before);
        }
    }

    fn forget(&mut self, variables: impl Iterator<Item = Variable>) {
        variables.for_each(|variable| self.set(variable.index(), Fact::UNKNOWN, None));
    }

    /// Follows one instruction, and says whether control can get past it.
    pub fn step(&mut self, instruction: &Instruction) -> bool {
        let link_to = |from: Operand, plus| from.register().map(|from| Link { from: self.key(from), plus });
        let is_integer =
            instruction.outputs.first().is_some_and(|&output| self.function.registers[output] == Type::Integer);
        let (mut fact, mut link) = (Fact::UNKNOWN, None);
        match (instruction.op, &instruction.inputs[..]) {
            (Op::Copy, &[from]) => (fact, link) = (self.of(from), link_to(from, 0)),
            (Op::Binary(binary), &[y, x]) if is_integer => {
                fact = Fact::combine(binary, self.of(y), self.of(x));
                link = if let (Binary::Add, Operand::Constant(plus)) = (binary, x) { link_to(y, plus) } else { None };
            }
            (Op::Compare(test), inputs) => {
                fact = Fact::of(
                    self.outcome(test, inputs).map_or(Interval::new(0, 1), |holds| Interval::exactly(holds.into())),
                );
            }
            (Op::Service(Service::ReadByte), _) => fact = Fact::of(Interval::new(-1, 255)),
            (Op::Check(test, _), inputs) => return self.assume(test, inputs, true),
            (Op::Load(access), &[base]) if access.area == Area::Memory => {
                if let Some(variable) = self.variable_at(self.address(access, base)) {
                    (fact, link) = (self.facts[variable.index()], Some(Link { from: variable.index(), plus: 0 }));
                }
            }
            (Op::Store(access), &[base, value]) if access.area == Area::Memory => {
                let address = self.address(access, base);
                match self.variable_at(address) {
                    Some(variable) => self.set(variable.index(), self.of(value), None),
                    None => self.forget(self.variables_within(address)),
                }
            }
            (Op::Call { callee, offset }, _) => {
                let (memory, id) = (self.memory, self.id);
                self.forget(
                    Variable::all(self.function).filter(|&variable| memory.may_change(id, callee, offset, variable)),
                );
            }
            _ => {}
        }
        instruction.outputs.iter().for_each(|&output| self.set(self.key(output), fact, link));
        true
    }
}
