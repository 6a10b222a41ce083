//! Branches and switches, and the order in which their targets are laid out.
//!
//! Cranelift lays out blocks in reverse postorder, which puts a branch's second target first. It
//! also guesses the loops from that order. So the way that stays in a loop has to be the second,
//! or else the code after the loop lands in the middle of it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, JumpTableData, Value};
use cranelift_entity::PrimaryMap;
use cranelift_frontend::Switch;

use super::emitter::Emitter;
use crate::ir::BlockId;
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Edge, Op, Operand};
use crate::opt::analysis::loops::Loops;

/// A jump table may have this many entries for each case.
const SPARSEST_TABLE: u64 = 4;

/// Where an exit stands, and where its edges lead.
pub struct Surroundings<'a> {
    /// The block of Cranelift's at which each of ours begins.
    pub labels: &'a PrimaryMap<BlockId, ir::Block>,
    pub loops: &'a Loops,
    pub from: BlockId,
}

impl Surroundings<'_> {
    fn leaves_loop(&self, edge: &Edge) -> bool {
        self.loops.is_exit(self.from, edge.target)
    }
}

impl Emitter<'_> {
    fn block_arguments(&mut self, edge: &Edge) -> Vec<BlockArg> {
        edge.arguments.iter().map(|&argument| self.value(argument).into()).collect()
    }

    pub fn jump(&mut self, edge: &Edge, at: &Surroundings<'_>) {
        let arguments = self.block_arguments(edge);
        self.builder.ins().jump(at.labels[edge.target], &arguments);
    }

    pub fn branch(&mut self, relation: Relation, inputs: &[Operand], edges: &[Edge], at: &Surroundings<'_>) {
        if let (Relation::Below, true) = (relation, self.is_hot && self.function.blocks[edges[1].target].is_cold) {
            self.pass_if_natural(inputs, &edges[0], at);
        }
        let mut edges = [&edges[0], &edges[1]];
        let holds = self.test(relation, inputs);
        let is_cold = edges.map(|edge| self.function.blocks[edge.target].is_cold);
        if at.leaves_loop(edges[1]) && !at.leaves_loop(edges[0]) && !is_cold[1] && self.invert(holds) {
            edges.reverse();
        }

        // An edge that is rare, or has work to do, gets a block of its own, out of the other's way.
        let mut detours = Vec::new();
        let [then, otherwise] = edges.map(|edge| {
            let is_cold = self.function.blocks[edge.target].is_cold;
            let makes_double = edge.arguments.iter().any(|argument| matches!(argument, Operand::Double(_)));
            if is_cold || makes_double || at.leaves_loop(edge) {
                let detour = self.new_block(is_cold);
                detours.push((detour, edge));
                (detour, Vec::new())
            } else {
                (at.labels[edge.target], self.block_arguments(edge))
            }
        });
        self.builder.ins().brif(holds, then.0, &then.1, otherwise.0, &otherwise.1);
        for (detour, edge) in detours {
            self.builder.switch_to_block(detour);
            self.jump(edge, at);
        }
    }

    /// The test of a range that begins below 0 takes an addition. An index is seldom negative, so
    /// this tries the range from 0 first, and goes on in a cold block for the whole test.
    fn pass_if_natural(&mut self, inputs: &[Operand], passed: &Edge, at: &Surroundings<'_>) {
        let (Some((index, below @ 1..)), Operand::Integer(width)) = (self.definitions.as_offset(inputs[0]), inputs[1])
        else {
            return;
        };
        let is_difference = matches!(self.definitions.operation(index), Some((Op::SUBTRACT, _)));
        if is_difference || width / 4 < below || width > i32::MAX.into() {
            return;
        }
        let index = self.value(index);
        let is_natural = self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, index, width - below);
        let arguments = self.block_arguments(passed);
        let doubtful = self.new_block(true);
        self.builder.ins().brif(is_natural, at.labels[passed.target], &arguments, doubtful, &[]);
        self.builder.switch_to_block(doubtful);
        self.is_cold = true;
        // The back end would leave the sum where it was first made.
        let sum = self.builder.ins().iadd_imm_s(index, below);
        if let Some(value) = inputs[0].value().filter(|&value| self.uses[value] == 1) {
            self.values[value] = Some(sum);
        }
    }

    /// The targets of a switch take no arguments, so an edge that has any gets a block of its own.
    pub fn switch(&mut self, on: Operand, cases: &[i64], edges: &[Edge], at: &Surroundings<'_>) {
        let mut targets = Vec::new();
        for edge in edges {
            targets.push(if edge.arguments.is_empty() { at.labels[edge.target] } else { self.new_block(false) });
        }
        let on = self.value(on);
        let lowest = cases.iter().copied().min().unwrap_or(0);
        let width = cases.iter().map(|case| case.abs_diff(lowest)).max().unwrap_or(0);
        if cases.len() > 2 && width < SPARSEST_TABLE * cases.len() as u64 {
            self.jump_table(on, lowest, width as usize + 1, cases, &targets);
        } else {
            // This searches among the cases by halves.
            let mut switch = Switch::new();
            for (&case, &target) in cases.iter().zip(&targets) {
                switch.set_entry(case.cast_unsigned().into(), target);
            }
            switch.emit(&mut self.builder, on, targets[cases.len()]);
        }
        for (edge, target) in edges.iter().zip(targets).filter(|(edge, _)| !edge.arguments.is_empty()) {
            self.builder.switch_to_block(target);
            self.jump(edge, at);
        }
    }

    /// The last of the targets is for any other value.
    fn jump_table(&mut self, on: Value, lowest: i64, length: usize, cases: &[i64], targets: &[ir::Block]) {
        let otherwise = targets[cases.len()];
        let index = if lowest == 0 { on } else { self.builder.ins().iadd_imm_s(on, lowest.wrapping_neg()) };
        let is_outside = self.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, index, length as i64);
        let inside = self.new_block(false);
        self.builder.ins().brif(is_outside, otherwise, &[], inside, &[]);
        self.builder.switch_to_block(inside);

        let mut entries = vec![otherwise; length];
        for (case, &target) in cases.iter().zip(targets) {
            entries[case.abs_diff(lowest) as usize] = target;
        }
        let graph = &mut self.builder.func.dfg;
        let entries: Vec<_> = entries.into_iter().map(|target| graph.block_call(target, &[])).collect();
        let table = JumpTableData::new(graph.block_call(targets[0], &[]), &entries);
        let table = self.builder.create_jump_table(table);
        let index = self.builder.ins().ireduce(I32, index);
        self.builder.ins().br_table(index, table);
    }
}
