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
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::ssa::{Edge, ExitKind, Function, Op, Operand, Type, Value};
use crate::ir::{self, BlockId};

/// How a linear value is made.
#[derive(Clone, Copy)]
pub enum Linear {
    /// A parameter of the header. In each iteration `step` is added to it or subtracted from it.
    Basic { first: Operand, by: Binary, step: Operand },
    /// A sum, difference or product of values that are linear or invariant.
    Derived(Binary, Operand, Operand),
}

/// The loop goes on while the relation holds between the counter and the bound.
#[derive(Clone, Copy)]
pub struct Test {
    pub counter: Operand,
    pub relation: Relation,
    pub bound: Operand,
}

/// What is known of a loop that has a preheader and one latch.
pub struct Induction<'a> {
    flow: &'a ControlFlow,
    definitions: &'a Definitions,
    natural_loop: &'a Loop,
    pub preheader: BlockId,
    pub latch: BlockId,
    linear: FxHashMap<Value, Linear>,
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

    pub fn is_invariant(&self, operand: Operand) -> bool {
        !self.definitions.block(operand).is_some_and(|block| self.flow.loops.contains(self.natural_loop, block))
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
        let entering = &function.blocks[self.preheader].exit.edges[0].arguments;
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
            if is_linear && function.types[instruction.outputs[0]] == Type::Integer {
                self.linear.insert(instruction.outputs[0], Linear::Derived(binary, y, x));
            }
        }
    }

    fn find_test(&self, function: &Function) -> Option<Test> {
        let exit = &function.blocks[self.latch].exit;
        let (&ExitKind::Branch(mut relation), &[y, x]) = (&exit.kind, &exit.inputs[..]) else { return None };
        let mut leaving = exit.edges[1].target;
        if exit.edges[0].target != self.natural_loop.header {
            relation = relation.negated(ir::Type::Integer)?;
            leaving = exit.edges[0].target;
        }
        if self.flow.loops.contains(self.natural_loop, leaving) {
            None
        } else if self.linear(y).is_some() && self.is_invariant(x) {
            Some(Test { counter: y, relation, bound: x })
        } else if self.linear(x).is_some() && self.is_invariant(y) {
            Some(Test { counter: x, relation: relation.mirrored()?, bound: y })
        } else {
            None
        }
    }
}
