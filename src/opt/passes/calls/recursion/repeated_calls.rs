//! Of two equal calls of a pure function, keeps the first.
//!
//! ```text
//! v2 = call macro_F(v1) at frame + 52         v2 = call macro_F(v1) at frame + 52
//! v3 = call macro_F(v1) at frame + 26    →    v4 = add v2, v2
//! v4 = add v2, v3
//! ```
//!
//! It is safe because a pure function leaves nothing that can be seen, and the first call has returned, so the
//! second would too. Only the limit on calls could tell them apart, so the second must not be deeper.

use rustc_hash::FxHashMap;

use crate::ir::BlockId;
use crate::ir::ssa::{Function, Op, Operands, Value};
use crate::ir::stack::Callee;
use crate::opt::analysis::dominators::Dominators;
use crate::opt::analysis::summaries::Summaries;
use crate::opt::edit::substitution::Substitution;

struct KeptCall {
    block: BlockId,
    offset: i64,
    outputs: Vec<Value>,
}

/// Says whether there was any.
pub fn remove(function: &mut Function, summaries: &Summaries) -> bool {
    let is_pure = |op: Op| op.callee().is_some_and(|callee| summaries.is_pure(callee));
    if function.instructions().filter(|instruction| is_pure(instruction.op)).count() < 2 {
        return false;
    }
    let dominators = Dominators::new(&function.graph());
    let mut earlier: FxHashMap<(Callee, Operands), Vec<KeptCall>> = FxHashMap::default();
    let mut substitution = Substitution::default();
    for &block in &dominators.preorder {
        function.blocks[block].code.retain(|instruction| {
            let (Op::Call(call), true) = (instruction.op, is_pure(instruction.op)) else { return true };
            let inputs = instruction.inputs.iter().map(|&input| substitution.resolve(input)).collect();
            let equals = earlier.entry((call.callee, inputs)).or_default();
            let serves = |kept: &&KeptCall| dominators.dominates(kept.block, block) && kept.offset >= call.offset;
            let Some(first) = equals.iter().find(serves) else {
                equals.push(KeptCall { block, offset: call.offset, outputs: instruction.outputs.to_vec() });
                return true;
            };
            for (&output, &known) in instruction.outputs.iter().zip(&first.outputs) {
                substitution.replace(output, known.into());
            }
            false
        });
    }
    substitution.apply(function);
    !substitution.is_empty()
}
