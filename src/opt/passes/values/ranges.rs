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
use crate::ir::ssa::{Area, Bound, Conversion, Exit, Function, Instruction, Op, Operand, Target, Type};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::ranges::{self, Facts, Visitor};
use crate::opt::edit::substitution::Substitution;
use crate::opt::passes::environment::{Change, Environment};

enum Rewrite {
    Remove,
    /// Its result is this operand.
    Replace(Operand),
    Become(Op),
}

struct Findings<'a> {
    function: &'a Function,
    instructions: Vec<(BlockId, usize, Rewrite)>,
    /// The exits that always take the edge of this index.
    exits: Vec<(BlockId, usize)>,
}

pub fn run(function: &mut Function, flow: &ControlFlow, environment: Environment<'_>) -> Change {
    let mut findings = Findings { function, instructions: Vec::new(), exits: Vec::new() };
    ranges::analyse(function, flow, environment.context, &mut findings);
    let Findings { instructions, exits, .. } = findings;
    // What is known of an access's cells leaves nothing to clean up.
    let is_note = |rewrite: &Rewrite| matches!(rewrite, Rewrite::Become(op) if op.access().is_some());
    let change = if exits.is_empty() && instructions.iter().all(|(_, _, rewrite)| is_note(rewrite)) {
        Change::Tidy.when(!instructions.is_empty())
    } else {
        Change::NeedsCleanUp
    };

    let mut substitution = Substitution::default();
    for (block, index, rewrite) in instructions.into_iter().rev() {
        let code = &mut function.blocks[block].code;
        match rewrite {
            Rewrite::Remove => drop(code.remove(index)),
            Rewrite::Replace(operand) => substitution.replace(code.remove(index).output(), operand),
            Rewrite::Become(op) => code[index].op = op,
        }
    }
    substitution.apply(function);
    for (block, taken) in exits {
        let exit = &mut function.blocks[block].exit;
        *exit = Exit::jump(exit.edges.swap_remove(taken), exit.origin);
    }
    change
}

impl Visitor for Findings<'_> {
    fn instruction(&mut self, facts: &Facts<'_>, block: BlockId, index: usize) {
        if let Some(rewrite) = improve(self.function, &self.function.blocks[block].code[index], facts) {
            self.instructions.push((block, index, rewrite));
        }
    }

    fn exit(&mut self, facts: &Facts<'_>, block: BlockId) {
        if let Some(branch) = self.function.blocks[block].exit.as_branch()
            && let Some(holds) = facts.decide(branch.test)
        {
            self.exits.push((block, usize::from(!holds)));
        }
    }
}

fn improve(function: &Function, instruction: &Instruction, facts: &Facts<'_>) -> Option<Rewrite> {
    let gives_integer = instruction.op.is_pure() && function.types[instruction.output()] == Type::Integer;
    if gives_integer && let Some(constant) = facts.result(instruction).constant() {
        return Some(Rewrite::Replace(constant.into()));
    }
    if let Some(check) = instruction.as_check() {
        return facts.decide(check.test)?.then_some(Rewrite::Remove);
    }
    if let Some(Bound { operand, interval }) = instruction.as_guard() {
        return improve_guard(interval, facts.range(operand));
    }
    if let Some(select) = instruction.as_select() {
        return Some(Rewrite::Replace(if facts.decide(select.test)? { select.then } else { select.otherwise }));
    }
    // An index that counts from a pointer says nothing of the cell.
    if let Some(Target { access, index, pointer: None }) = instruction.target()
        && matches!(access.area, Area::Memory | Area::Fenced | Area::Array)
    {
        let mut op = instruction.op;
        op.access_mut()?.cells = facts.range(index).shifted(access.offset)?.meet(access.cells)?;
        return (op != instruction.op).then_some(Rewrite::Become(op));
    }
    match (instruction.op, &instruction.inputs[..]) {
        (Op::Convert(Conversion::Wrap(bits)), &[x]) if Interval::of_cell(bits).includes(facts.range(x)) => {
            Some(Rewrite::Replace(x))
        }
        (Op::Binary(binary @ (Binary::Divide | Binary::Remainder)) | Op::Unsigned(binary, _), &[y, x])
            if gives_integer =>
        {
            let bits = facts.unsigned_bits(y, x)?;
            let is_no_better = matches!(instruction.op, Op::Unsigned(_, earlier) if earlier <= bits);
            if is_no_better { None } else { Some(Rewrite::Become(Op::Unsigned(binary, bits))) }
        }
        _ => None,
    }
}

/// A guard loses each side that its operand is known to keep to.
fn improve_guard(interval: Interval, known: Interval) -> Option<Rewrite> {
    let low = if known.low >= interval.low { i64::MIN } else { interval.low };
    let high = if known.high <= interval.high { i64::MAX } else { interval.high };
    match Interval::new(low, high) {
        Interval::ALL => Some(Rewrite::Remove),
        needed if needed == interval => None,
        needed => Some(Rewrite::Become(Op::Guard(needed))),
    }
}
