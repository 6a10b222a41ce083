//! Prepares loops so that their letters can stay in registers beside computed addresses.
//!
//! An access that may hit a variable is split in two. One comparison shows that the address lies
//! above the fence, which is the end of the function's variables, and often that it is in range as
//! well. Every other address goes to a cold copy, which stores the letters before it and fetches
//! them after it.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::SecondaryMap;

use super::Variable;
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::graph::{Graph, Loop};
use crate::ir::register::{
    Access, Area, Block, Exit, ExitKind, FRAME, Function, Instruction, Op, Operand, Program, Test,
};
use crate::ir::{BlockId, Context, Fault, SiteId, Type};
use crate::opt::ranges::MemoryUse;

/// Longer loops are left alone: each fence adds code for every letter of its loop.
const MOST_BLOCKS: usize = 100;
const MOST_INSTRUCTIONS: usize = 500;

/// Arrays often begin at 1000, and should not lie below a fence that is higher than it need be.
const HIGHEST_FIXED_FENCE: i64 = 1000;

pub fn run(program: &mut Program, memory: &MemoryUse) {
    for id in program.call_graph().order {
        let function = &mut program.routines[id];
        let own = function.instructions().filter_map(Variable::of).max();
        let fence = if let Some(Variable::Own(last)) = own { last + 1 } else { 0 };
        let fixed_fence = Some(memory.frame(id).high + fence).filter(|&address| address <= HIGHEST_FIXED_FENCE);
        Fencer { function, context: &program.context, fence, fixed_fence }.run(memory);
    }
}

/// What one loop keeps in registers.
struct Plan {
    fetched: BTreeSet<Variable>,
    /// The letters whose stores wait until the loop ends, or until something may read them.
    deferred: BTreeSet<Variable>,
}

struct Fencer<'a> {
    function: &'a mut Function,
    context: &'a Context,
    /// The offset from the frame of the first cell above all variables.
    fence: i64,
    /// An address above the fence wherever the frame lies, if there is a low one.
    fixed_fence: Option<i64>,
}

