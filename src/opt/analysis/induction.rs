//! Induction variables: the values of a loop that change by the same step in each iteration.
//!
//! A parameter of the header that comes round as itself plus an invariant is a basic induction
//! variable. Sums of such variables, and their products with invariants, are linear too: in
//! iteration `t` they are `first + t × step`. That holds even if they wrap, since it is arithmetic
//! modulo 2^64.
//!
//! A loop is counted if its latch compares a linear value with an invariant.

use rustc_hash::FxHashMap;

use super::control_flow::ControlFlow;
use super::definitions::Definitions;
use super::loops::Loop;
use crate::ir::arithmetic::Binary;
use crate::ir::ssa::{Branch, Edge, Function, Op, Operand, Test, Type, Value};
use crate::ir::{self, BlockId};

/// How a linear value is made.
#[derive(Clone, Copy)]
pub enum Linear {
    /// A parameter of the header. In each iteration `step` is added to it or subtracted from it.
    Basic { first: Operand, by: Binary, step: Operand },
    /// A sum, difference or product of values that are linear or invariant.
    Derived(Binary, Operand, Operand),
}

/// A parameter of the header whose next value is what the loop tests.
#[derive(Clone, Copy)]
pub struct Counter {
    /// Its place among the header's parameters.
    pub position: usize,
    pub first: Operand,
    /// What is added to it in each iteration.
    pub step: Operand,
}

/// What is known of a loop that has a preheader and one latch.
pub struct Induction<'a> {
    flow: &'a ControlFlow,
    definitions: &'a Definitions,
    natural_loop: &'a Loop,
    pub preheader: BlockId,
    pub latch: BlockId,
    linear: FxHashMap<Value, Linear>,
    /// The loop goes on while this holds. Its left side is linear, and its right side invariant.
    pub test: Option<Test>,
}

impl<'a> Induction<'a> {
    pub fn new(
        function: &Function,
        flow: &'a ControlFlow,
        definitions: &'a Definitions,
        natural_loop: &'a Loop,
    ) -> Option<Self> {
        let preheader = flow.preheader(natural_loop)?;
        let [latch] = natural_loop.latches[..] else { return None };
        let mut induction =
            Self { flow, definitions, natural_loop, preheader, latch, linear: FxHashMap::default(), test: None };
        induction.find_basic(function);
        induction.find_derived(function);
        induction.test = induction.find_test(function);
        Some(induction)
    }

    pub fn header(&self) -> BlockId {
        self.natural_loop.header
    }

    pub fn is_invariant(&self, operand: Operand) -> bool {
        self.definitions.homes.is_invariant(operand, &self.flow.loops, self.natural_loop)
    }

    pub fn counter(&self, function: &Function) -> Option<Counter> {
        let tested = self.test?.left;
        let position = self.back_edge(function).arguments.iter().position(|&next| next == tested)?;
        let parameter = function.blocks[self.header()].parameters[position];
        let Linear::Basic { first, by: Binary::Add, step } = self.linear(parameter.into())? else { return None };
        Some(Counter { position, first, step })
    }

    pub fn entry_edge<'f>(&self, function: &'f Function) -> &'f Edge {
        function.blocks[self.preheader].exit.as_jump().expect("a preheader jumps to its header")
    }

    /// `None` for an invariant, and for a value that changes in another way.
    pub fn linear(&self, operand: Operand) -> Option<Linear> {
        self.linear.get(&operand.value()?).copied()
    }

    pub fn back_edge<'f>(&self, function: &'f Function) -> &'f Edge {
        let mut edges = function.blocks[self.latch].exit.edges.iter();
        edges.find(|edge| edge.target == self.natural_loop.header).expect("a latch goes back to its header")
    }

    fn find_basic(&mut self, function: &Function) {
        let entering = &self.entry_edge(function).arguments;
        let returning = &self.back_edge(function).arguments;
        for (index, &parameter) in function.blocks[self.natural_loop.header].parameters.iter().enumerate() {
            let own = Operand::from(parameter);
            let (by, step) = match self.definitions.operation(returning[index]) {
                Some((Op::ADD, &[y, step] | &[step, y])) if y == own => (Binary::Add, step),
                Some((Op::SUBTRACT, &[y, step])) if y == own => (Binary::Subtract, step),
                _ => continue,
            };
            if function.types[parameter] == Type::Integer && self.is_invariant(step) {
                self.linear.insert(parameter, Linear::Basic { first: entering[index], by, step });
            }
        }
    }

    fn find_derived(&mut self, function: &Function) {
        for instruction in self.natural_loop.instructions(function) {
            let (Op::Binary(binary), &[y, x]) = (instruction.op, &instruction.inputs[..]) else { continue };
            let is_known = |operand| self.is_invariant(operand) || self.linear(operand).is_some();
            let is_linear = match binary {
                Binary::Add | Binary::Subtract => is_known(y) && is_known(x),
                Binary::Multiply => is_known(y) && is_known(x) && (self.is_invariant(y) || self.is_invariant(x)),
                Binary::Divide | Binary::Remainder => false,
            };
            if is_linear && function.types[instruction.output()] == Type::Integer {
                self.linear.insert(instruction.output(), Linear::Derived(binary, y, x));
            }
        }
    }

    fn find_test(&self, function: &Function) -> Option<Test> {
        let Branch { test: Test { left, mut relation, right }, then, otherwise } =
            function.blocks[self.latch].exit.as_branch()?;
        let mut leaving = otherwise.target;
        if then.target != self.header() {
            relation = relation.negated(ir::Type::Integer)?;
            leaving = then.target;
        }
        if self.flow.loops.contains(self.natural_loop, leaving) {
            None
        } else if self.linear(left).is_some() && self.is_invariant(right) {
            Some(Test { left, relation, right })
        } else if self.linear(right).is_some() && self.is_invariant(left) {
            Some(Test::new(right, relation.mirrored()?, left))
        } else {
            None
        }
    }
}
