//! Carries the constants in the main program's letters from one stage to the next.
//!
//! A program often begins with `5000 b: 100 n:`, and later loops gain from knowing those values. But a
//! stage can be entered from a general copy, which may have changed any letter. So the values are a
//! forecast, and the stage guards them:
//!
//! ```text
//! v1 = load letter[frame + 13]
//! guard v1 in 100..100
//! store letter[frame + 13], 100
//! ```
//!
//! The store changes nothing. It tells `promote` what the letter holds.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::interval::Interval;
use crate::ir::ssa::{Area, Conversion, ExitKind, Function, Instruction, Op, Operand, Program, Store};
use crate::ir::{BlockId, Context, Kind, RoutineId, START};
use crate::opt::analysis::constants::fold;
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::frames::{Owner, letter_at};
use crate::opt::analysis::summaries::Summaries;
use crate::opt::analysis::value_flow::usual_functions;
use crate::opt::edit::builder::Builder;

/// The constant in each letter that has one, by its offset from the frame.
pub type Constants = BTreeMap<i64, Operand>;

/// What the letters are expected to hold at the start of each stage. `has_pointers` if some computed
/// addresses are expected to name letters.
pub fn forecast(program: &Program, has_pointers: bool) -> SecondaryMap<RoutineId, Constants> {
    let mut ways_in: SecondaryMap<RoutineId, usize> = SecondaryMap::new();
    for piece in program.functions.values().flat_map(Function::pieces) {
        ways_in[piece] += 1;
    }
    let mut at_start: SecondaryMap<RoutineId, Constants> = SecondaryMap::new();
    if ways_in.is_empty() {
        return at_start;
    }
    let tracer = Tracer { context: &program.context, summaries: Summaries::new(program), has_pointers };
    // A stage has a higher number than the one before it.
    for (id, function) in usual_functions(program).filter(|(_, function)| function.heading.kind == Kind::Entry) {
        let flow = ControlFlow::new(function);
        for &block in &flow.graph.order {
            if let ExitKind::Continue(next) = function.blocks[block].exit.kind
                && ways_in[next] == 1
            {
                at_start[next] = tracer.at_end_of(block, function, &flow, at_start[id].clone());
            }
        }
    }
    at_start
}

/// Guards the constants that a stage uses, after its first checkpoint.
pub fn guard(function: &mut Function, context: &Context, constants: &Constants) {
    let mut stores = BTreeMap::new();
    for instruction in function.instructions() {
        if let Some(load) = instruction.as_load()
            && load.target.index.value().is_none_or(|frame| function.parameters()[0] == frame)
            && let Some(offset) = own_letter(instruction, function, context)
            && let Some(&value) = constants.get(&offset)
        {
            stores.insert(offset, Store { target: load.target, value });
        }
    }
    if stores.is_empty() {
        return;
    }
    let checkpoint = function.blocks[START].code[0].clone();
    let code = std::mem::replace(&mut function.blocks[START].code, vec![checkpoint]);
    let mut builder = Builder { function, block: START, origin: code[0].origin };
    for store in stores.values() {
        let held = builder.load(store.target, context.cell.into());
        match store.value {
            Operand::Integer(constant) => builder.guard(held, Interval::exactly(constant)),
            Operand::Double(bits) => {
                let pattern = builder.convert(Conversion::Bits, held);
                builder.guard(pattern, Interval::exactly(bits));
            }
            _ => unreachable!("a cell holds a number"),
        }
    }
    for store in stores.values() {
        builder.store(store.target, store.value);
    }
    // This begins with the same checkpoint, which is still true.
    function.blocks[START].code.extend(code);
}

fn own_letter(instruction: &Instruction, function: &Function, context: &Context) -> Option<i64> {
    let target = instruction.target().filter(|target| target.is_letter())?;
    match Owner::of(target.index, target.access.offset, function, context) {
        Owner::Own(offset) => Some(offset),
        _ => None,
    }
}

struct Tracer<'a> {
    context: &'a Context,
    summaries: Summaries,
    has_pointers: bool,
}

impl Tracer<'_> {
    /// Follows the blocks that run exactly once on the way to `last`. Any other store only spoils a letter.
    fn at_end_of(&self, last: BlockId, function: &Function, flow: &ControlFlow, mut letters: Constants) -> Constants {
        let mut values: FxHashMap<Operand, Operand> = FxHashMap::default();
        for &block in &flow.graph.order {
            let runs_once = flow.dominators.dominates(block, last) && !flow.loops.repeats(block);
            for instruction in &function.blocks[block].code {
                let constant = |operand: Operand| match operand {
                    _ if !runs_once => None,
                    Operand::Value(_) => values.get(&operand).copied(),
                    _ => Some(operand),
                };
                let letter = own_letter(instruction, function, self.context);
                let result = match (instruction.op, &instruction.inputs[..], letter) {
                    (Op::Store(_), &[_, value], Some(offset)) => {
                        match constant(value) {
                            Some(value) => letters.insert(offset, value),
                            None => letters.remove(&offset),
                        };
                        None
                    }
                    (Op::Load(_), _, Some(offset)) => letters.get(&offset).copied(),
                    (op, inputs, _) if op.is_pure() => {
                        let constants: Option<Vec<Operand>> = inputs.iter().map(|&input| constant(input)).collect();
                        constants.and_then(|constants| fold(op, &constants))
                    }
                    _ => {
                        self.forget_what_may_change(instruction, &mut letters);
                        None
                    }
                };
                if let Some(result) = result {
                    values.insert(instruction.output().into(), result);
                }
            }
        }
        letters
    }

    fn forget_what_may_change(&self, instruction: &Instruction, letters: &mut Constants) {
        match instruction.op {
            Op::Store(access) if access.area == Area::Letter => letters.clear(),
            Op::Store(_) | Op::Call(_) if self.has_pointers => letters.clear(),
            Op::Call(call) => {
                let writes = self.summaries.of(call.callee).writes;
                letters.retain(|&offset, _| {
                    offset < call.offset && (writes.main | writes.callers) & letter_at(offset) == 0
                });
            }
            _ => {}
        }
    }
}
