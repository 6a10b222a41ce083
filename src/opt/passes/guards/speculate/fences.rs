//! Sets a function's fence, and turns the checks in its hot code into guards.

use crate::ir::arithmetic::{CellBits, Relation, double};
use crate::ir::interval::Interval;
use crate::ir::ssa::{Access, Area, Check, Conversion, FRAME, Function, Instruction, Op, Operand, Target, Test};
use crate::ir::{BlockId, Context, FRAME_CELLS, Fault};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::analysis::frames::Owner;
use crate::opt::edit::builder::Builder;
use crate::opt::passes::values::simplify::unwrapped;

/// A constant in an address is taken for the start of an array from this size on. Smaller ones are
/// more often the offsets of neighbours, or of letters.
const LOWEST_ARRAY: i64 = 256;
/// Frames that stay below this cell are no recursion's, so a constant can stand for their fence.
const SHALLOW_FRAMES: i64 = 1024;
/// An index may be a little below 0, as in `i. 1 - 5000 +`. So an array is taken to begin lower by this part.
const SLACK_DIVISOR: i64 = 8;
/// How far back the constants of an address are looked for. That covers two indices, a base and a conversion.
const HINT_DEPTH: usize = 4;

/// `is_pointer` tells the operands that are expected to be the addresses of letters.
pub fn add(function: &mut Function, flow: &ControlFlow, context: &Context, is_pointer: impl Fn(Operand) -> bool) {
    function.fence = end_of_letters(function, context);
    let definitions = Definitions::new(function);
    let mut highest_frame = None;
    // The blocks that need a low frame, or that check the depth of a call.
    let mut concerned = Vec::new();
    for &block in &flow.graph.order {
        if !flow.is_hot(function, block) {
            continue;
        }
        let code = std::mem::take(&mut function.blocks[block].code);
        let checks_depth = code.iter().any(|one| matches!(one.op, Op::Check(_, Fault::CallsTooDeep)));
        let builder = Builder::at_end(function, block);
        let mut fencer = Fencer { builder, context, definitions: &definitions, highest_frame: None };
        for mut instruction in code {
            fencer.builder.origin = instruction.origin;
            if let Some(check) = instruction.as_check()
                && !is_pointer(check.test.left)
                && fencer.guard_instead(check)
            {
                continue;
            }
            if let Some(target) = instruction.target()
                && target.access.area == Area::Memory
                && !is_pointer(target.index)
                && let Some(fenced) = fencer.fence(target)
            {
                instruction.set_target(fenced);
            }
            fencer.builder.push(instruction);
        }
        if checks_depth || fencer.highest_frame.is_some() {
            concerned.push(block);
        }
        highest_frame = lower(highest_frame, fencer.highest_frame);
    }
    if let Some(highest) = highest_frame {
        guard_frame(function, flow, &concerned, highest);
    }
}

fn lower(one: Option<i64>, other: Option<i64>) -> Option<i64> {
    one.into_iter().chain(other).min()
}

/// One guard keeps the frame below all the arrays. It also settles every check on the depth of calls.
fn guard_frame(function: &mut Function, flow: &ControlFlow, concerned: &[BlockId], highest: i64) {
    let above_all = concerned.iter().copied().reduce(|one, other| flow.dominators.common(one, other));
    let code = &mut function.blocks[above_all.expect("some block needs it")].code;
    // It follows the stores of a macro's arguments, so that its caller need not store them too.
    let is_argument =
        |one: &&Instruction| one.op.is_note() || matches!(one.op, Op::Store(Access { area: Area::Letter, .. }));
    let index = code.iter().take_while(is_argument).count();
    let origin = code[index - 1].origin;
    code.insert(index, Instruction::new(Op::Guard(Interval::new(i64::MIN, highest)), &[FRAME.into()], &[], origin));
}

