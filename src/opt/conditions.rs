//! Mouse writes "or" as a sum of comparisons, and "and" as their product. This gives each
//! comparison a branch of its own, so that the first can settle the matter and `ranges` can learn
//! from both. Needs `simplify`.

use super::simplify;
use crate::ir::BlockId;
use crate::ir::arithmetic::{Binary, Relation};
use crate::ir::register::{Block, Conversion, Exit, ExitKind, Function, Instruction, Op, Operand, Program, Test};

/// How deeply sums and products may nest. Within that, none can wrap.
const DEEPEST: usize = 4;

pub fn split(program: &mut Program) {
    for function in program.routines.values_mut() {
        let blocks_before = function.blocks.len();
        function.blocks.keys().for_each(|id| _ = split_branch(function, id));
        if function.blocks.len() > blocks_before {
            simplify::function(function);
        }
    }
}

enum Condition {
    Comparison(Operand),
    Or(Box<[Self; 2]>),
    And(Box<[Self; 2]>),
}

impl Condition {
    /// What an input of `code[index]` is made of, if its parts still stand at the end of the code.
    fn of(code: &[Instruction], index: usize, operand: Operand, depth: usize) -> Option<Self> {
        let register = operand.register()?;
        let at = code.iter().rposition(|one| one.outputs.contains(&register)).filter(|&at| at < index)?;
        let part = |which: usize| Self::of(code, at, code[at].inputs[which], depth.checked_sub(1)?);
        match code[at].op {
            Op::Compare(_) => Some(Self::Comparison(operand)),
            Op::Convert(Conversion::ToDouble) => part(0),
            Op::Binary(Binary::Add) => Some(Self::Or([part(0)?, part(1)?].into())),
            Op::Binary(Binary::Multiply) => Some(Self::And([part(0)?, part(1)?].into())),
            _ => None,
        }
    }

    /// The first of a chain of branches that ends at `then` or at `otherwise`.
    fn exit(&self, function: &mut Function, from: BlockId, [then, otherwise]: [BlockId; 2]) -> Exit {
        let (site, is_cold) = (function.blocks[from].exit.site, function.blocks[from].is_cold);
        match self {
            &Self::Comparison(truth) => {
                let is_true = ExitKind::Branch(Test::integers(Relation::Greater));
                Exit::new(is_true, &[truth, 0.into()], &[then, otherwise], site)
            }
            Self::Or(parts) | Self::And(parts) => {
                let exit = parts[1].exit(function, from, [then, otherwise]);
                let second = function.blocks.push(Block { code: Vec::new(), exit, is_cold });
                let targets = if let Self::Or(_) = self { [then, second] } else { [second, otherwise] };
                parts[0].exit(function, from, targets)
            }
        }
    }
}

fn split_branch(function: &mut Function, id: BlockId) -> Option<()> {
    let Block { code, exit, .. } = &function.blocks[id];
    let (ExitKind::Branch(test), &[truth, Operand::Constant(0)], &[then, otherwise]) =
        (&exit.kind, &exit.inputs[..], &exit.targets[..])
    else {
        return None;
    };
    let targets = match test.relation {
        // `selects` may be able to do without any branch there.
        _ if meet_at_once(function, then, otherwise) => return None,
        Relation::Greater => [then, otherwise],
        Relation::Equal => [otherwise, then],
        _ => return None,
    };
    let condition = Condition::of(code, code.len(), truth, DEEPEST)?;
    function.blocks[id].exit = condition.exit(function, id, targets);
    Some(())
}

fn meet_at_once(function: &Function, one: BlockId, other: BlockId) -> bool {
    let after = |id: BlockId| if let [next] = function.blocks[id].exit.targets[..] { next } else { id };
    after(one) == other || after(other) == one || after(one) == after(other)
}
