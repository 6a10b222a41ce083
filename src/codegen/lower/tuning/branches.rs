//! Faster tests of an index, and jump tables.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};

use super::{Heuristic, Tuner};
use crate::codegen::lower::emitter::Emitter;
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Branch, Edge, Op, Operand, Test};

/// Two comparisons cost no more than a table's test of the range and its indirect jump.
const FEWEST_TABLE_CASES: usize = 3;
/// A jump table may have this many entries for each case. At 4 bytes an entry, that is about the
/// size of the comparison and the jump that a case would need.
const SPARSEST_TABLE: u64 = 4;
/// A range is taken for that of an index if at most one part in so many lies below 0. It is a guess.
const PARTS_PER_NEGATIVE: i64 = 4;
/// A larger constant does not fit a comparison of x86_64, and to make it costs what the addition did.
const WIDEST_RANGE: i64 = i32::MAX as i64;

impl Tuner<'_> {
    pub(super) fn branch(&self, emitter: &mut Emitter<'_>, branch: Branch<'_>) {
        let seldom_fails = self.function.blocks[branch.otherwise.target].is_cold;
        if self.is_hot && seldom_fails && self.may_use(Heuristic::NaturalIndices) {
            self.pass_if_natural(emitter, branch.test, branch.then);
        }
        let holds = self.test(emitter, branch.test);
        emitter.branch(holds, branch);
    }

    /// The test of a range that begins below 0 takes an addition. An index is seldom negative, so
    /// this tries the range from 0 first, and goes on in a cold block for the whole test.
    fn pass_if_natural(&self, emitter: &mut Emitter<'_>, test: Test, passed: &Edge) {
        let Test { left: sum, relation: Relation::Below, right: Operand::Integer(width) } = test else { return };
        let Some((index, below @ 1..)) = self.definitions.as_offset(sum) else { return };
        let is_difference = matches!(self.definitions.operation(index), Some((Op::SUBTRACT, _)));
        if is_difference || below > width / PARTS_PER_NEGATIVE || width > WIDEST_RANGE {
            return;
        }
        let index = emitter.value(index);
        let is_natural = emitter.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, index, width - below);
        let arguments = emitter.block_arguments(passed);
        let doubtful = emitter.new_block(true);
        emitter.builder.ins().brif(is_natural, emitter.labels[passed.target], &arguments, doubtful, &[]);
        emitter.builder.switch_to_block(doubtful);
        emitter.is_cold = true;
        // The back end would leave the sum where it was first made.
        let cold_sum = emitter.builder.ins().iadd_imm_s(index, below);
        if let Some(sum) = sum.value().filter(|&sum| self.uses[sum] == 1) {
            emitter.define(sum, cold_sum);
        }
    }

    /// Lowers a switch to one table if its cases lie close together, and says whether they do.
    pub(super) fn try_jump_table(&self, emitter: &mut Emitter<'_>, on: Operand, cases: &[i64], edges: &[Edge]) -> bool {
        let lowest = cases.iter().copied().min().unwrap_or(0);
        let width = cases.iter().map(|case| case.abs_diff(lowest)).max().unwrap_or(0);
        let is_dense = cases.len() >= FEWEST_TABLE_CASES && width < SPARSEST_TABLE * cases.len() as u64;
        if !is_dense || !self.may_use(Heuristic::JumpTables) {
            return false;
        }
        emitter.switch(on, edges, |emitter, on, targets, otherwise| {
            let mut entries = vec![otherwise; width as usize + 1];
            for (case, &target) in cases.iter().zip(targets) {
                entries[case.abs_diff(lowest) as usize] = target;
            }
            let index = if lowest == 0 { on } else { emitter.builder.ins().iadd_imm_s(on, lowest.wrapping_neg()) };
            leave_if_outside(emitter, index, entries.len(), otherwise);

            let graph = &mut emitter.builder.func.dfg;
            let entries: Vec<_> = entries.into_iter().map(|target| graph.block_call(target, &[])).collect();
            // No index is outside by now, so any of the targets will do as the default.
            let table = JumpTableData::new(graph.block_call(targets[0], &[]), &entries);
            let table = emitter.builder.create_jump_table(table);
            let index = emitter.builder.ins().ireduce(I32, index);
            emitter.builder.ins().br_table(index, table);
        });
        true
    }
}

/// `br_table` looks only at 32 bits, so the whole index is tested first.
fn leave_if_outside(emitter: &mut Emitter<'_>, index: Value, length: usize, otherwise: Block) {
    let is_outside = emitter.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, index, length as i64);
    let inside = emitter.new_block(false);
    emitter.builder.ins().brif(is_outside, otherwise, &[], inside, &[]);
    emitter.builder.switch_to_block(inside);
}