/// The offset from the frame of the first cell above all the letters that the function names.
pub fn end_of_letters(function: &Function, context: &Context) -> i64 {
    let mut end = 0;
    for instruction in function.instructions() {
        if let Some(letter) = instruction.target().filter(|target| target.is_letter())
            && let Owner::Own(offset) = Owner::of(letter.index, letter.access.offset, function, context)
        {
            end = end.max(offset + 1);
        }
    }
    if function.frames.low == context.first_frame { end.max(FRAME_CELLS) } else { end }
}

struct Fencer<'a> {
    builder: Builder<'a>,
    context: &'a Context,
    definitions: &'a Definitions,
    /// The accesses so far are above the fence only if the frame is no higher than this.
    highest_frame: Option<i64>,
}

impl Fencer<'_> {
    /// Adds a guard that does the work of a check against a limit, and says whether there is one.
    fn guard_instead(&mut self, Check { test, fault, .. }: Check) -> bool {
        let Test { left: operand, relation, right: Operand::Integer(limit) } = test else { return false };
        match (fault, relation) {
            (Fault::Address | Fault::ArrayIndex, Relation::Below) => {
                self.builder.guard(unwrapped(self.definitions, operand), Interval::new(0, limit - 1));
            }
            // The depth of the stack is never negative, and never far above its limit.
            (Fault::StackOverflow, Relation::LessOrEqual) if limit >= 0 => {
                self.builder.guard(operand, Interval::new(0, limit))
            }
            (Fault::StackUnderflow, Relation::GreaterOrEqual) => {
                self.builder.guard(operand, Interval::new(limit, 1 << 40))
            }
            _ => return false,
        }
        true
    }

    /// Guards an access against the fence, and gives what it then is.
    ///
    /// That takes no more than the check of its range did if the fence has a fixed address. In a
    /// recursion it moves. Then it is taken to stay below the array that the access seems to be in.
    fn fence(&mut self, Target { access, mut index, .. }: Target) -> Option<Target> {
        let Function { frames, fence, .. } = *self.builder.function;
        let highest = self.context.limits.memory as i64 - 1;
        let start = self.constant_part(index, HINT_DEPTH).saturating_add(access.offset);
        let is_deep = frames.high + fence > start.max(SHALLOW_FRAMES);
        let lowest = match index.integer() {
            Some(_) if start >= frames.low + fence => start,
            Some(_) => return None,
            None if !is_deep => frames.high + fence,
            None if start >= LOWEST_ARRAY => start - start / SLACK_DIVISOR,
            None => frames.low + fence,
        };
        let cells = access.cells.meet(Interval::new(lowest.max(frames.low + fence), highest))?;
        // A narrow sum that is a valid address before it is wrapped is not changed by that.
        if self.context.cell_bits != CellBits::SixtyFour && access.offset == 0 {
            index = unwrapped(self.definitions, index);
        }
        let cell = self.builder.add(index, access.offset);
        self.builder.guard(cell, cells);
        if is_deep && index.value().is_some() && start < LOWEST_ARRAY {
            let frame = self.builder.convert(Conversion::ToInteger, FRAME.into());
            let height = self.builder.subtract(cell, frame);
            self.builder.guard(height, Interval::new(fence, highest.max(fence)));
        } else if frames.high + fence > lowest {
            self.highest_frame = lower(self.highest_frame, Some(lowest - fence));
        }
        Some(Target::new(Access { area: Area::Fenced, cells, ..access }, index))
    }

    /// The sum of the constants in a sum. It is only a hint.
    fn constant_part(&self, operand: Operand, depth: usize) -> i64 {
        let part = |input| self.constant_part(input, depth - 1);
        match (operand, self.definitions.operation(operand)) {
            (Operand::Integer(constant), _) => constant,
            (Operand::Double(bits), _) => double(bits) as i64,
            _ if depth == 0 => 0,
            (_, Some((Op::Convert(_), &[inner]))) => part(inner),
            (_, Some((Op::ADD, &[y, x]))) => part(y).saturating_add(part(x)),
            (_, Some((Op::SUBTRACT, &[y, x]))) => part(y).saturating_sub(part(x)),
            _ => 0,
        }
    }
}
