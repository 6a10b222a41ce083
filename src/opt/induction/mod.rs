//! Gives a counted loop a second, faster copy, without the checks that can be made in advance.
//!
//! An address that moves in equal steps is in range throughout if it is in the first turn and in
//! the last. So are the depth of the stack, and an address against its fence. Guards before the
//! loop test both ends. If one fails, or the copy meets a cold path, the original loop takes over.
//! The copy also keeps such addresses in registers of their own, which saves multiplications.

mod analysis;
mod polynomial;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use self::analysis::{Analysis, Count, Division, Progression};
use self::polynomial::Polynomial;
use super::simplify;
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::graph::{Graph, Loop};
use crate::ir::register::{Area, Block, Exit, ExitKind, Function, Instruction, Op, Operand, Program, Register, Test};
use crate::ir::{BlockId, SiteId, Type};

const MOST_BLOCKS: usize = 60;
const MOST_INSTRUCTIONS: usize = 120;
const MOST_CURSORS: usize = 4;
/// Counts and strides must be below the first, and what they move below the second. Then nothing wraps.
const SMALL: i64 = 1 << 30;
const MODERATE: i64 = 1 << 40;

pub fn run(program: &mut Program) {
    for id in program.call_graph().order {
        let function = &mut program.routines[id];
        let graph = function.graph();
        let loops = graph.loops(MOST_BLOCKS).into_iter().filter(|cycle| graph.is_innermost(cycle));
        // All are analysed before any is changed, since a change adds blocks that the graph lacks.
        let plans: Vec<Plan> = loops.filter_map(|cycle| Plan::new(function, &graph, cycle)).collect();
        if !function.is_fallback && !plans.is_empty() {
            plans.iter().for_each(|plan| plan.carry_out(function));
            simplify::function(function);
        }
    }
}

struct Plan {
    whole_body: Vec<BlockId>,
    /// The blocks that are not cold, the header first.
    hot: Vec<BlockId>,
    analysis: Analysis,
    count: Count,
    /// The tests to make in advance, by block and index.
    hoisted: BTreeMap<(BlockId, usize), (Relation, Progression, Polynomial)>,
}

impl Plan {
    fn new(function: &mut Function, graph: &Graph<BlockId>, Loop { header, body }: Loop<BlockId>) -> Option<Self> {
        let mut hot = vec![header];
        for &block in &body[1..] {
            hot.extend(
                (!function.blocks[block].is_cold && graph.predecessors[block].iter().any(|from| hot.contains(from)))
                    .then_some(block),
            );
        }
        let code = || hot.iter().flat_map(|&block| &function.blocks[block].code);
        if code().count() > MOST_INSTRUCTIONS || code().any(|instruction| matches!(instruction.op, Op::Call { .. })) {
            return None;
        }
        let analysis = Analysis::new(function, graph, &hot);
        let count = analysis.count(function, &hot)?;
        let mut hoisted = BTreeMap::new();
        // The header also runs in the turn that ends the loop, which the guards do not cover.
        for &id in &hot[1..] {
            let block = &function.blocks[id];
            let checks = block.code.iter().map(|one| if let Op::Check(test, _) = one.op { Some(test) } else { None });
            let fence = match block.exit.kind {
                ExitKind::Branch(test) if function.blocks[block.exit.targets[1]].is_cold => Some(test),
                _ => None,
            };
            for (index, test) in checks.chain([fence]).enumerate() {
                if let Some(Test { relation, operands: Type::Integer }) = test
                    && relation != Relation::NotEqual
                    && let Some((moving, fixed)) = analysis.against_fixed(id, index, 0)
                {
                    hoisted.insert((id, index), (relation, moving, fixed));
                }
            }
        }
        (!hoisted.is_empty()).then_some(Self { whole_body: body, hot, analysis, count, hoisted })
    }

    fn carry_out(&self, function: &mut Function) {
        let (header, site) = (self.hot[0], function.blocks[self.hot[0]].exit.site);
        let first_guard = function.blocks.next_key();
        let outside = function.blocks.iter_mut().filter(|(id, _)| !self.whole_body.contains(id));
        outside
            .flat_map(|(_, block)| &mut block.exit.targets)
            .filter(|target| **target == header)
            .for_each(|target| *target = first_guard);

        let mut guards = Guards { function, code: Vec::new(), made: BTreeSet::new(), failure: header, site };
        guards.cover(self);
        let (mut blocks, cursors) = self.fast_blocks(&mut guards);
        let advance = |&(cursor, stride): &(Register, Operand)| {
            Instruction::new(Op::Binary(Binary::Add), &[cursor.into(), stride], &[cursor], site)
        };

        // The rest of the guards' code, then a latch that moves the cursors on, then the copy.
        let Guards { function, code, .. } = guards;
        let after_guards = |index: usize| BlockId::from_u32((function.blocks.len() + index) as u32);
        let mut copies: FxHashMap<BlockId, BlockId> =
            self.hot.iter().enumerate().map(|(index, &id)| (id, after_guards(index + 2))).collect();
        let top = copies.insert(header, after_guards(1)).expect("the header is hot");
        blocks
            .iter_mut()
            .flat_map(|block| &mut block.exit.targets)
            .for_each(|target| *target = *copies.get(target).unwrap_or(target));
        let [entry, latch] =
            [code, cursors.iter().map(advance).collect()].map(|code| Block::new(code, Exit::jump(top, site)));
        [entry, latch].into_iter().chain(blocks).for_each(|block| _ = function.blocks.push(block));
    }