impl Fencer<'_> {
    fn run(mut self, memory: &MemoryUse) {
        let graph = self.function.graph();
        let mut plans = Vec::new();
        let mut innermost_plan: SecondaryMap<BlockId, Option<usize>> = SecondaryMap::new();
        // For each edge, the letters to store and then the letters to fetch.
        let mut edges: BTreeMap<(BlockId, usize), [BTreeSet<Variable>; 2]> = BTreeMap::new();
        for cycle in graph.loops(MOST_BLOCKS) {
            let Some(plan) = self.plan(&cycle, &graph, memory) else { continue };
            for &from in graph.predecessors[cycle.header].iter().filter(|from| !cycle.body.contains(from)) {
                let entering = graph.successors[from].iter().enumerate().filter(|(_, to)| **to == cycle.header);
                entering.for_each(|(edge, _)| edges.entry((from, edge)).or_default()[1].extend(&plan.fetched));
            }
            for &from in &cycle.body {
                let leaving = graph.successors[from].iter().enumerate().filter(|(_, to)| !cycle.body.contains(to));
                leaving.for_each(|(edge, _)| edges.entry((from, edge)).or_default()[0].extend(&plan.deferred));
                innermost_plan[from] = Some(plans.len());
            }
            plans.push(plan);
        }
        for ((from, edge), [stored, fetched]) in edges {
            let site = self.function.blocks[from].exit.site;
            let code = [self.store_again(&stored, site), self.fetch(&fetched, site)].concat();
            self.function.split_edge(from, edge, code);
        }
        for &block in &graph.order {
            innermost_plan[block].into_iter().for_each(|plan| self.fence_block(block, &plans[plan]));
        }
    }

    fn plan(&self, cycle: &Loop<BlockId>, graph: &Graph<BlockId>, memory: &MemoryUse) -> Option<Plan> {
        let code: Vec<&Instruction> = cycle.body.iter().flat_map(|&block| &self.function.blocks[block].code).collect();
        let (mut fetched, mut stored, mut carried) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for (instruction, variable) in code.iter().filter_map(|&one| Some((one, Variable::of(one)?))) {
            if let Op::Store(_) = instruction.op {
                stored.insert(variable);
            } else {
                fetched.insert(variable);
                carried.extend((!stored.contains(&variable)).then_some(variable));
            }
        }
        // Where the frame moves, a fence on a fetch costs as much as the store that it would save.
        let blocks_deferral = |instruction: &&Instruction| match instruction.op {
            Op::Call { .. } => true,
            Op::Load(access) => access.area == Area::Memory && self.fixed_fence.is_none(),
            _ => false,
        };
        let defers = !memory.is_observed && graph.is_innermost(cycle) && !code.iter().any(blocks_deferral);
        let deferred = if defers { &carried & &stored } else { BTreeSet::new() };
        (code.len() <= MOST_INSTRUCTIONS && !fetched.is_empty()).then_some(Plan { fetched, deferred })
    }

    /// Fetches whose results go unused. They tell `promote` to have these letters in registers here.
    fn fetch(&mut self, variables: &BTreeSet<Variable>, site: SiteId) -> Vec<Instruction> {
        let load = |variable: &Variable| {
            let (access, base) = variable.access(self.context);
            Instruction::new(Op::Load(access), &[base], &[self.function.registers.push(self.context.cell)], site)
        };
        variables.iter().map(load).collect()
    }

    /// Stores of what the letters hold already. They make earlier stores dead.
    fn store_again(&mut self, variables: &BTreeSet<Variable>, site: SiteId) -> Vec<Instruction> {
        let with_store = |(load, variable): (Instruction, &Variable)| {
            let (access, base) = variable.access(self.context);
            let store = Instruction::new(Op::Store(access), &[base, load.outputs[0].into()], &[], site);
            [load, store]
        };
        self.fetch(variables, site).into_iter().zip(variables).flat_map(with_store).collect()
    }

    fn fence_block(&mut self, mut current: BlockId, plan: &Plan) {
        for instruction in std::mem::take(&mut self.function.blocks[current].code) {
            match instruction.op {
                Op::Store(access) if access.area == Area::Memory => {
                    current = self.split(current, instruction, access, plan)
                }
                Op::Load(access) if access.area == Area::Memory && !plan.deferred.is_empty() => {
                    current = self.split(current, instruction, access, plan);
                }
                Op::Call { .. } => {
                    let fetches = self.fetch(&plan.fetched, instruction.site);
                    self.function.blocks[current].code.extend([instruction].into_iter().chain(fetches));
                }
                _ => self.function.blocks[current].code.push(instruction),
            }
        }
    }

    /// Ends `before` with the test of an access, and gives the block where both ways meet again.
    fn split(&mut self, before: BlockId, instruction: Instruction, access: Access, plan: &Plan) -> BlockId {
        let (site, base) = (instruction.site, instruction.inputs[0]);
        let is_its_check =
            |last: &mut Instruction| matches!(last.op, Op::Check(_, Fault::Address)) && last.inputs[0] == base;
        let check = self.function.blocks[before]
            .code
            .pop_if(|last| self.fixed_fence.is_some() && access.offset == 0 && is_its_check(last));
        let (relation, inputs) = self.test(before, base, access.offset, check.is_some(), site);

        let mut cold_code = Vec::from_iter(check);
        cold_code.extend(self.store_again(&plan.deferred, site));
        cold_code.push(instruction.clone());
        let elsewhere = Access { area: Area::Elsewhere, ..access };
        let op = if let Op::Store(_) = instruction.op {
            cold_code.extend(self.fetch(&plan.fetched, site));
            Op::Store(elsewhere)
        } else {
            Op::Load(elsewhere)
        };

        let blocks = &mut self.function.blocks;
        let (exit, is_cold) = (blocks[before].exit.clone(), blocks[before].is_cold);
        let after = blocks.push(Block { code: Vec::new(), exit, is_cold });
        let hot = blocks.push(Block {
            code: vec![Instruction { op, ..instruction }],
            exit: Exit::jump(after, site),
            is_cold,
        });
        let cold = blocks.push(Block { code: cold_code, exit: Exit::jump(after, site), is_cold: true });
        blocks[before].exit = Exit::new(ExitKind::Branch(Test::integers(relation)), &inputs, &[hot, cold], site);
        after
    }

    /// The comparison that shows an address to be above the fence and, if asked, in range too.
    fn test(
        &mut self,
        block: BlockId,
        base: Operand,
        offset: i64,
        with_range: bool,
        site: SiteId,
    ) -> (Relation, [Operand; 2]) {
        let (memory, fence) = (self.context.limits.memory as i64, self.fence);
        let mut add = |y: Operand, x: i64| {
            let sum = self.function.registers.push(Type::Integer);
            self.function.blocks[block].code.push(Instruction::new(
                Op::Binary(Binary::Add),
                &[y, x.into()],
                &[sum],
                site,
            ));
            Operand::from(sum)
        };
        match self.fixed_fence {
            Some(fence) if with_range => (Relation::Below, [add(base, -fence), (memory - fence).max(0).into()]),
            Some(fence) => (Relation::GreaterOrEqual, [base, (fence - offset).into()]),
            None => (Relation::GreaterOrEqual, [base, add(FRAME.into(), fence - offset)]),
        }
    }
}
