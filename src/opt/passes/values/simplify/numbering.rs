//! Global value numbering: walks down the dominator tree, brings each instruction into its simplest
//! form, and drops it if an equal one dominates it. A branch goes if an equal one has decided it.

use rustc_hash::FxHashMap;

use super::accesses;
use super::algebra::{self, Rewriter};
use crate::ir::ssa::{Branch, Exit, ExitKind, Function, Instruction, Op, Operand, Operands, Origin, Test};
use crate::ir::{BlockId, Context, START};
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::dominators::Dominators;
use crate::opt::edit::builder::result_type;
use crate::opt::edit::substitution::Substitution;

struct Numbering<'a> {
    function: &'a mut Function,
    context: &'a Context,
    dominators: &'a Dominators,
    definitions: Definitions,
    /// The latest instruction of each form: its block, and its result if it has one.
    known: FxHashMap<(Op, Operands), (BlockId, Option<Operand>)>,
    /// The latest block that can be reached only if a test holds.
    passed: FxHashMap<Test, BlockId>,
    substitution: Substitution,
    block: BlockId,
    origin: Origin,
}

/// Says whether a branch was decided.
pub fn run(function: &mut Function, context: &Context) -> bool {
    let graph = function.graph();
    let dominators = Dominators::new(&graph);
    let mut numbering = Numbering {
        context,
        dominators: &dominators,
        definitions: Definitions::for_values_of(function),
        known: FxHashMap::with_capacity_and_hasher(function.size(), Default::default()),
        passed: FxHashMap::default(),
        substitution: Substitution::default(),
        block: START,
        origin: function.heading.site.into(),
        function,
    };
    let mut decided = false;
    for &block in &dominators.preorder {
        numbering.block = block;
        if let [from] = graph.predecessors[block][..] {
            numbering.note_edge(from);
        }
        let code = std::mem::take(&mut numbering.function.blocks[block].code);
        numbering.function.blocks[block].code.reserve(code.len());
        for instruction in code {
            numbering.instruction(instruction);
        }
        decided |= numbering.exit();
    }
    decided
}

impl Rewriter for Numbering<'_> {
    fn function(&self) -> &Function {
        self.function
    }

    fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    fn compute(&mut self, op: Op, inputs: &[Operand]) -> Operand {
        if let Some(simpler) = self.simpler(op, inputs) {
            return simpler;
        }
        let output = self.function.types.push(result_type(self.function, op, inputs));
        self.keep(Instruction::new(op, inputs, &[output], self.origin));
        output.into()
    }
}

impl Numbering<'_> {
    /// Learns from the branch that is the only way into the block.
    fn note_edge(&mut self, from: BlockId) {
        let Some(Branch { test, then, .. }) = self.function.blocks[from].exit.as_branch() else { return };
        let holding = if then.target == self.block { Some(test) } else { algebra::negated(self, test) };
        if let Some(test) = holding {
            self.passed.insert(test, self.block);
        }
    }

    /// Whether a test holds here, if that is certain.
    fn decide(&self, test: Test) -> Option<bool> {
        let has_passed =
            |test| self.passed.get(&test).is_some_and(|&block| self.dominators.dominates(block, self.block));
        if has_passed(test) {
            Some(true)
        } else if algebra::negated(self, test).is_some_and(has_passed) {
            Some(false)
        } else {
            algebra::decide(test)
        }
    }

    fn instruction(&mut self, mut instruction: Instruction) {
        self.origin = instruction.origin;
        for input in &mut instruction.inputs {
            *input = self.substitution.resolve(*input);
        }
        if instruction.op.is_pure() {
            match self.simpler(instruction.op, &instruction.inputs) {
                Some(simpler) => self.substitution.replace(instruction.output(), simpler),
                None => self.keep(instruction),
            }
            return;
        }
        let context = self.context;
        let is_needed = accesses::simplify(self, &mut instruction, context);
        if is_needed && self.earlier(instruction.op, &instruction.inputs).is_none() {
            self.keep(instruction);
        }
    }

    fn simpler(&mut self, op: Op, inputs: &[Operand]) -> Option<Operand> {
        algebra::rewrite(self, op, inputs).or_else(|| self.earlier(op, inputs)?)
    }

    /// The result of an equal instruction that dominates this place, if there is one.
    fn earlier(&self, op: Op, inputs: &[Operand]) -> Option<Option<Operand>> {
        if !is_repeatable(op) {
            return None;
        }
        let &(block, result) = self.known.get(&(op, Operands::from_slice(inputs)))?;
        if self.dominators.dominates(block, self.block) { Some(result) } else { None }
    }

    fn keep(&mut self, instruction: Instruction) {
        if is_repeatable(instruction.op) {
            let result = instruction.outputs.first().map(|&output| output.into());
            self.known.insert((instruction.op, Operands::from_slice(&instruction.inputs)), (self.block, result));
        }
        self.definitions.record(self.block, &instruction);
        self.function.blocks[self.block].code.push(instruction);
    }

    /// Says whether the exit was a choice that is now decided.
    fn exit(&mut self) -> bool {
        for operand in self.function.blocks[self.block].exit.operands_mut() {
            *operand = self.substitution.resolve(*operand);
        }
        let exit = &self.function.blocks[self.block].exit;
        let mut taken = None;
        if let Some(branch) = exit.as_branch() {
            let test = algebra::simplest_test(self, branch.test);
            let exit = &mut self.function.blocks[self.block].exit;
            exit.kind = ExitKind::Branch(test.relation);
            exit.inputs = test.sides().into();
            taken = self.decide(test).map(|holds| usize::from(!holds));
        } else if let Some((Operand::Integer(on), cases)) = exit.as_switch() {
            taken = Some(cases.iter().position(|&case| case == on).unwrap_or(cases.len()));
        }
        let Some(taken) = taken else { return false };
        let exit = &mut self.function.blocks[self.block].exit;
        *exit = Exit::jump(exit.edges.swap_remove(taken), exit.origin);
        true
    }
}

/// Whether a second instruction with the same inputs adds nothing to the first.
fn is_repeatable(op: Op) -> bool {
    op.is_pure() || matches!(op, Op::Check(..) | Op::Guard(_) | Op::Assume(_))
}
