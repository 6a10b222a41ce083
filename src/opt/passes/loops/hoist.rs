//! Loop-invariant code motion: what gives the same result in every iteration moves to the preheader.
//!
//! ```text
//!                                          v3 = multiply v1, v2
//! b1: v3 = multiply v1, v2                 guard v3 in 26..33554431
//!     guard v3 in 26..33554431        →    v4 = load fenced[v3]
//!     v4 = load fenced[v3]               b1: …
//! ```
//!
//! It is safe although the loop might have left before it reached the instruction. Most pure operations
//! do no harm, and a guard may always fail early. A load or a division could trap, and a check could
//! report an error that never happens, so each of them moves only under a guard of its own. A load
//! also needs that nothing in the loop may write its cell.

use crate::ir::BlockId;
use crate::ir::arithmetic::Relation;
use crate::ir::interval::Interval;
use crate::ir::ssa::{Access, Area, Conversion, Function, Instruction, Op, Operand, Target, Test, Type};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Homes;
use crate::opt::analysis::effects::Effects;
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::builder::Builder;
use crate::opt::passes::environment::{Change, Environment};

pub fn run(function: &mut Function, flow: &ControlFlow, environment: Environment<'_>) -> Change {
    if flow.loops.is_empty() {
        return Change::None;
    }
    let effects = environment.effects(function);
    let mut homes = Homes::new(function);
    let mut change = Change::None;
    for natural_loop in flow.loops.all() {
        let Some(preheader) = flow.preheader(natural_loop) else { continue };
        let writers = natural_loop
            .instructions(function)
            .filter(|instruction| instruction.op.has_side_effect())
            .cloned()
            .collect();
        let can_guard = function.blocks[preheader].can_end_in_guard();
        let hoister =
            Hoister { flow, natural_loop, effects, writers, can_guard, has_calls: natural_loop.has_calls(function) };
        for &block in &natural_loop.blocks {
            let mut kept = Vec::new();
            for instruction in std::mem::take(&mut function.blocks[block].code) {
                let is_invariant = |&input: &Operand| homes.is_invariant(input, &flow.loops, natural_loop);
                if !instruction.inputs.iter().all(is_invariant) || !hoister.should_move(function, block, &instruction) {
                    kept.push(instruction);
                    continue;
                }
                let mut builder = Builder::at_end(function, preheader);
                let first_new = builder.function.blocks[preheader].code.len();
                append_guarded(&mut builder, instruction);
                change = Change::NeedsCleanUp;
                for &output in function.blocks[preheader].code[first_new..].iter().flat_map(|moved| &moved.outputs) {
                    homes.set(output, preheader);
                }
            }
            function.blocks[block].code = kept;
        }
    }
    change
}

struct Hoister<'a> {
    flow: &'a ControlFlow,
    natural_loop: &'a Loop,
    effects: Effects<'a>,
    writers: Vec<Instruction>,
    can_guard: bool,
    has_calls: bool,
}

impl Hoister<'_> {
    /// Whether an instruction whose inputs are invariant can move, and gains by that.
    fn should_move(&self, function: &Function, block: BlockId, instruction: &Instruction) -> bool {
        let always_runs = self.flow.runs_every_iteration(self.natural_loop, block);
        if function.blocks[block].is_cold {
            return false;
        }
        if instruction.can_run_anywhere() {
            // A moved value takes a register all through the loop, or a place in memory across a call.
            let is_cheap =
                matches!(instruction.op, Op::ADD | Op::SUBTRACT | Op::Compare(_) | Op::Convert(Conversion::ToInteger));
            let is_crowded = self.has_calls || !self.natural_loop.is_innermost;
            return match instruction.op {
                Op::TO_DOUBLE => !is_crowded,
                _ if is_cheap => always_runs || !is_crowded,
                _ => true,
            };
        }
        if !always_runs || !self.can_guard {
            return false;
        }
        match instruction.op {
            Op::Guard(_) => true,
            Op::Check(..) => !self.has_calls,
            Op::Load(Access { area: Area::Fenced | Area::Array, .. }) => {
                let location = self.effects.location(function, instruction).expect("it is a load");
                !self.writers.iter().any(|writer| self.effects.may_write(function, writer, &location))
            }
            op => op.is_division() && (op == Op::DIVIDE || function.types[instruction.output()] == Type::Integer),
        }
    }
}

/// Adds an instruction to the preheader, after a guard that it cannot trap there.
fn append_guarded(builder: &mut Builder<'_>, instruction: Instruction) {
    builder.origin = instruction.origin;
    if let Some(check) = instruction.as_check() {
        return builder.guard_that(check.test);
    }
    if let Some(Target { access, index, .. }) = instruction.target() {
        let cell = builder.add(index, access.offset);
        builder.guard(cell, access.cells);
    }
    if let Some(divisor) = instruction.divisor().filter(|_| !instruction.can_run_anywhere()) {
        match instruction.op {
            Op::Unsigned(_, bits) => builder.guard(divisor, Interval::new(1, i64::MAX >> (63 - bits))),
            _ if builder.function.type_of(divisor) == Type::Double => {}
            _ => builder.guard_that(Test::new(divisor, Relation::NotEqual, 0)),
        }
    }
    builder.push(instruction);
}
