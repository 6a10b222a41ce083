//! Inlines small recursive functions into each other a few times, so that most calls cost nothing.
//! Where a call stays, the callee's first test is made before it, since in a tree of calls most end
//! there. Needs `dead-stores`.
//!
//! In a pure function, one that only computes its result from its arguments, this often brings
//! two equal calls together, and the second is then left out.

use cranelift_entity::{EntityRef, EntitySet};
use rustc_hash::FxHashMap;

use super::{simplify, tail_calls};
use crate::ir::arithmetic::Binary;
use crate::ir::register::{Area, Block, Exit, ExitKind, FRAME, Function, Instruction, Op, Operand, Program, Register};
use crate::ir::stack::{Callee, Service};
use crate::ir::{BlockId, Fault, RoutineId, START};

/// The largest function that is inlined, and the size to which one may grow.
const LARGEST_BODY: usize = 60;
const LARGEST: usize = 170;
/// The most code after a pure call that is copied to each of the callee's returns.
const LONGEST_SEQUEL: usize = 12;
/// The most code in a first test together with the return that it leads to.
const LONGEST_SHORTCUT: usize = 12;

/// The functions whose results depend on their arguments alone, and that have no effect but failing.
pub fn pure_functions(program: &Program) -> EntitySet<RoutineId> {
    let mut pure = EntitySet::new();
    for component in program.call_graph().components() {
        pure.extend(component.members.iter().copied());
        if !component.members.iter().all(|&id| is_pure(&program.routines[id], &pure)) {
            component.members.iter().for_each(|&id| _ = pure.remove(id));
        }
    }
    pure
}

fn is_pure(function: &Function, pure: &EntitySet<RoutineId>) -> bool {
    // The frame may decide whether a call is too deep, but must not become a value.
    let frame = FRAME.into();
    let instructions = function.instructions().all(|instruction| match instruction.op {
        Op::Check(_, Fault::CallsTooDeep) => true,
        Op::Call { callee: Callee::Direct(callee), .. } => {
            pure.contains(callee) && !instruction.inputs[1..].contains(&frame)
        }
        Op::Call { .. }
        | Op::Load(_)
        | Op::Store(_)
        | Op::Service(_)
        | Op::Closure(_)
        | Op::HostDepth
        | Op::HostCount => false,
        _ => !instruction.inputs.contains(&frame),
    });
    instructions && function.blocks.values().all(|block| !block.exit.inputs.contains(&frame))
}

type Bodies = FxHashMap<RoutineId, Function>;

pub fn run(program: &mut Program, pure: &EntitySet<RoutineId>) {
    // All the recursions of a program together may grow by this much.
    let mut budget = program.routines.values().map(Function::size).sum::<usize>() + 300;
    for component in program.call_graph().components().into_iter().filter(|component| component.is_cyclic) {
        let members =
            || component.members.iter().map(|&id| (id, &program.routines[id])).filter(|(_, one)| is_worthwhile(one));
        let small = members().filter(|(_, function)| function.size() <= LARGEST_BODY && !function.is_in_pieces());
        let bodies: Bodies = small.map(|(id, function)| (id, function.clone())).collect();
        let shortcuts: Bodies = members().filter_map(|(id, function)| Some((id, shortcut(id, function)?))).collect();
        for id in members().map(|(id, _)| id).collect::<Vec<_>>() {
            let function = &mut program.routines[id];
            let size = function.size();
            for _ in 0..rounds(function, pure.contains(id)) {
                inline_calls(function, &bodies, LARGEST.min(size + budget), pure);
            }
            // Functions that end by calling each other have now become ones that call themselves.
            if component.members.len() > 1 {
                tail_calls::convert(function, id, pure);
            }
            inline_calls(function, &shortcuts, (function.size() + LARGEST_BODY).min(size + budget), pure);
            budget = (budget + size).saturating_sub(function.size());
        }
    }
}

/// How many levels to inline. Further ones run out of registers: sooner in a function that works on
/// memory too, and at once where a loop keeps its values in them across several calls.
fn rounds(function: &Function, is_pure: bool) -> usize {
    let in_loops = function.graph().cyclic_nodes();
    let looped = function.blocks.iter().filter(|(id, _)| in_loops.contains(*id)).flat_map(|(_, block)| &block.code);
    match looped.filter(|instruction| matches!(instruction.op, Op::Call { .. })).count() {
        _ if !is_pure => 1,
        0 | 1 => 3,
        _ => 0,
    }
}

/// Beside reading or printing a number, a call costs little.
fn is_worthwhile(function: &Function) -> bool {
    let is_slow = |one: &Instruction| {
        matches!(one.op, Op::Service(Service::ReadNumber | Service::WriteNumber | Service::Trace { .. }))
    };
    !function.is_fallback && !function.instructions().any(is_slow)
}

