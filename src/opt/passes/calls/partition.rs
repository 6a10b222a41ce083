//! Cuts a very long function into pieces that go on in each other by tail calls.
//!
//! ```text
//! b0: …a thousand instructions…        b0: continue piece.1(frame, 0)
//!     v9 = read_number            →    piece.1: …  v9 = read_number
//!     …a thousand more…                         continue piece.2(frame, 0, v9)
//! ```
//!
//! Several analyses, here and in Cranelift, take more than linear time in the size of a function.
//! With a bound on that size, a build takes time in proportion to its source.
//!
//! It is safe because the pieces share the frame, and every value that is still used, even by an
//! instruction whose own result is not, is passed on.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::ir::graph::Graph;
use crate::ir::ssa::{Exit, ExitKind, Function, Op, Operand, Program};
use crate::ir::{BlockId, RoutineId, START};
use crate::opt::analysis::liveness::Liveness;
use crate::opt::edit::blocks::{remove_unreachable_blocks, split_block, split_edge};
use crate::opt::edit::outlining::{Entrance, Entrances};
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes};

/// A function of up to twice the size of a piece stays whole, and so does a loop of up to that size.
pub fn run(program: &mut Program, options: &Options) -> Changes {
    let size = options.piece_size;
    let mut changes = Changes::new();
    for id in program.functions.keys() {
        let first_piece = program.functions.next_key();
        let function = &mut program.functions[id];
        if function.size() > 2 * size && !function.is_piece {
            let pieces = split(function, size, first_piece);
            program.functions.extend(pieces);
            changes[id] = Change::Tidy;
        }
    }
    changes
}

/// Gives the pieces, numbered from `first_piece`, and leaves a function that only enters the first.
fn split(function: &mut Function, size: usize, first_piece: RoutineId) -> Vec<Function> {
    split_block(function, START, 0);
    cut_long_blocks(function, size);
    let graph = function.graph();
    let groups = group(function, &graph, size);
    make_pieces(function, &graph, groups, first_piece)
}

/// Moves each group of blocks into a piece. No edge may lead from a group to a block that is in none.
pub fn make_pieces(
    function: &mut Function,
    graph: &Graph<BlockId>,
    mut groups: Vec<Vec<BlockId>>,
    first_piece: RoutineId,
) -> Vec<Function> {
    let liveness = Liveness::new(function, graph);
    let mut homes: SecondaryMap<BlockId, Option<usize>> = SecondaryMap::new();
    for (index, group) in groups.iter().enumerate() {
        for &block in group {
            homes[block] = Some(index);
        }
    }

    let mut entrance_numbers = SecondaryMap::new();
    let mut signatures = Vec::new();
    for group in &groups {
        let mut entrances = Vec::new();
        for &id in group.iter().filter(|&&id| graph.predecessors[id].iter().any(|&from| homes[from] != homes[id])) {
            let block = &function.blocks[id];
            entrance_numbers[id] = entrances.len();
            let values = block.parameters.iter().copied().chain(liveness.at_start(id, block)).collect();
            entrances.push(Entrance { block: id, values });
        }
        signatures.push(Entrances::new(function, entrances));
    }

    // Each edge into another piece gets a block that ends in the tail call.
    for &from in &graph.order {
        for (index, &target) in graph.successors[from].iter().enumerate() {
            let Some(piece) = homes[target] else { continue };
            if homes[from] == Some(piece) {
                continue;
            }
            let mut leaving = from;
            if function.blocks[from].exit.kind != ExitKind::Jump {
                leaving = split_edge(function, from, index);
                if let Some(home) = homes[from] {
                    groups[home].push(leaving);
                }
            }
            let exit = &mut function.blocks[leaving].exit;
            let mut operands = exit.as_jump().expect("the block is there for this edge").arguments.clone();
            let others = &signatures[piece].get(entrance_numbers[target]).values[operands.len()..];
            operands.extend(others.iter().map(|&value| Operand::from(value)));
            let arguments = signatures[piece].arguments(entrance_numbers[target], &operands);
            // The piece knows for itself which calls it has inlined.
            let origin = exit.origin.site.into();
            *exit = Exit::leave(ExitKind::Continue(RoutineId::new(first_piece.index() + piece)), &arguments, origin);
        }
    }
    let pieces = signatures.iter().zip(&groups).map(|(entrances, group)| entrances.outline(function, group)).collect();
    remove_unreachable_blocks(function);
    pieces
}

fn cut_long_blocks(function: &mut Function, size: usize) {
    for id in function.blocks.keys() {
        while function.blocks[id].code.len() > size {
            let code = &function.blocks[id].code;
            let mut cut = code.len() - size.div_ceil(2);
            // A closure lives in the native frame, which a tail call gives up. So it stays with its
            // call, from which only its arguments part it.
            let is_argument = |op: Op| matches!(op, Op::Closure(_) | Op::ADD);
            let arguments = code[..cut].iter().rev().take_while(|instruction| is_argument(instruction.op));
            let closures = arguments.enumerate().filter(|(_, instruction)| instruction.op != Op::ADD);
            cut -= closures.last().map_or(0, |(distance, _)| distance + 1);
            if cut == 0 {
                break;
            }
            split_block(function, id, cut);
        }
    }
}

/// Groups the blocks after the first in their order, and avoids cutting through a short loop.
fn group(function: &Function, graph: &Graph<BlockId>, size: usize) -> Vec<Vec<BlockId>> {
    let mut starts: SecondaryMap<BlockId, usize> = SecondaryMap::new();
    let mut position = 0;
    for &block in &graph.order[1..] {
        starts[block] = position;
        position += function.blocks[block].size();
    }
    let mut groups = Vec::new();
    let mut current = Vec::new();
    let (mut group_start, mut loop_end) = (0, 0);
    for &block in &graph.order[1..] {
        let start = starts[block];
        let filled = start - group_start;
        if filled >= size && (start > loop_end || filled >= 3 * size) {
            groups.push(std::mem::take(&mut current));
            group_start = start;
        }
        for &latch in &graph.predecessors[block] {
            if starts[latch] <= start + size {
                loop_end = loop_end.max(starts[latch]);
            }
        }
        current.push(block);
    }
    groups.push(current);
    groups
}
