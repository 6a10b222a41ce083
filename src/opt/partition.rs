//! Cuts a very long function into pieces that jump to each other by tail calls.
//!
//! Several analyses, here and in Cranelift, take more than linear time in the size of a function.
//! With a bound on that size, a build takes time in proportion to its source.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use super::Liveness;
use crate::ir::graph::Graph;
use crate::ir::register::{Block, Exit, ExitKind, FRAME, Function, Op, Operand, Program, Register};
use crate::ir::{BlockId, RoutineId, START, Type};

/// The size of a piece. A function up to twice this stays whole, and so does a loop up to this.
const PIECE: usize = 600;

pub fn run(program: &mut Program) {
    for id in program.routines.keys() {
        if program.routines[id].size() > 2 * PIECE {
            let first = program.routines.len();
            let pieces = split(&mut program.routines[id], first);
            pieces.into_iter().for_each(|piece| _ = program.routines.push(piece));
        }
    }
}

/// The blocks of one piece, those where control comes in, and the registers that come with it.
#[derive(Default)]
struct Piece {
    blocks: Vec<BlockId>,
    doors: Vec<BlockId>,
    carried: BTreeSet<Register>,
}

struct Plan {
    pieces: Vec<Piece>,
    /// For each block, the index of its piece.
    home: SecondaryMap<BlockId, usize>,
    /// For each block that other pieces jump to, its index among its piece's doors.
    door: SecondaryMap<BlockId, Option<usize>>,
    liveness: Liveness,
    first_id: usize,
}

/// Gives the pieces, numbered from `first_id`, and leaves a function that only enters the first.
fn split(function: &mut Function, first_id: usize) -> Vec<Function> {
    cut_long_blocks(function);
    let graph = function.graph();
    let (home, door, liveness) = (SecondaryMap::new(), SecondaryMap::new(), Liveness::new(function, &graph));
    let mut plan = Plan { pieces: group(function, &graph), home, door, liveness, first_id };
    for (index, piece) in plan.pieces.iter().enumerate() {
        piece.blocks.iter().for_each(|&block| plan.home[block] = index);
    }
    for &block in &graph.order {
        if block == START || graph.predecessors[block].iter().any(|&from| plan.home[from] != plan.home[block]) {
            let piece = &mut plan.pieces[plan.home[block]];
            plan.door[block] = Some(piece.doors.len());
            piece.doors.push(block);
            piece.carried.extend(plan.liveness.at_start(block).iter().filter(|&&register| register != FRAME));
        }
    }
    let pieces = (0..plan.pieces.len()).map(|index| plan.build(index, function)).collect();
    function.blocks = PrimaryMap::from_iter([plan.passage(START, function)]);
    pieces
}

fn cut_long_blocks(function: &mut Function) {
    for id in function.blocks.keys() {
        while function.blocks[id].code.len() > PIECE {
            let block = &mut function.blocks[id];
            // A closure lives in the native frame, which a tail call gives up: it stays with its call.
            let mut cut = block.code.len() - PIECE / 2;
            let since_call = block.code[..cut].iter().rev().take_while(|one| !matches!(one.op, Op::Call { .. }));
            let closure = since_call.take(PIECE).enumerate().filter(|(_, one)| matches!(one.op, Op::Closure(_))).last();
            cut -= closure.map_or(0, |(distance, _)| distance + 1);
            if cut == 0 {
                break;
            }
            let tail = Block { code: block.code.split_off(cut), exit: block.exit.clone(), is_cold: block.is_cold };
            let site = tail.code[0].site;
            let tail = function.blocks.push(tail);
            function.blocks[id].exit = Exit::jump(tail, site);
        }
    }
}

/// Groups the blocks in their order, and avoids cutting through a short loop.
fn group(function: &Function, graph: &Graph<BlockId>) -> Vec<Piece> {
    let mut starts: SecondaryMap<BlockId, usize> = SecondaryMap::new();
    let mut position = 0;
    for &block in &graph.order {
        starts[block] = position;
        position += function.blocks[block].code.len() + 1;
    }
    let (mut pieces, mut piece_start, mut loop_end) = (vec![Piece::default()], 0, 0);
    for &block in &graph.order {
        let (start, size) = (starts[block], starts[block] - piece_start);
        if size >= PIECE && (start > loop_end || size >= 3 * PIECE) {
            pieces.push(Piece::default());
            piece_start = start;
        }
        let latches = graph.predecessors[block].iter().map(|&from| starts[from]);
        loop_end = latches.filter(|&latch| latch <= start + PIECE).fold(loop_end, usize::max);
        pieces.last_mut().expect("there is always one").blocks.push(block);
    }
    pieces
}

impl Plan {
    /// A block that goes on at `target`, in that block's piece.
    fn passage(&self, target: BlockId, function: &Function) -> Block {
        let (home, live) = (self.home[target], self.liveness.at_start(target));
        let door = self.door[target].expect("each block that is entered from outside is a door") as i64;
        let carried = self.pieces[home].carried.iter();
        let carried = carried.map(|register| if live.contains(register) { Operand::from(*register) } else { 0.into() });
        let inputs: Vec<Operand> = [FRAME.into(), door.into()].into_iter().chain(carried).collect();
        let site = function.blocks[target].exit.site;
        Block::new(Vec::new(), Exit::new(ExitKind::Continue(RoutineId::new(self.first_id + home)), &inputs, &[], site))
    }

    fn build(&self, index: usize, function: &Function) -> Function {
        let piece = &self.pieces[index];
        // Block 0 picks the door. The piece's own blocks follow, then its passages to other pieces.
        let mut local: FxHashMap<BlockId, BlockId> =
            piece.blocks.iter().copied().zip((1..).map(BlockId::new)).collect();
        let mut blocks: Vec<Block> = piece.blocks.iter().map(|&block| function.blocks[block].clone()).collect();
        let mut passages = Vec::new();
        for target in blocks.iter_mut().flat_map(|block| &mut block.exit.targets) {
            *target = *local.entry(*target).or_insert_with(|| {
                passages.push(self.passage(*target, function));
                BlockId::new(piece.blocks.len() + passages.len())
            });
        }
        blocks.append(&mut passages);

        let mut registers = PrimaryMap::from_iter([Type::Integer; 2]);
        let (door, mut names) = (Register::new(1), FxHashMap::from_iter([(FRAME, FRAME)]));
        let mut rename = |old: Register| *names.entry(old).or_insert_with(|| registers.push(function.registers[old]));
        let parameters = [FRAME, door].into_iter().chain(piece.carried.iter().map(|&old| rename(old))).collect();
        let outer_frames =
            function.outer_frames.iter().filter(|old| piece.carried.contains(old)).map(|&old| rename(old)).collect();
        blocks.iter_mut().for_each(|block| block.rename(&mut rename));

        let doors: Vec<BlockId> = piece.doors.iter().map(|door| local[door]).collect();
        let choice = ExitKind::Switch((0..doors.len() as i64 - 1).collect());
        let first = Block::new(Vec::new(), Exit::new(choice, &[door.into()], &doors, blocks[0].exit.site));
        Function {
            heading: function.heading.clone(),
            registers,
            parameters,
            outer_frames,
            results: function.results.clone(),
            blocks: [first].into_iter().chain(blocks).collect(),
            ..*function
        }
    }
}