/// A stand-in for a function that begins with a test and a quick return. It does that much, and
/// otherwise calls the function, which starts again from the top.
fn shortcut(id: RoutineId, function: &Function) -> Option<Function> {
    let mut start = function.blocks[START].clone();
    // After `tail-calls`, the first test is at the top of a loop.
    if start.exit.kind == ExitKind::Jump {
        let top = function.blocks[start.exit.targets[0]].clone();
        start.code.extend(top.code);
        start.exit = top.exit;
    }
    let is_quick = |&target: &BlockId| {
        let block = &function.blocks[target];
        let calls = block.code.iter().any(|instruction| matches!(instruction.op, Op::Call { .. }));
        block.exit.kind == ExitKind::Return && !calls && start.code.len() + block.code.len() <= LONGEST_SHORTCUT
    };
    let edge =
        start.exit.targets.iter().position(is_quick).filter(|_| matches!(start.exit.kind, ExitKind::Branch(_)))?;
    let mut quick = function.blocks[start.exit.targets[edge]].clone();

    // The stores that copy the parameters move to the quick way, as the call makes them itself.
    let is_copy = |one: &Instruction| matches!(one.op, Op::Store(access) if access.area == Area::Variable && one.inputs[0] == FRAME.into());
    let stores_parameter = |one: &mut Instruction| {
        is_copy(one) && function.parameters.iter().any(|&parameter| one.inputs[1] == parameter.into())
    };
    quick.code.splice(..0, start.code.extract_if(.., stores_parameter));
    let is_harmless = |one: &Instruction| {
        one.op.is_removable()
            && !matches!(one.op, Op::Load(_))
            && !one.outputs.iter().any(|output| function.parameters.contains(output))
    };
    if !start.code.iter().all(is_harmless) {
        return None;
    }

    let mut stand_in = function.with_blocks(Default::default());
    let site = start.exit.site;
    let results: Vec<Register> = function.results.iter().map(|&kind| stand_in.registers.push(kind)).collect();
    let operands =
        |registers: &[Register]| registers.iter().map(|&register| Operand::from(register)).collect::<Vec<_>>();
    let call = Instruction::new(
        Op::Call { callee: Callee::Direct(id), offset: 0 },
        &operands(&function.parameters),
        &results,
        site,
    );
    let slow = Block::new(vec![call], Exit::new(ExitKind::Return, &operands(&results), &[], site));
    start.exit.targets = [0, 1].map(|other| BlockId::new(if other == edge { 1 } else { 2 })).into();
    stand_in.blocks.extend([start, quick, slow]);
    Some(stand_in)
}

/// Inlines the calls that the function has now, as long as it stays within `largest`.
fn inline_calls(function: &mut Function, bodies: &Bodies, largest: usize, pure: &EntitySet<RoutineId>) {
    let (mut waiting, blocks_before): (Vec<BlockId>, _) =
        (function.blocks.keys().rev().collect(), function.blocks.len());
    while let Some(block) = waiting.pop() {
        let call =
            function.blocks[block].code.iter().enumerate().find_map(|(index, instruction)| match instruction.op {
                Op::Call { callee: Callee::Direct(callee), .. } => Some((index, callee, bodies.get(&callee)?)),
                _ => None,
            });
        if let Some((index, callee, body)) = call.filter(|(_, _, body)| function.size() + body.size() <= largest) {
            waiting.extend(inline(function, block, index, body, pure.contains(callee)));
        }
    }
    if function.blocks.len() > blocks_before {
        simplify::with_pure_calls(function, pure);
    }
}

/// Replaces one call with `body`, and gives the blocks that hold what followed the call.
fn inline(function: &mut Function, at: BlockId, index: usize, body: &Function, is_pure: bool) -> Vec<BlockId> {
    let (first_register, first_block) = (function.registers.len(), function.blocks.len());
    let moved = |register: Register| Register::new(first_register + register.index());
    body.registers.values().for_each(|&kind| _ = function.registers.push(kind));

    let block = &mut function.blocks[at];
    let sequel = Block { code: block.code.split_off(index + 1), exit: block.exit.clone(), is_cold: block.is_cold };
    let call = block.code.pop().expect("the call is there");
    let Op::Call { offset, .. } = call.op else { unreachable!("it was found as a call") };
    block.code.push(Instruction::new(
        Op::Binary(Binary::Add),
        &[call.inputs[0], offset.into()],
        &[moved(FRAME)],
        call.site,
    ));
    let arguments = body.parameters.iter().zip(&call.inputs).skip(1);
    block.code.extend(arguments.map(|(&to, &from)| Instruction::copy(moved(to), from, call.site)));
    block.exit = Exit::jump(BlockId::new(first_block), call.site);

    let mut returns = Vec::new();
    for mut block in body.blocks.values().cloned() {
        block.rename(moved);
        block.exit.targets.iter_mut().for_each(|target| *target = BlockId::new(first_block + target.index()));
        if block.exit.kind == ExitKind::Return {
            block.code.extend(
                call.outputs.iter().zip(&block.exit.inputs).map(|(&to, &from)| Instruction::copy(to, from, call.site)),
            );
            returns.push(function.blocks.next_key());
        }
        function.blocks.push(block);
    }
    // With a copy of its own after each return, the sequel knows which calls came before it.
    let copies = if is_pure && sequel.code.len() <= LONGEST_SEQUEL { returns.len() } else { 1 };
    let sequels: Vec<BlockId> = (0..copies).map(|_| function.blocks.push(sequel.clone())).collect();
    for (&from, &to) in returns.iter().zip(sequels.iter().cycle()) {
        function.blocks[from].exit = Exit::jump(to, call.site);
    }
    sequels
}
