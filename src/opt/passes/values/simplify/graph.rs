//! Tidies the graph of blocks: goes past empty ones, and merges those that always follow each other.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::ssa::{Block, Edge, Exit, ExitKind, Function, Op, Operand};
use crate::ir::{BlockId, START};
use crate::opt::analysis::definitions::use_counts;
use crate::opt::edit::blocks::remove_unreachable_blocks;
use crate::opt::edit::substitution::Substitution;

/// A cycle of empty blocks is an endless loop, so the way past them must end somewhere.
const MOST_STEPS: usize = 8;

/// Says whether other steps may now find more to do.
pub fn tidy(function: &mut Function) -> bool {
    let mut has_news = false;
    if bypass_empty_blocks(function, &mut has_news) {
        remove_unreachable_blocks(function);
    }
    if merge_straight_lines(function, &mut has_news) {
        remove_unreachable_blocks(function);
    }
    has_news
}

/// The blocks that do nothing but jump or return, and whose parameters nothing else uses.
fn empty_blocks(function: &Function) -> EntitySet<BlockId> {
    let mut uses = None;
    let mut empty = EntitySet::new();
    for (id, block) in function.blocks.iter().skip(1) {
        // Each block that has guards has checkpoints of its own, so these can be skipped.
        let does_nothing = block.code.iter().all(|instruction| matches!(instruction.op, Op::Checkpoint(_)));
        if !does_nothing || !matches!(block.exit.kind, ExitKind::Jump | ExitKind::Return) {
            continue;
        }
        let is_private = |&parameter| {
            let own_uses = block.operands().filter(|&operand| operand == Operand::Value(parameter)).count();
            uses.get_or_insert_with(|| use_counts(function))[parameter] as usize == own_uses
        };
        if block.parameters.iter().all(is_private) {
            empty.insert(id);
        }
    }
    empty
}

/// A block's exit as it is for one set of arguments.
fn exit_for(block: &Block, arguments: &[Operand]) -> Exit {
    let mut exit = block.exit.clone();
    for operand in exit.operands_mut() {
        if let Some(index) = block.parameters.iter().position(|&parameter| *operand == parameter.into()) {
            *operand = arguments[index];
        }
    }
    exit
}

fn bypass_empty_blocks(function: &mut Function, has_news: &mut bool) -> bool {
    let empty = empty_blocks(function);
    let mut changed = false;
    for id in function.blocks.keys() {
        for index in 0..function.blocks[id].exit.edges.len() {
            for _ in 0..MOST_STEPS {
                let exit = &function.blocks[id].exit;
                let Some(edge) = exit.edges.get(index).filter(|edge| empty.contains(edge.target)) else { break };
                let target = &function.blocks[edge.target];
                let onward = exit_for(target, &edge.arguments);
                if onward.kind == ExitKind::Return && exit.kind == ExitKind::Jump {
                    function.blocks[id].exit = onward;
                } else if let Some(next) = onward.as_jump().filter(|next| next.target != edge.target && !target.is_cold)
                {
                    function.blocks[id].exit.edges[index] = next.clone();
                } else {
                    break;
                }
                changed = true;
            }
        }
        let exit = &mut function.blocks[id].exit;
        if exit.kind != ExitKind::Jump && !exit.edges.is_empty() && exit.edges.iter().all(|edge| *edge == exit.edges[0])
        {
            *exit = Exit::jump(exit.edges[0].clone(), exit.origin);
            *has_news = true;
        }
    }
    changed
}

fn merge_straight_lines(function: &mut Function, has_news: &mut bool) -> bool {
    let mut ways_in: SecondaryMap<BlockId, u32> = SecondaryMap::new();
    for target in function.blocks.values().flat_map(|block| block.exit.targets()) {
        ways_in[target] += 1;
    }
    let mut substitution = Substitution::default();
    let mut changed = false;
    for id in function.blocks.keys() {
        while let Some(Edge { target: next, arguments }) = function.blocks[id].exit.as_jump().cloned() {
            if next == id || next == START || ways_in[next] != 1 {
                break;
            }
            let nowhere = Exit::leave(ExitKind::Unreachable, &[], function.blocks[next].exit.origin);
            let exit = std::mem::replace(&mut function.blocks[next].exit, nowhere);
            let mut code = std::mem::take(&mut function.blocks[next].code);
            function.blocks[id].exit = exit;
            function.blocks[id].code.append(&mut code);
            for (&parameter, &argument) in function.blocks[next].parameters.iter().zip(&arguments) {
                substitution.replace(parameter, argument);
                *has_news = true;
            }
            changed = true;
        }
    }
    substitution.apply(function);
    changed
}
