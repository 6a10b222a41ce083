//! The number and the types of the operands and results of each instruction and exit.

use crate::ir::arithmetic::Binary;
use crate::ir::ssa::Type::{Address, Double, Doubles, Integer, Integers, Pointer};
use crate::ir::ssa::{Access, Area, Block, Conversion, ExitKind, Function, Op, Operand, Program, Type, Value};
use crate::ir::stack::{Callee, Service, Store};
use crate::ir::{self, RoutineId};

pub fn block(program: &Program, function: &Function, block: &Block) -> Result<(), String> {
    let of_operands = |operands: &[Operand]| Vec::from_iter(operands.iter().map(|&operand| function.type_of(operand)));
    let of_values = |values: &[Value]| Vec::from_iter(values.iter().map(|&value| function.types[value]));
    for (index, instruction) in block.code.iter().enumerate() {
        let (inputs, outputs) = (of_operands(&instruction.inputs), of_values(&instruction.outputs));
        if !instruction_fits(program, instruction.op, &inputs, &outputs) {
            return Err(format!("instruction {index} cannot take {inputs:?} and give {outputs:?}"));
        }
    }

    let inputs = of_operands(&block.exit.inputs);
    let (fits, edges) = match &block.exit.kind {
        ExitKind::Jump => (inputs.is_empty(), 1),
        ExitKind::Branch(_) => (matches!(inputs[..], [y @ (Integer | Double | Address), x] if y == x), 2),
        ExitKind::Switch(cases) => (inputs == [Integer], cases.len() + 1),
        ExitKind::Return => (inputs == function.results, 0),
        ExitKind::Continue(piece) => {
            (inputs == parameters(program, *piece) && program.functions[*piece].results == function.results, 0)
        }
        ExitKind::End => (inputs == if program.context.library { &[Integer][..] } else { &[] }, 0),
        ExitKind::Chain(_) | ExitKind::Unreachable => (inputs.is_empty(), 0),
    };
    if !fits || block.exit.edges.len() != edges {
        return Err(format!("the exit cannot take {inputs:?} and have {} edges", block.exit.edges.len()));
    }
    for edge in &block.exit.edges {
        let (given, wanted) = (of_operands(&edge.arguments), of_values(&function.blocks[edge.target].parameters));
        if given != wanted {
            return Err(format!("{} takes {wanted:?}, but gets {given:?}", edge.target));
        }
    }
    Ok(())
}

/// In Mouse-2002, an access that moves an integer moves a packed cell. All that may meet must agree, and a
/// library's host knows only doubles.
pub fn packing_agrees(program: &Program) -> Result<(), String> {
    let has_host = program.context.library && program.context.cell == ir::Type::Double;
    let mut seen = if has_host { vec![(Store::Memory, false), (Store::Array, false)] } else { Vec::new() };
    for function in program.functions.values() {
        for instruction in function.instructions() {
            let store = instruction.op.access().and_then(|access| access.area.store());
            let Some((store, moved)) = store.zip(instruction.moved()) else { continue };
            let is_integer = matches!(function.type_of(moved), Integer | Integers);
            if seen.contains(&(store, !is_integer)) {
                return Err(format!("only some accesses to the {store:?} are packed"));
            }
            if !seen.contains(&(store, is_integer)) {
                seen.push((store, is_integer));
            }
        }
    }
    Ok(())
}

fn parameters(program: &Program, id: RoutineId) -> Vec<Type> {
    let function = &program.functions[id];
    function.parameters().iter().map(|&parameter| function.types[parameter]).collect()
}

fn instruction_fits(program: &Program, op: Op, inputs: &[Type], outputs: &[Type]) -> bool {
    let cell = Type::from(program.context.cell);
    match (op, inputs, outputs) {
        (Op::Unary(_), &[x @ (Double | Doubles)], &[result]) => result == x,
        (Op::ADD, &[Address, Integer], &[Address]) | (Op::Binary(_), &[Integer, Integer], &[Integer]) => true,
        (Op::Binary(_), &[Double, Double], &[Double]) => true,
        (Op::ADD | Op::SUBTRACT | Op::MULTIPLY, &[Integers, Integers], &[Integers]) => true,
        (Op::Binary(binary), &[Doubles, Doubles], &[Doubles]) => binary != Binary::Remainder,
        (Op::Bitwise(_), &[Integer, Integer], &[Integer]) => true,
        (Op::Unsigned(Binary::Divide | Binary::Remainder, 1..=63), &[Integer, Integer], &[Integer]) => true,
        (Op::Convert(conversion), &[from], &[to]) => conversion_types(conversion) == (from, to),
        (Op::Compare(_), &[y, x], &[result]) => {
            y == x && y != Pointer && result == if is_vector(y) { Integers } else { Integer }
        }
        (Op::Select(_), &[y, x, then, otherwise], &[result]) => {
            y == x && then == otherwise && result == then && is_vector(y) == is_vector(then)
        }
        (Op::Pair, &[first @ (Integer | Double), second], &[pair]) => first == second && pair == first.vector(),
        (Op::Check(..), &[y @ (Integer | Double | Address), x, Integer], []) => y == x,
        (Op::Assume(_) | Op::Guard(_), &[Integer | Address], []) | (Op::Checkpoint(_), _, []) => true,
        (Op::Save(_), [_], []) | (Op::Restore(_), [], [_]) => true,
        (Op::Load(Access { area: Area::Closure, .. }), &[Pointer], &[_]) => true,
        (Op::Load(access), &[base, ref pointer @ ..], &[value])
        | (Op::Store(access), &[base, value, ref pointer @ ..], []) => {
            let is_place = if access.area == Area::Letter {
                base == Address && pointer.is_empty()
            } else {
                base == Integer && matches!(pointer, [] | [Pointer])
            };
            let holds = |cell: Type| value == if access.is_pair { cell.vector() } else { cell };
            is_place && (holds(cell) || (access.area.store().is_some() && holds(Integer)))
        }
        (Op::Locate(_), &[Integer], &[Pointer])
        | (Op::Read(_), [], &[Integer])
        | (Op::NoteStray | Op::ForgetStray, [], []) => true,
        (Op::Call(call), ..) => match call.callee {
            Callee::Direct(id) => inputs == parameters(program, id) && outputs == program.functions[id].results,
            Callee::Closure => inputs == [Address, Pointer, Integer, Integer] && outputs == [Integer],
        },
        (Op::Closure(_), _, &[Pointer]) => true,
        (Op::Service(Service::ReadByte), ..) => inputs.is_empty() && outputs == [Integer],
        (Op::Service(Service::WriteByte), ..) => inputs == [Integer] && outputs.is_empty(),
        (Op::Service(Service::Reveal { .. }), ..) => inputs == [Integer, Integer] && outputs.is_empty(),
        (Op::Service(service), ..) => {
            let takes = if service.reads_stack() { vec![Integer] } else { vec![cell; service.effect().takes] };
            inputs == takes && outputs == vec![cell; service.effect().leaves]
        }
        _ => false,
    }
}

fn is_vector(kind: Type) -> bool {
    matches!(kind, Integers | Doubles)
}

fn conversion_types(conversion: Conversion) -> (Type, Type) {
    match conversion {
        Conversion::ToInteger => (Address, Integer),
        Conversion::ToDouble | Conversion::Unpack => (Integer, Double),
        Conversion::Rounded | Conversion::Truncated | Conversion::Whole | Conversion::Bits | Conversion::Pack => {
            (Double, Integer)
        }
        Conversion::Wrap(_) => (Integer, Integer),
        Conversion::Sum => (Integers, Integer),
    }
}
