//! Named views of instructions and exits.
//!
//! An instruction keeps its operands in one list, which suits the code that treats them all alike.
//! Code that cares which operand is which asks for a view. Only this file knows their order.

use super::function::{Edge, Exit, ExitKind};
use super::instruction::{Access, Area, Call, Instruction, Op};
use super::operand::{Operand, Value};
use super::origin::Origin;
use crate::ir::Fault;
use crate::ir::arithmetic::Relation;
use crate::ir::interval::Interval;

/// A comparison, as branches, selects and checks make it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Test {
    pub left: Operand,
    pub relation: Relation,
    pub right: Operand,
}

/// How a load or a store names its cell: by the index plus the offset of the access.
#[derive(Clone, Copy)]
pub struct Target {
    pub access: Access,
    /// For a letter this is its frame, and for a closure the pointer to that.
    pub index: Operand,
    /// Where the index counts from, unless that is the start of the area.
    pub pointer: Option<Operand>,
}

#[derive(Clone, Copy)]
pub struct Load {
    pub target: Target,
    pub output: Value,
}

#[derive(Clone, Copy)]
pub struct Store {
    pub target: Target,
    pub value: Operand,
}

#[derive(Clone, Copy)]
pub struct Select {
    pub test: Test,
    pub then: Operand,
    pub otherwise: Operand,
}

#[derive(Clone, Copy)]
pub struct Check {
    pub test: Test,
    pub fault: Fault,
    /// The number that the message shows.
    pub shown: Operand,
}

/// What a guard tests, or an assumption states.
#[derive(Clone, Copy, PartialEq)]
pub struct Bound {
    pub operand: Operand,
    pub interval: Interval,
}

#[derive(Clone, Copy)]
pub struct CallSite<'a> {
    pub call: Call,
    /// The callee's frame is this one plus the offset of the call.
    pub frame: Operand,
    /// The callee's parameters after its frame.
    pub arguments: &'a [Operand],
    pub results: &'a [Value],
}

#[derive(Clone, Copy)]
pub struct Branch<'a> {
    pub test: Test,
    pub then: &'a Edge,
    pub otherwise: &'a Edge,
}

impl Test {
    pub fn new(left: impl Into<Operand>, relation: Relation, right: impl Into<Operand>) -> Self {
        Self { left: left.into(), relation, right: right.into() }
    }

    pub fn sides(self) -> [Operand; 2] {
        [self.left, self.right]
    }
}

impl Target {
    pub fn new(access: Access, index: impl Into<Operand>) -> Self {
        Self { access, index: index.into(), pointer: None }
    }

    pub fn is_letter(self) -> bool {
        self.access.area == Area::Letter
    }

    /// Whether it is one cell, named by its index alone.
    pub fn is_plain(self) -> bool {
        self.pointer.is_none() && !self.access.is_pair
    }
}

impl Load {
    pub fn instruction(self, origin: Origin) -> Instruction {
        let mut load = Instruction::new(Op::Load(self.target.access), &[self.target.index], &[self.output], origin);
        load.inputs.extend(self.target.pointer);
        load
    }
}

impl Store {
    pub fn instruction(self, origin: Origin) -> Instruction {
        let mut store = Instruction::new(Op::Store(self.target.access), &[self.target.index, self.value], &[], origin);
        store.inputs.extend(self.target.pointer);
        store
    }
}

impl Check {
    pub fn instruction(self, origin: Origin) -> Instruction {
        let Self { test, fault, shown } = self;
        Instruction::new(Op::Check(test.relation, fault), &[test.left, test.right, shown], &[], origin)
    }
}

impl Instruction {
    /// The result of an instruction that has exactly one, as each pure one has.
    pub fn output(&self) -> Value {
        debug_assert_eq!(self.outputs.len(), 1);
        self.outputs[0]
    }

    pub fn as_load(&self) -> Option<Load> {
        let (Op::Load(access), &[index, ref pointer @ ..]) = (self.op, &self.inputs[..]) else { return None };
        Some(Load { target: Target { access, index, pointer: pointer.first().copied() }, output: self.output() })
    }

    pub fn as_store(&self) -> Option<Store> {
        let (Op::Store(access), &[index, value, ref pointer @ ..]) = (self.op, &self.inputs[..]) else { return None };
        Some(Store { target: Target { access, index, pointer: pointer.first().copied() }, value })
    }

    /// The cell of a load or a store.
    pub fn target(&self) -> Option<Target> {
        self.as_load().map(|load| load.target).or_else(|| Some(self.as_store()?.target))
    }

    /// What a load gives, or a store writes.
    pub fn moved(&self) -> Option<Operand> {
        self.as_store().map(|store| store.value).or(self.as_load().map(|load| load.output.into()))
    }

    /// Makes a load or a store name its cell in another way.
    pub fn set_target(&mut self, target: Target) {
        *self = match self.as_store() {
            Some(store) => Store { target, ..store }.instruction(self.origin),
            None => Load { target, output: self.output() }.instruction(self.origin),
        };
    }

    /// The test of a comparison, a select or a check.
    pub fn test(&self) -> Option<Test> {
        let (Op::Compare(relation) | Op::Select(relation) | Op::Check(relation, _)) = self.op else { return None };
        Some(Test::new(self.inputs[0], relation, self.inputs[1]))
    }

    pub fn as_select(&self) -> Option<Select> {
        let (Op::Select(_), &[_, _, then, otherwise]) = (self.op, &self.inputs[..]) else { return None };
        Some(Select { test: self.test()?, then, otherwise })
    }

    pub fn as_check(&self) -> Option<Check> {
        let (Op::Check(_, fault), &[_, _, shown]) = (self.op, &self.inputs[..]) else { return None };
        Some(Check { test: self.test()?, fault, shown })
    }

    pub fn as_guard(&self) -> Option<Bound> {
        let (Op::Guard(interval), &[operand]) = (self.op, &self.inputs[..]) else { return None };
        Some(Bound { operand, interval })
    }

    pub fn as_assumption(&self) -> Option<Bound> {
        let (Op::Assume(interval), &[operand]) = (self.op, &self.inputs[..]) else { return None };
        Some(Bound { operand, interval })
    }

    pub fn as_call(&self) -> Option<CallSite<'_>> {
        let (Op::Call(call), &[frame, ref arguments @ ..]) = (self.op, &self.inputs[..]) else { return None };
        Some(CallSite { call, frame, arguments, results: &self.outputs })
    }

    /// The divisor of a division or a remainder.
    pub fn divisor(&self) -> Option<Operand> {
        if self.op.is_division() { Some(self.inputs[1]) } else { None }
    }
}

impl Exit {
    pub fn as_branch(&self) -> Option<Branch<'_>> {
        let (&ExitKind::Branch(relation), &[left, right], [then, otherwise]) =
            (&self.kind, &self.inputs[..], &self.edges[..])
        else {
            return None;
        };
        Some(Branch { test: Test { left, relation, right }, then, otherwise })
    }

    pub fn as_jump(&self) -> Option<&Edge> {
        if self.kind == ExitKind::Jump { self.edges.first() } else { None }
    }

    /// The operand that a switch chooses by, and its cases.
    pub fn as_switch(&self) -> Option<(Operand, &[i64])> {
        let (ExitKind::Switch(cases), &[on]) = (&self.kind, &self.inputs[..]) else { return None };
        Some((on, cases))
    }
}