    /// The hot blocks without the hoisted tests, and each cursor that they use with its stride.
    fn fast_blocks(&self, guards: &mut Guards<'_>) -> (Vec<Block>, Vec<(Register, Operand)>) {
        let mut cursors: BTreeMap<Polynomial, (Register, Operand)> = BTreeMap::new();
        let mut blocks = Vec::new();
        for &id in &self.hot {
            let mut block = guards.function.blocks[id].clone();
            for (index, instruction) in block.code.iter_mut().enumerate() {
                let (Op::Load(access) | Op::Store(access)) = &mut instruction.op else { continue };
                let Some(address) = self.analysis.input(id, index, 0).filter(|_| access.area != Area::Closure) else {
                    continue;
                };
                let (variable, constant) = address.start.split();
                let is_simple = variable.registers().count() <= 1 || address.stride.constant() == Some(0);
                if !is_simple
                    && constant.unsigned_abs() < 1 << 24
                    && (cursors.len() < MOST_CURSORS || cursors.contains_key(&variable))
                {
                    let new = || (guards.hold(&variable), guards.evaluate(&address.stride));
                    instruction.inputs[0] = cursors.entry(variable.clone()).or_insert_with(new).0.into();
                    access.offset += constant;
                }
            }
            if self.hoisted.contains_key(&(id, block.code.len())) {
                block.exit = Exit::jump(block.exit.targets[0], block.exit.site);
            }
            let mut indices = 0..;
            block.code.retain(|_| indices.next().is_none_or(|index| !self.hoisted.contains_key(&(id, index))));
            blocks.push(block);
        }
        (blocks, cursors.into_values().collect())
    }
}

/// Writes the chain of blocks before the fast copy.
struct Guards<'a> {
    function: &'a mut Function,
    /// The code of the block that is being written.
    code: Vec<Instruction>,
    made: BTreeSet<(Polynomial, i64)>,
    failure: BlockId,
    site: SiteId,
}

impl Guards<'_> {
    fn cover(&mut self, plan: &Plan) {
        for (register, Division { op, dividend, divisor }) in &plan.analysis.divisions {
            let inputs = [self.evaluate(dividend), (*divisor).into()];
            self.code.push(Instruction::new(*op, &inputs, &[*register], self.site));
        }
        let Count { counter, distance, pace } = &plan.count;
        self.require_within(counter, MODERATE);
        let (distance, pace) = (self.evaluate(distance), self.evaluate(pace));
        self.require(Relation::Below, distance, SMALL.into());
        self.require(Relation::Greater, pace, 0.into());
        self.require(Relation::Less, pace, SMALL.into());
        let last_turn =
            if pace == 1.into() { distance } else { self.compute(Op::Unsigned(Binary::Divide), distance, pace) };
        for (relation, Progression { start, stride }, fixed) in plan.hoisted.values() {
            self.require_within(stride, SMALL);
            // Passing `Below` a constant bounds the start already.
            if *relation != Relation::Below || fixed.constant().is_none_or(|limit| !(0..MODERATE).contains(&limit)) {
                self.require_within(start, MODERATE);
            }
            let [start, stride, fixed] = [start, stride, fixed].map(|polynomial| self.evaluate(polynomial));
            let moved = self.compute(Op::Binary(Binary::Multiply), last_turn, stride);
            let end = self.compute(Op::Binary(Binary::Add), start, moved);
            if *relation == Relation::Below {
                self.require(Relation::GreaterOrEqual, fixed, 0.into());
            }
            self.require(*relation, start, fixed);
            self.require(*relation, end, fixed);
        }
    }

    fn require(&mut self, relation: Relation, y: Operand, x: Operand) {
        let next = BlockId::from_u32(self.function.blocks.len() as u32 + 1);
        let exit = Exit::new(ExitKind::Branch(Test::integers(relation)), &[y, x], &[next, self.failure], self.site);
        self.function.blocks.push(Block::new(std::mem::take(&mut self.code), exit));
    }

    /// Requires a value from `-bound` up to `bound`.
    fn require_within(&mut self, value: &Polynomial, bound: i64) {
        if self.made.insert((value.clone(), bound)) {
            let value = self.evaluate(value);
            let shifted = self.compute(Op::Binary(Binary::Add), value, bound.into());
            self.require(Relation::Below, shifted, (2 * bound).into());
        }
    }

    fn compute(&mut self, op: Op, y: Operand, x: Operand) -> Operand {
        let output = self.function.registers.push(Type::Integer);
        self.code.push(Instruction::new(op, &[y, x], &[output], self.site));
        output.into()
    }

    /// `simplify` later folds the needless steps of this.
    fn evaluate(&mut self, polynomial: &Polynomial) -> Operand {
        let (variable, constant) = polynomial.split();
        let mut sum = Operand::from(constant);
        for (product, coefficient) in variable.terms().collect::<Vec<_>>().into_iter().rev() {
            let term = product.iter().fold(coefficient.into(), |term, &factor| {
                self.compute(Op::Binary(Binary::Multiply), factor.into(), term)
            });
            sum = self.compute(Op::Binary(Binary::Add), term, sum);
        }
        sum
    }

    /// A register of its own for a value.
    fn hold(&mut self, polynomial: &Polynomial) -> Register {
        let (value, register) = (self.evaluate(polynomial), self.function.registers.push(Type::Integer));
        self.code.push(Instruction::copy(register, value, self.site));
        register
    }
}
