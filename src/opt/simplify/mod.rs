//! The clean-up that other passes lean on: folds constants and copies, finds repeated work, drops
//! what is dead, and straightens the jumps.

mod algebra;
mod numbering;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};

use super::Liveness;
use crate::ir::register::{Block, Exit, ExitKind, Function, Program};
use crate::ir::{BlockId, RoutineId, START};

pub fn run(program: &mut Program) {
    program.routines.values_mut().for_each(function);
}

pub fn function(function: &mut Function) {
    with_pure_calls(function, &EntitySet::new());
}

/// Also reuses the results of earlier calls to the `pure` functions.
pub fn with_pure_calls(function: &mut Function, pure: &EntitySet<RoutineId>) {
    straighten(function);
    numbering::run(function, pure);
    remove_dead_code(function);
    straighten(function);
}

fn remove_dead_code(function: &mut Function) {
    let graph = function.graph();
    let mut liveness = Liveness::new(function, &graph);
    let mut dead = Vec::new();
    for &id in &graph.order {
        let block = &mut function.blocks[id];
        liveness.walk(block, |index, live| dead.extend(live.is_none().then_some(index)));
        let mut index = 0..;
        block.code.retain(|_| {
            let here = index.next();
            dead.pop_if(|next| Some(*next) == here).is_none()
        });
    }
}

/// Skips empty blocks, joins blocks that always follow each other, and drops unreachable ones.
pub fn straighten(function: &mut Function) {
    for id in function.blocks.keys() {
        let mut exit = function.blocks[id].exit.clone();
        exit.targets.iter_mut().for_each(|target| *target = past_empty_blocks(function, *target));
        if let [first, rest @ ..] = &exit.targets[..]
            && rest.iter().all(|other| other == first)
        {
            let next = &function.blocks[*first];
            let only_returns = next.code.is_empty() && next.exit.kind == ExitKind::Return;
            exit = if only_returns { next.exit.clone() } else { Exit::jump(*first, exit.site) };
        }
        function.blocks[id].exit = exit;
    }

    let graph = function.graph();
    let mut blocks = PrimaryMap::new();
    let (mut renamed, mut joined) = (SecondaryMap::with_default(START), EntitySet::new());
    for &id in &graph.order {
        if joined.contains(id) {
            continue;
        }
        let mut block = take(&mut function.blocks[id]);
        while let [next] = block.exit.targets[..]
            && graph.predecessors[next].len() == 1
        {
            joined.insert(next);
            let mut next = take(&mut function.blocks[next]);
            block.code.append(&mut next.code);
            block.exit = next.exit;
        }
        renamed[id] = blocks.push(block);
    }
    blocks.values_mut().flat_map(|block| &mut block.exit.targets).for_each(|target| *target = renamed[*target]);
    function.blocks = blocks;
}

fn take(block: &mut Block) -> Block {
    Block { code: std::mem::take(&mut block.code), exit: block.exit.clone(), is_cold: block.is_cold }
}

fn past_empty_blocks(function: &Function, mut target: BlockId) -> BlockId {
    // An endless loop may consist of nothing but empty blocks.
    for _ in 0..16 {
        match &function.blocks[target] {
            Block { code, exit, .. } if code.is_empty() && exit.kind == ExitKind::Jump => target = exit.targets[0],
            _ => break,
        }
    }
    target
}
