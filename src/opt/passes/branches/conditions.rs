//! Short-circuit evaluation. Mouse writes "or" as a sum of comparisons, and "and" as their product.
//! This gives each comparison a branch of its own, so that the first can settle the matter and
//! range analysis can learn from both.
//!
//! ```text
//! v5 = multiply v3, v4                 if v3 > 0 then b3 else b2
//! if v5 > 0 then b1 else b2    →     b3:
//!                                      if v4 > 0 then b1 else b2
//! ```
//!
//! It is safe because both comparisons have been made already, with whatever checks their operands
//! need, and a few sums and products of 0 and 1 cannot wrap.

use crate::ir::BlockId;
use crate::ir::arithmetic::Relation;
use crate::ir::ssa::{Area, Edge, Exit, ExitKind, Function, Op, Operand, Origin};
use crate::opt::analysis::definitions::Definitions;
use crate::opt::passes::values::simplify::is_truth;

/// How deeply sums and products may nest.
const DEEPEST: usize = 4;

/// Leaves alone the branches that if-conversion may be able to do without.
pub fn run(function: &mut Function) -> bool {
    split(function, |function, definitions, exit| {
        !meet_at_once(function, exit) || is_costly(definitions, exit.inputs[0])
    })
}

pub fn split(function: &mut Function, is_wanted: impl Fn(&Function, &Definitions, &Exit) -> bool) -> bool {
    let definitions = Definitions::new(function);
    let mut changed = false;
    for id in function.blocks.keys() {
        let exit = &function.blocks[id].exit;
        let (&ExitKind::Branch(relation), &[truth, Operand::Integer(0)]) = (&exit.kind, &exit.inputs[..]) else {
            continue;
        };
        if !is_truth(&definitions, truth, DEEPEST) || !is_wanted(function, &definitions, exit) {
            continue;
        }
        let edges = match relation {
            Relation::Greater | Relation::NotEqual => [exit.edges[0].clone(), exit.edges[1].clone()],
            Relation::Equal => [exit.edges[1].clone(), exit.edges[0].clone()],
            _ => continue,
        };
        let circuit =
            ShortCircuit { definitions: &definitions, origin: exit.origin, is_cold: function.blocks[id].is_cold };
        function.blocks[id].exit = circuit.branch_on(function, truth, edges);
        changed = true;
    }
    changed
}

struct ShortCircuit<'a> {
    definitions: &'a Definitions,
    origin: Origin,
    is_cold: bool,
}

impl ShortCircuit<'_> {
    /// The first of a chain of branches that ends in `then` or in `otherwise`.
    fn branch_on(&self, function: &mut Function, truth: Operand, [then, otherwise]: [Edge; 2]) -> Exit {
        let Some((op @ (Op::ADD | Op::MULTIPLY), &[first, second])) = self.definitions.operation(truth) else {
            return Exit::branch(Relation::Greater, [truth, 0.into()], [then, otherwise], self.origin);
        };
        let undecided = function.add_block();
        function.blocks[undecided].is_cold = self.is_cold;
        function.blocks[undecided].exit = self.branch_on(function, second, [then.clone(), otherwise.clone()]);
        let edges = if op == Op::ADD { [then, undecided.into()] } else { [undecided.into(), otherwise] };
        self.branch_on(function, first, edges)
    }
}

/// Whether a condition has more than two comparisons, or its second is slow: it divides, or takes the
/// several instructions that equality to a double does.
fn is_costly(definitions: &Definitions, truth: Operand) -> bool {
    let compared = |part| match definitions.operation(part) {
        Some((Op::Compare(_), sides)) => Some(sides),
        _ => None,
    };
    let Some((Op::ADD | Op::MULTIPLY, &[first, second])) = definitions.operation(truth) else { return false };
    let (Some(_), Some(sides)) = (compared(first), compared(second)) else { return true };
    if let Some((Op::Compare(Relation::Equal | Relation::NotEqual), [_, Operand::Double(_)])) =
        definitions.operation(second)
    {
        return true;
    }
    sides.iter().any(|&side| definitions.operation(side).is_some_and(|(op, _)| op.is_division()))
}

/// Whether the two ways of a branch meet after a few instructions that can all become selects.
fn meet_at_once(function: &Function, exit: &Exit) -> bool {
    let after = |id: BlockId| {
        let block = &function.blocks[id];
        let is_simple = |op: Op| op.is_pure() || op.access().is_some_and(|access| access.area == Area::Letter);
        let is_short_arm = block.exit.kind == ExitKind::Jump && block.code.iter().all(|one| is_simple(one.op));
        if is_short_arm { block.exit.edges[0].target } else { id }
    };
    let (one, other) = (exit.edges[0].target, exit.edges[1].target);
    after(one) == other || after(other) == one || after(one) == after(other)
}
