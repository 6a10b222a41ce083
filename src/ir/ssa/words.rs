//! The words of SSA code's text, in tables that printing and parsing share.

use super::function::Purpose;
use super::instruction::{Area, Conversion, Field, Op};
use super::operand::Type;
use super::origin::Step;
use crate::ir::arithmetic::{Binary, Bitwise, CellBits, Relation, Unary};
use crate::ir::stack::Service;
use crate::ir::{Fault, Kind};

pub type Words<T> = &'static [(T, &'static str)];

/// The word for something that its table has.
pub fn word<T: PartialEq + Copy>(table: Words<T>, meaning: T) -> &'static str {
    table.iter().find(|(known, _)| *known == meaning).expect("each table is complete").1
}

/// The operations that are written as a word and their inputs.
pub const PLAIN_OPS: Words<Op> = &[
    (Op::Unary(Unary::Negate), "negate"),
    (Op::Unary(Unary::Absolute), "absolute"),
    (Op::Unary(Unary::Truncate), "truncate"),
    (Op::Unary(Unary::Round), "round"),
    (Op::Unary(Unary::SquareRoot), "square_root"),
    (Op::Binary(Binary::Add), "add"),
    (Op::Binary(Binary::Subtract), "subtract"),
    (Op::Binary(Binary::Multiply), "multiply"),
    (Op::Binary(Binary::Divide), "divide"),
    (Op::Binary(Binary::Remainder), "remainder"),
    (Op::Convert(Conversion::ToInteger), "to_integer"),
    (Op::Convert(Conversion::ToDouble), "to_double"),
    (Op::Convert(Conversion::Rounded), "rounded"),
    (Op::Convert(Conversion::Truncated), "truncated"),
    (Op::Convert(Conversion::Whole), "whole"),
    (Op::Convert(Conversion::Bits), "bits"),
    (Op::PACK, "pack"),
    (Op::UNPACK, "unpack"),
    (Op::Convert(Conversion::Wrap(CellBits::Sixteen)), "wrap16"),
    (Op::Convert(Conversion::Wrap(CellBits::ThirtyTwo)), "wrap32"),
    (Op::Convert(Conversion::Sum), "sum"),
    (Op::Bitwise(Bitwise::And), "and"),
    (Op::Bitwise(Bitwise::Or), "or"),
    (Op::Bitwise(Bitwise::Xor), "xor"),
    (Op::Bitwise(Bitwise::ShiftLeft), "shift_left"),
    (Op::Bitwise(Bitwise::ShiftRight), "shift_right"),
    (Op::Bitwise(Bitwise::RotateRight), "rotate_right"),
    (Op::Pair, "pair"),
    (Op::Read(Field::Depth), "host_depth"),
    (Op::Read(Field::ParameterCount), "host_count"),
    (Op::Read(Field::Strayed), "strayed"),
    (Op::NoteStray, "note_stray"),
    (Op::ForgetStray, "forget_stray"),
    (Op::Service(Service::ReadNumber), "read_number"),
    (Op::Service(Service::ReadByte), "read_byte"),
    (Op::Service(Service::WriteNumber), "write_number"),
    (Op::Service(Service::WriteByte), "write_byte"),
    (Op::Service(Service::ShowStack), "show_stack"),
    (Op::Service(Service::SetTracing(true)), "tracing_on"),
    (Op::Service(Service::SetTracing(false)), "tracing_off"),
    (Op::Service(Service::Reveal { is_stop: false }), "reveal"),
    (Op::Service(Service::Reveal { is_stop: true }), "stop"),
];

pub const RELATIONS: Words<Relation> = &[
    (Relation::Less, "<"),
    (Relation::LessOrEqual, "<="),
    (Relation::Equal, "=="),
    (Relation::NotEqual, "!="),
    (Relation::GreaterOrEqual, ">="),
    (Relation::Greater, ">"),
    (Relation::NotLess, "!<"),
    (Relation::Below, "<u"),
];

pub const TYPES: Words<Type> = &[
    (Type::Integer, "integer"),
    (Type::Double, "double"),
    (Type::Address, "address"),
    (Type::Pointer, "pointer"),
    (Type::Integers, "integers"),
    (Type::Doubles, "doubles"),
];

pub const AREAS: Words<Area> = &[
    (Area::Letter, "letter"),
    (Area::Memory, "memory"),
    (Area::Fenced, "fenced"),
    (Area::Array, "array"),
    (Area::Stack, "stack"),
    (Area::HostParameters, "host"),
    (Area::Closure, "closure"),
];

pub const FAULTS: Words<Fault> = &[
    (Fault::StackUnderflow, "stack_underflow"),
    (Fault::StackOverflow, "stack_overflow"),
    (Fault::DivisionByZero, "division_by_zero"),
    (Fault::Address, "bad_address"),
    (Fault::ArrayIndex, "bad_index"),
    (Fault::CallsTooDeep, "too_deep"),
    (Fault::NegativeSquareRoot, "negative_root"),
];

pub const CALLS: Words<Step> = &[(Step::Macro, "call"), (Step::Parameter, "run"), (Step::Hidden, "enter")];

pub const KINDS: Words<Kind> = &[
    (Kind::Entry, "entry"),
    (Kind::Macro, "macro"),
    (Kind::Head, "head"),
    (Kind::Parameter, "parameter"),
    (Kind::Dispatcher, "dispatcher"),
];

pub const PURPOSES: Words<Purpose> =
    &[(Purpose::Usual, "usual"), (Purpose::Fallback, "fallback"), (Purpose::General, "general")];
