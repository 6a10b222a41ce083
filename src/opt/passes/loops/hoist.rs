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
use crate::ir::ssa::{Area, Conversion, Function, Instruction, Op, Operand, Type};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::homes;
use crate::opt::analysis::effects::Effects;
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::blocks::add_preheaders;
use crate::opt::edit::builder::Builder;
use crate::opt::passes::environment::Environment;

pub fn run(function: &mut Function, environment: Environment<'_>) -> bool {
    let flow = add_preheaders(function);
    let effects = environment.effects(function);
    let mut homes = homes(function);
    let mut changed = false;
    for natural_loop in flow.loops.all() {
        let Some(preheader) = flow.preheader(natural_loop) else { continue };
        let writers = natural_loop
            .instructions(function)
            .filter(|instruction| instruction.op.has_side_effect())
            .cloned()
            .collect();
        let can_guard = function.blocks[preheader].can_end_in_guard();
        let hoister = Hoister {
            flow: &flow,
            natural_loop,
            effects,
            writers,
            can_guard,
            has_calls: natural_loop.has_calls(function),
        };
        for &block in &natural_loop.blocks {
            let mut kept = Vec::new();
            for instruction in std::mem::take(&mut function.blocks[block].code) {
                let mut input_homes = instruction.inputs.iter().filter_map(|input| homes[input.value()?]);
                if input_homes.any(|home| flow.loops.contains(natural_loop, home))
                    || !hoister.should_move(function, block, &instruction)
                {
                    kept.push(instruction);
                    continue;
                }
                let mut builder = Builder::at_end(function, preheader);
                let first_new = builder.function.blocks[preheader].code.len();
                append_guarded(&mut builder, instruction);
                changed = true;
                for &output in function.blocks[preheader].code[first_new..].iter().flat_map(|moved| &moved.outputs) {
                    homes[output] = Some(preheader);
                }
            }
            function.blocks[block].code = kept;
        }
    }
    changed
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
            Op::Load(access) if matches!(access.area, Area::Fenced | Area::Array) && instruction.inputs.len() == 1 => {
                let location = self.effects.location(function, instruction).expect("it is a load");
                !self.writers.iter().any(|writer| self.effects.may_write(function, writer, &location))
            }
            op => op.is_division() && (op == Op::DIVIDE || function.type_of(instruction.inputs[0]) == Type::Integer),
        }
    }
}

/// Adds an instruction to the preheader, after a guard that it cannot trap there.
fn append_guarded(builder: &mut Builder<'_>, instruction: Instruction) {
    builder.origin = instruction.origin;
    let inputs = &instruction.inputs;
    match instruction.op {
        _ if instruction.can_run_anywhere() => {}
        Op::Check(relation, _) => return builder.guard_that(relation, inputs[0], inputs[1]),
        Op::Load(access) => {
            let cell = builder.add(inputs[0], access.offset);
            builder.guard(cell, access.cells);
        }
        Op::Unsigned(_, bits) => builder.guard(inputs[1], Interval::new(1, i64::MAX >> (63 - bits))),
        Op::Binary(_) if builder.function.type_of(inputs[1]) == Type::Integer => {
            builder.guard_that(Relation::NotEqual, inputs[1], Operand::Integer(0));
        }
        _ => {}
    }
    builder.push(instruction);
}
