//! Replaces a call with a copy of its callee.
//!
//! The callee keeps its frame: in the copy, that is the caller's frame plus the call's offset. Its
//! returns become jumps to the continuation, the code that followed the call.

use rustc_hash::FxHashMap;

use super::blocks::split_block;
use super::builder::Builder;
use super::cloning::BlockCopy;
use crate::ir::ssa::{
    Area, Call, CallSite, Edge, Exit, ExitKind, Function, InlineStack, InlineStacks, Instruction, Link, Op, Operand,
    Origin, Step, Type,
};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, Kind, RoutineId, START};

/// Inlines the call at `index` of a block, and gives the continuation.
pub fn inline_call(
    caller: &mut Function,
    block: BlockId,
    index: usize,
    callee: &Function,
    stacks: &mut InlineStacks,
) -> BlockId {
    let continuation = split_block(caller, block, index + 1);
    let instruction = caller.blocks[block].code.pop().expect("the call is there");
    let site @ CallSite { call, .. } = instruction.as_call().expect("only a call can be inlined");
    caller.blocks[continuation].parameters = site.results.to_vec();
    // The callee's fenced cells lie above its own fence, and so above any that is as near to a lower frame.
    if callee.instructions().any(|one| one.op.access().is_some_and(|access| access.area == Area::Fenced)) {
        caller.fence = caller.fence.min(callee.fence);
    }

    let arguments = arguments_with_frame(&mut Builder::at_end(caller, block), site);
    let originals: Vec<BlockId> = callee.blocks.keys().collect();
    let mut copy = BlockCopy::default();
    copy.import(caller, callee, &originals);
    caller.blocks[block].exit = Exit::jump(Edge { target: copy.blocks[&START], arguments }, instruction.origin);

    let mut origins = Origins::through(call.step, instruction.origin, stacks);
    for id in originals.iter().map(|original| copy.blocks[original]) {
        caller.blocks[id].is_cold |= caller.blocks[block].is_cold;
        if let ExitKind::Continue(piece) = caller.blocks[id].exit.kind {
            call_instead_of_continuing(caller, id, piece, &callee.results);
        }
        let copied = &mut caller.blocks[id];
        for inner in &mut copied.code {
            // A guard that failed used to leave for good. In the copy it comes back to the continuation,
            // which must then allow for stray stores.
            if let Op::Call(call) = &mut inner.op {
                call.is_guarded = false;
            }
            match &mut inner.op {
                // The call that a head ends in is the one that the source shows.
                Op::Call(rest) if callee.heading.kind == Kind::Head && is_rest(rest, inner.origin) => {
                    rest.step = call.step;
                    inner.origin = instruction.origin;
                }
                _ => origins.extend(&mut inner.origin),
            }
        }
        origins.extend(&mut copied.exit.origin);
        if copied.exit.kind == ExitKind::Return {
            let results = Edge { target: continuation, arguments: copied.exit.inputs.to_vec() };
            copied.exit = Exit::jump(results, instruction.origin);
        }
    }
    continuation
}

/// What the callee's parameters get, its frame included.
pub fn arguments_with_frame(builder: &mut Builder<'_>, site: CallSite<'_>) -> Vec<Operand> {
    [&[builder.add(site.frame, site.call.offset)], site.arguments].concat()
}

fn is_rest(call: &Call, origin: Origin) -> bool {
    call.step == Step::Hidden && call.offset == 0 && origin.inlined.is_none()
}

/// Turns the tail call that ends a block into an ordinary call and a return of its results.
pub fn call_instead_of_continuing(function: &mut Function, id: BlockId, piece: RoutineId, results: &[Type]) {
    let outputs: Vec<_> = results.iter().map(|&kind| function.types.push(kind)).collect();
    let block = &mut function.blocks[id];
    let call = Call { callee: Callee::Direct(piece), offset: 0, step: Step::Hidden, is_guarded: false };
    block.code.push(Instruction::new(Op::Call(call), &block.exit.inputs, &outputs, block.exit.origin));
    block.exit.kind = ExitKind::Return;
    block.exit.inputs = outputs.into_iter().map(Operand::from).collect();
}

/// Adds the same outer links to the origins of many instructions.
pub struct Origins<'a> {
    stacks: &'a mut InlineStacks,
    outer: Option<InlineStack>,
    extended: FxHashMap<Option<InlineStack>, Option<InlineStack>>,
}

impl<'a> Origins<'a> {
    pub fn under(link: Link, stacks: &'a mut InlineStacks) -> Self {
        let outer = Some(stacks.of(link));
        Self { stacks, outer, extended: FxHashMap::default() }
    }

    fn through(step: Step, call: Origin, stacks: &'a mut InlineStacks) -> Self {
        let link = if step == Step::Hidden { None } else { Some(stacks.of(Link::Call(step, call.site))) };
        let outer = stacks.join(link, call.inlined.expand());
        Self { stacks, outer, extended: FxHashMap::default() }
    }

    pub fn extend(&mut self, origin: &mut Origin) {
        let inner = origin.inlined.expand();
        origin.inlined = (*self.extended.entry(inner).or_insert_with(|| self.stacks.join(inner, self.outer))).into();
    }
}
