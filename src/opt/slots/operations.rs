//! What each stack operation becomes, checks included.

use super::held::Slot;
use super::translator::{Translator, temp};
use crate::ir::arithmetic::{self, Binary, Relation, Unary};
use crate::ir::register::{Access, Area, Conversion, FRAME, Op, Operand, Register, Test};
use crate::ir::stack::{self, Base, Service, Store, TempKind};
use crate::ir::{FRAME_CELLS, Fault, Type};
use crate::runtime::abi::ARRAY_CELLS;

/// Letters of frames further up than this, in deeply inlined macros, are left in memory.
const LONGEST_SPAN: i64 = 10 * FRAME_CELLS;

impl Translator<'_> {
    /// Translates one instruction, and says whether control can reach the next.
    pub fn instruction(&mut self, instruction: &stack::Instruction) -> bool {
        if let Some(effect) = instruction.op.effect() {
            self.require(effect.takes);
            let growth = effect.leaves as i64 - effect.takes as i64 + i64::from(instruction.op == stack::Op::Reserve);
            if instruction.counted && growth > 0 {
                self.reserve(growth);
            }
        }
        match instruction.op {
            stack::Op::Invoke { callee, offset, ref arguments } => return self.call(callee, offset, arguments),
            stack::Op::Number(number) => self.push(Slot::Value(number.into())),
            stack::Op::Address(base, offset) => {
                let base = self.base(base, offset);
                self.push(Slot::Letter(base, offset));
            }
            stack::Op::Unary(unary) => self.unary(unary),
            stack::Op::Binary(binary) => self.binary(binary),
            stack::Op::Compare(relation) => {
                let inputs = self.pop_many(2);
                self.push_integer(Op::Compare(Test { relation, operands: self.context.cell }), &inputs);
            }
            stack::Op::Shuffle { takes, order } => {
                let popped: Vec<Slot> = (0..takes).map(|_| self.pop_slot()).collect();
                order.iter().for_each(|&index| self.push(popped[takes - 1 - usize::from(index)]));
            }
            stack::Op::ClearStack => self.clear(),
            stack::Op::Fetch(store) => {
                let (access, base) = self.pop_address(store);
                self.push_cell(Op::Load(access), &[base]);
            }
            stack::Op::Store(store) => {
                let ((access, base), value) = (self.pop_address(store), self.pop());
                self.emit(Op::Store(access), &[base, value], &[]);
            }
            stack::Op::Service(service) => self.service(service),
            stack::Op::Get(from) => self.push(Slot::Value(temp(from).into())),
            stack::Op::Set(to) => {
                let is_number = self.routine.temps[to] == TempKind::Word;
                let value = if is_number { self.pop_integer(Conversion::Truncated) } else { self.pop() };
                self.emit(Op::Copy, &[value], &[temp(to)]);
            }
            stack::Op::Assign(to, ref argument) => {
                let value = self.argument(argument);
                self.emit(Op::Copy, &[value], &[temp(to)]);
            }
            stack::Op::Unpack { to, closure, index } => {
                // The dispatcher itself is the first word of the record.
                let access = Access { area: Area::Closure, offset: index as i64 + 1 };
                self.emit(Op::Load(access), &[temp(closure).into()], &[temp(to)]);
            }
            stack::Op::Reserve => {}
            stack::Op::Deepen(offset) => {
                let check = Op::Check(Test::integers(Relation::LessOrEqual), Fault::CallsTooDeep);
                self.emit(check, &[FRAME.into(), (self.context.last_frame() - offset).into()], &[]);
            }
            stack::Op::HostHas(number) => {
                let inputs = [self.add(temp(number).into(), -1), self.compute(Op::HostCount, &[], Type::Integer)];
                self.push_integer(Op::Compare(Test::integers(Relation::Below)), &inputs);
            }
            stack::Op::HostGet(number) => {
                self.push_cell(Op::Load(Access { area: Area::HostParameters, offset: -1 }), &[temp(number).into()]);
            }
            stack::Op::Call { .. } | stack::Op::Parameter | stack::Op::Resume { .. } => {
                unreachable!("`bind` removes these")
            }
        }
        true
    }

    /// The operand for a base, from which the cell at `offset` is about to be used.
    pub fn base(&mut self, base: Base, offset: i64) -> Operand {
        match base {
            Base::Zero => 0.into(),
            Base::Temp(frame) => temp(frame).into(),
            Base::Frame => {
                let frame_end = (offset / FRAME_CELLS + 1) * FRAME_CELLS;
                self.function.span = self.function.span.max(frame_end.min(LONGEST_SPAN));
                FRAME.into()
            }
        }
    }

    fn push_cell(&mut self, op: Op, inputs: &[Operand]) {
        let value = self.compute(op, inputs, self.context.cell);
        self.push(Slot::Value(value));
    }

    fn push_integer(&mut self, op: Op, inputs: &[Operand]) {
        let integer = self.compute(op, inputs, Type::Integer);
        let value = self.cell(integer);
        self.push(Slot::Value(value));
    }

    fn pop_integer(&mut self, conversion: Conversion) -> Operand {
        match self.pop_slot() {
            Slot::Letter(base, offset) => self.add(base, offset),
            Slot::Value(value) if self.context.cell == Type::Integer => value,
            Slot::Value(value) => self.compute(Op::Convert(conversion), &[value], Type::Integer),
        }
    }

    fn pop_address(&mut self, store: Store) -> (Access, Operand) {
        let (area, limit, fault) = match store {
            Store::Memory => (Area::Memory, self.context.limits.memory, Fault::Address),
            Store::Array => (Area::Array, ARRAY_CELLS, Fault::ArrayIndex),
        };
        if let Some(&Slot::Letter(base, offset)) = self.held.last()
            && store == Store::Memory
            && self.context.frames_fit()
        {
            self.pop_slot();
            return (Access { area, offset }, base);
        }
        let address = self.pop_integer(Conversion::Rounded);
        self.emit(Op::Check(Test::integers(Relation::Below), fault), &[address, (limit as i64).into()], &[]);
        (Access { area, offset: 0 }, address)
    }

    fn unary(&mut self, unary: Unary) {
        let x = self.pop();
        if unary == Unary::SquareRoot {
            let test = Test { relation: Relation::NotLess, operands: Type::Double };
            self.emit(Op::Check(test, Fault::NegativeSquareRoot), &[x, 0.into()], &[]);
        }
        self.push_cell(Op::Unary(unary), &[x]);
    }

    fn binary(&mut self, binary: Binary) {
        let (cell, inputs) = (self.context.cell, self.pop_many(2));
        let is_safe = matches!(inputs[1], Operand::Constant(x) if !binary.divides_by_zero(cell, x));
        let check = |relation| Op::Check(Test { relation, operands: cell }, Fault::DivisionByZero);
        match (binary, cell) {
            _ if is_safe => {}
            (Binary::Remainder, Type::Double) => {
                let size = self.compute(Op::Unary(Unary::Absolute), &inputs[1..], cell);
                self.emit(check(Relation::NotLess), &[size, arithmetic::bits(1.0).into()], &[]);
            }
            (Binary::Divide | Binary::Remainder, _) => {
                self.emit(check(Relation::NotEqual), &[inputs[1], 0.into()], &[])
            }
            _ => {}
        }
        self.push_cell(Op::Binary(binary), &inputs);
    }

    fn service(&mut self, service: Service) {
        let (op, effect) = (Op::Service(service), service.effect());
        let inputs = match service {
            Service::ReadByte => return self.push_integer(op, &[]),
            Service::WriteByte => vec![self.pop_integer(Conversion::Rounded)],
            _ if service.reads_stack() => vec![self.spill_all()],
            _ => self.pop_many(effect.takes),
        };
        let outputs: Vec<Register> =
            (0..effect.leaves).map(|_| self.function.registers.push(self.context.cell)).collect();
        self.emit(op, &inputs, &outputs);
        outputs.into_iter().for_each(|output| self.push(Slot::Value(output.into())));
    }
}
