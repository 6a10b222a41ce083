//! What each stack operation other than a call becomes, checks included.

use super::calls::{Temps, assume_cell};
use super::held::{Slot, Stack};
use crate::ir::arithmetic::{Binary, Relation, Unary};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Access, Area, Conversion, FRAME, Field, Instruction, Op, Operand, Type};
use crate::ir::stack::{self, Routine, Service, Store, TempKind};
use crate::ir::{self, Context, Fault};
use crate::runtime::abi::ARRAY_CELLS;

pub fn temp_type(kind: TempKind, context: &Context) -> Type {
    match kind {
        TempKind::Cell => context.cell.into(),
        TempKind::Frame => Type::Address,
        TempKind::Closure => Type::Pointer,
        TempKind::Number => Type::Integer,
    }
}

pub fn translate(instruction: &stack::Instruction, routine: &Routine, stack: &mut Stack<'_>, temps: &mut Temps) {
    if let Some(effect) = instruction.op.effect() {
        stack.require(effect.takes);
        let growth = effect.leaves as i64 - effect.takes as i64 + i64::from(instruction.op == stack::Op::Reserve);
        if instruction.counted && growth > 0 {
            stack.reserve(growth);
        }
    }
    let context = stack.context;
    match instruction.op {
        stack::Op::Number(bits) => stack.push(Operand::cell(context.cell, bits)),
        stack::Op::Address(base, offset) => {
            let (frame, offset) = temps.address(base, offset, context.first_frame);
            stack.push_slot(Slot::Letter(frame, offset));
        }
        stack::Op::Unary(which) => unary(stack, which),
        stack::Op::Binary(which) => binary(stack, which),
        stack::Op::Compare(relation) => {
            let inputs = stack.pop_many(2);
            compare(stack, relation, &inputs);
        }
        stack::Op::Shuffle { takes, order } => {
            let popped: Vec<Slot> = (0..takes).map(|_| stack.pop_slot()).collect();
            for &index in order {
                stack.push_slot(popped[takes - 1 - usize::from(index)]);
            }
        }
        stack::Op::ClearStack => stack.clear(),
        stack::Op::Fetch(store) => {
            let (access, base) = pop_address(stack, store);
            let value = stack.load(access, base);
            stack.push(value);
        }
        stack::Op::Store(store) => {
            let (access, base) = pop_address(stack, store);
            let value = stack.pop();
            stack.builder.emit(Op::Store(access), &[base, value]);
        }
        stack::Op::Service(which) => service(stack, which),
        stack::Op::Get(from) => stack.push(temps.get(from)),
        stack::Op::Set(to) if routine.temps[to] == TempKind::Number => {
            temps.set(to, pop_integer(stack, Conversion::Truncated));
        }
        stack::Op::Set(to) => temps.set(to, stack.pop()),
        stack::Op::Unpack { to, closure, index } => {
            // The dispatcher itself is the first word of the record.
            let load = Op::Load(Access::new(Area::Closure, index as i64 + 1));
            temps.set(to, stack.builder.produce(load, &[temps.get(closure)], temp_type(routine.temps[to], context)));
            if routine.temps[to] == TempKind::Cell {
                assume_cell(stack, temps.get(to));
            }
        }
        stack::Op::Reserve => {}
        stack::Op::Deepen(offset) => {
            let inputs = [FRAME.into(), Operand::Address(context.last_frame() - offset), 0.into()];
            stack.builder.emit(Op::Check(Relation::LessOrEqual, Fault::CallsTooDeep), &inputs);
        }
        stack::Op::HostHas(number) => {
            let index = stack.builder.subtract(temps.get(number), 1);
            let count = stack.builder.produce(Op::Read(Field::ParameterCount), &[], Type::Integer);
            compare(stack, Relation::Below, &[index, count]);
        }
        stack::Op::HostGet(number) => {
            let value = stack.load(Access::new(Area::HostParameters, -1), temps.get(number));
            stack.push(value);
        }
        stack::Op::Invoke { .. } => unreachable!("calls are translated apart"),
        stack::Op::Call { .. } | stack::Op::Parameter | stack::Op::Resume { .. } => {
            unreachable!("`bind` removes these")
        }
    }
}

