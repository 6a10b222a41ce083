//! Value range propagation: uses what range analysis knows.
//!
//! ```text
//! b1(v1):                       ; v1 is in 0..99
//!   guard v1 in -974..33553431
//!   v2 = divide v1, 3                →    v2 = unsigned 7 divide v1, 3
//!   store fenced[v1 + 1000], v2           store fenced[v1 + 1000 in 1000..1099], v2
//! ```
//!
//! It drops checks, guards and branches that can go only one way, and the side of a guard that
//! cannot fail. It finds divisions without signs and narrow cells that need no wrapping, and notes on
//! each access which cells it can reach, for alias analysis.
//!
//! It is safe because each interval holds on every path to the place where it is used.

use crate::ir::BlockId;
use crate::ir::arithmetic::Binary;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Conversion, Exit, ExitKind, Function, Instruction, Op, Operand, Type};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::ranges::{self, Facts, Visitor, unsigned_bits};
use crate::opt::edit::substitution::Substitution;
use crate::opt::passes::environment::Environment;

enum Change {
    Remove,
    /// Its result is this operand.
    Replace(Operand),
    Become(Op),
}

struct Changes<'a> {
    function: &'a Function,
    instructions: Vec<(BlockId, usize, Change)>,
    /// The exits that always take the edge of this index.
    exits: Vec<(BlockId, usize)>,
}

pub fn run(function: &mut Function, environment: Environment<'_>) -> bool {
    let mut changes = Changes { function, instructions: Vec::new(), exits: Vec::new() };
    ranges::analyse(function, &ControlFlow::new(function), environment.context, &mut changes);
    let Changes { instructions, exits, .. } = changes;
    // What is known of an access's cells leaves nothing to clean up.
    let is_note = |change: &Change| matches!(change, Change::Become(op) if op.access().is_some());
    let changed = !exits.is_empty() || instructions.iter().any(|(_, _, change)| !is_note(change));

    let mut substitution = Substitution::default();
    for (block, index, change) in instructions.into_iter().rev() {
        let code = &mut function.blocks[block].code;
        match change {
            Change::Remove => drop(code.remove(index)),
            Change::Replace(operand) => substitution.replace(code.remove(index).outputs[0], operand),
            Change::Become(op) => code[index].op = op,
        }
    }
    substitution.apply(function);
    for (block, taken) in exits {
        let exit = &mut function.blocks[block].exit;
        *exit = Exit::jump(exit.edges.swap_remove(taken), exit.origin);
    }
    changed
}

impl Visitor for Changes<'_> {
    fn instruction(&mut self, facts: &Facts<'_>, block: BlockId, index: usize) {
        if let Some(change) = improve(self.function, &self.function.blocks[block].code[index], facts) {
            self.instructions.push((block, index, change));
        }
    }

    fn exit(&mut self, facts: &Facts<'_>, block: BlockId) {
        let exit = &self.function.blocks[block].exit;
        if let ExitKind::Branch(relation) = exit.kind
            && let Some(holds) = facts.decide(relation, exit.inputs[0], exit.inputs[1])
        {
            self.exits.push((block, usize::from(!holds)));
        }
    }
}

fn improve(function: &Function, instruction: &Instruction, facts: &Facts<'_>) -> Option<Change> {
    let inputs = &instruction.inputs;
    let gives_integer = instruction.op.is_pure() && function.types[instruction.outputs[0]] == Type::Integer;
    if gives_integer && let Some(constant) = facts.result(instruction).constant() {
        return Some(Change::Replace(constant.into()));
    }
    let known = facts.range(*inputs.first()?);
    match instruction.op {
        Op::Check(relation, _) if facts.decide(relation, inputs[0], inputs[1])? => Some(Change::Remove),
        Op::Guard(interval) if interval.includes(known) => Some(Change::Remove),
        Op::Guard(interval) if known.low >= interval.low => {
            Some(Change::Become(Op::Guard(Interval::new(i64::MIN, interval.high))))
        }
        Op::Guard(interval) if known.high <= interval.high => {
            Some(Change::Become(Op::Guard(Interval::new(interval.low, i64::MAX))))
        }
        Op::Select(relation) => {
            Some(Change::Replace(inputs[if facts.decide(relation, inputs[0], inputs[1])? { 2 } else { 3 }]))
        }
        Op::Convert(Conversion::Wrap(bits)) if Interval::of_cell(bits).includes(known) => {
            Some(Change::Replace(inputs[0]))
        }
        Op::Binary(binary @ (Binary::Divide | Binary::Remainder)) | Op::Unsigned(binary, _) if gives_integer => {
            let bits = unsigned_bits(known, inputs[1], facts.range(inputs[1]))?;
            let is_no_better = matches!(instruction.op, Op::Unsigned(_, earlier) if earlier <= bits);
            if is_no_better { None } else { Some(Change::Become(Op::Unsigned(binary, bits))) }
        }
        Op::Load(access) | Op::Store(access) if matches!(access.area, Area::Memory | Area::Fenced | Area::Array) => {
            // An index that counts from a pointer says nothing of the cell.
            if inputs.len() + instruction.outputs.len() > 2 {
                return None;
            }
            let mut op = instruction.op;
            op.access_mut()?.cells = known.shifted(access.offset)?.meet(access.cells)?;
            Some(Change::Become(op))
        }
        _ => None,
    }
}