fn compare(stack: &mut Stack<'_>, relation: Relation, inputs: &[Operand]) {
    let holds = stack.builder.compute(Op::Compare(relation), inputs);
    let cell = stack.cell(holds);
    stack.push(cell);
}

fn pop_integer(stack: &mut Stack<'_>, conversion: Conversion) -> Operand {
    match stack.pop_slot() {
        Slot::Letter(frame, offset) => stack.letter_address(frame, offset),
        Slot::Value(value) if stack.context.cell == ir::Type::Integer => value,
        Slot::Value(value) => stack.builder.convert(conversion, value),
    }
}

/// A letter's address is always valid, unless memory is too small for the deepest frame.
fn pop_address(stack: &mut Stack<'_>, store: Store) -> (Access, Operand) {
    if let Some(&Slot::Letter(frame, offset)) = stack.held.last()
        && store == Store::Memory
        && stack.context.frames_fit()
    {
        stack.pop_slot();
        return (Access::new(Area::Letter, offset), frame);
    }
    let (area, limit, fault) = match store {
        Store::Memory => (Area::Memory, stack.context.limits.memory as i64, Fault::Address),
        Store::Array => (Area::Array, ARRAY_CELLS as i64, Fault::ArrayIndex),
    };
    let index = pop_integer(stack, Conversion::Rounded);
    stack.builder.emit(Op::Check(Relation::Below, fault), &[index, limit.into(), index]);
    let valid = Interval::new(0, limit - 1);
    let cells = index.integer().and_then(|constant| valid.meet(Interval::exactly(constant))).unwrap_or(valid);
    (Access { cells, ..Access::new(area, 0) }, index)
}

fn unary(stack: &mut Stack<'_>, unary: Unary) {
    let x = stack.pop();
    if unary == Unary::SquareRoot {
        stack.builder.emit(Op::Check(Relation::NotLess, Fault::NegativeSquareRoot), &[x, 0.0.into(), 0.into()]);
    }
    let result = stack.builder.compute(Op::Unary(unary), &[x]);
    stack.push(result);
}

fn binary(stack: &mut Stack<'_>, binary: Binary) {
    let cell = stack.context.cell;
    let (right, left) = (stack.pop(), stack.pop());
    let is_safe = matches!(right, Operand::Integer(x) | Operand::Double(x) if !binary.divides_by_zero(cell, x));
    let check = |relation| Op::Check(relation, Fault::DivisionByZero);
    match (binary, cell) {
        _ if is_safe => {}
        (Binary::Remainder, ir::Type::Double) => {
            let size = stack.builder.compute(Op::Unary(Unary::Absolute), &[right]);
            stack.builder.emit(check(Relation::NotLess), &[size, 1.0.into(), 0.into()]);
        }
        (Binary::Divide | Binary::Remainder, _) => {
            stack.builder.emit(check(Relation::NotEqual), &[right, Operand::cell(cell, 0), 0.into()]);
        }
        _ => {}
    }
    let result = stack.builder.produce(Op::Binary(binary), &[left, right], cell.into());
    // A remainder is no further from 0 than its dividend, so it fits.
    let result = if binary == Binary::Remainder { result } else { stack.wrap(result) };
    stack.push(result);
}

fn service(stack: &mut Stack<'_>, service: Service) {
    let op = Op::Service(service);
    let effect = service.effect();
    let inputs = match service {
        Service::ReadByte => {
            let byte = stack.builder.produce(op, &[], Type::Integer);
            let cell = stack.cell(byte);
            return stack.push(cell);
        }
        Service::WriteByte => vec![pop_integer(stack, Conversion::Rounded)],
        Service::Reveal { .. } => {
            let letters = pop_integer(stack, Conversion::Rounded);
            vec![stack.spill_all(), letters]
        }
        _ if service.reads_stack() => vec![stack.spill_all()],
        _ => stack.pop_many(effect.takes),
    };
    let outputs: Vec<_> =
        (0..effect.leaves).map(|_| stack.builder.function.types.push(stack.context.cell.into())).collect();
    stack.builder.push(Instruction::new(op, &inputs, &outputs, stack.builder.origin));
    for output in outputs {
        let cell = stack.wrap(output.into());
        stack.push(cell);
    }
}
