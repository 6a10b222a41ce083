//! Splits blocks and edges, gives loops their preheaders, and drops what cannot be reached.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::ir::graph::sized_map;
use crate::ir::ssa::{Block, Call, Edge, Exit, ExitKind, Function, Instruction, Op, Operand, Program};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, RoutineId};
use crate::opt::analysis::control_flow::ControlFlow;

/// Moves the instructions from `index` on, and the exit, to a new block, which the old one jumps to.
pub fn split_block(function: &mut Function, id: BlockId, index: usize) -> BlockId {
    let tail = function.blocks.next_key();
    let block = &mut function.blocks[id];
    let code = block.code.split_off(index);
    let origin = code.first().map_or(block.exit.origin, |first| first.origin);
    let exit = std::mem::replace(&mut block.exit, Exit::jump(tail.into(), origin));
    let is_cold = block.is_cold;
    function.blocks.push(Block::new(code, exit, is_cold))
}

/// Puts a new block on one edge out of `from`.
pub fn split_edge(function: &mut Function, from: BlockId, index: usize) -> BlockId {
    let middle = function.blocks.next_key();
    let exit = &mut function.blocks[from].exit;
    let edge = std::mem::replace(&mut exit.edges[index], middle.into());
    let origin = exit.origin;
    let is_cold = function.blocks[from].is_cold || function.blocks[edge.target].is_cold;
    let code = Vec::from_iter(checkpoint_on_edge(function, &edge));
    function.blocks.push(Block::new(code, Exit::jump(edge, origin), is_cold))
}

/// The first checkpoint of an edge's target, restated so that it can stand on the edge.
///
/// Only conversions, and stores that change nothing, ever come before a block's first checkpoint.
fn checkpoint_on_edge(function: &Function, edge: &Edge) -> Option<Instruction> {
    let target = &function.blocks[edge.target];
    let index = target
        .code
        .iter()
        .position(|one| !matches!(one.op, Op::Store(_) | Op::TO_DOUBLE | Op::PACK | Op::Assume(_)))?;
    let mut checkpoint = target.code[index].clone();
    if !matches!(checkpoint.op, Op::Checkpoint(_)) {
        return None;
    }
    for input in &mut checkpoint.inputs {
        let Operand::Value(value) = *input else { continue };
        if target.code[..index].iter().any(|earlier| earlier.outputs.contains(&value)) {
            return None;
        }
        if let Some(position) = target.parameters.iter().position(|&parameter| parameter == value) {
            *input = edge.arguments[position];
        }
    }
    Some(checkpoint)
}

/// Gives each loop a preheader: a block that is the only way in, and leads nowhere else.
pub fn add_preheaders(function: &mut Function, flow: ControlFlow) -> ControlFlow {
    let blocks_before = function.blocks.len();
    for natural_loop in flow.loops.all().filter(|natural_loop| flow.preheader(natural_loop).is_none()) {
        let mut ways_in = Vec::new();
        for &from in &flow.graph.predecessors[natural_loop.header] {
            for (index, target) in function.blocks[from].exit.targets().enumerate() {
                if target == natural_loop.header
                    && !natural_loop.latches.contains(&from)
                    && !ways_in.contains(&(from, index))
                {
                    ways_in.push((from, index));
                }
            }
        }
        if let [(from, index)] = ways_in[..] {
            split_edge(function, from, index);
        } else {
            merge_edges(function, natural_loop.header, &ways_in);
        }
    }
    if function.blocks.len() == blocks_before { flow } else { ControlFlow::new(function) }
}

/// Leads some edges to `target` through one new block.
fn merge_edges(function: &mut Function, target: BlockId, edges: &[(BlockId, usize)]) {
    let merged = function.add_block();
    let mut onward = Edge::from(target);
    for parameter in function.blocks[target].parameters.clone() {
        onward.arguments.push(function.add_parameter(merged, function.types[parameter]).into());
    }
    let origin = function.blocks[edges[0].0].exit.origin;
    function.blocks[merged].code = Vec::from_iter(checkpoint_on_edge(function, &onward));
    function.blocks[merged].exit = Exit::jump(onward, origin);
    function.blocks[merged].is_cold = function.blocks[target].is_cold;
    for &(from, index) in edges {
        function.blocks[from].exit.edges[index].target = merged;
    }
}

/// Drops the blocks that nothing reaches, and numbers the others in reverse postorder.
pub fn remove_unreachable_blocks(function: &mut Function) {
    let order = function.graph().order;
    if order.iter().copied().eq(function.blocks.keys()) {
        return;
    }
    let mut renamed: SecondaryMap<BlockId, Option<BlockId>> = sized_map(function.blocks.len());
    let mut old: Vec<Option<Block>> =
        std::mem::take(&mut function.blocks).into_iter().map(|(_, block)| Some(block)).collect();
    function.blocks.reserve(order.len());
    for id in order {
        let block = old[id.as_u32() as usize].take().expect("each block comes once");
        renamed[id] = Some(function.blocks.push(block));
    }
    for edge in function.blocks.values_mut().flat_map(|block| &mut block.exit.edges) {
        edge.target = renamed[edge.target].expect("a successor can be reached");
    }
}

/// Drops the functions that nothing mentions. The others keep their order.
pub fn remove_unreachable_functions(program: &mut Program) {
    let graph = program.call_graph();
    if graph.order.len() == program.functions.len() {
        return;
    }
    let mut renamed: SecondaryMap<RoutineId, Option<RoutineId>> = SecondaryMap::new();
    for (id, function) in std::mem::replace(&mut program.functions, PrimaryMap::new()) {
        if graph.contains(id) {
            renamed[id] = Some(program.functions.push(function));
        }
    }
    let rename = |id: &mut RoutineId| *id = renamed[*id].expect("what is mentioned can be reached");
    for entry in &mut program.entries {
        rename(&mut entry.routine);
    }
    for function in program.functions.values_mut() {
        if let Some(general) = &mut function.general {
            rename(general);
        }
        for block in function.blocks.values_mut() {
            for instruction in &mut block.code {
                match &mut instruction.op {
                    Op::Closure(dispatcher) => rename(dispatcher),
                    Op::Call(Call { callee: Callee::Direct(callee), .. }) => rename(callee),
                    _ => {}
                }
            }
            if let ExitKind::Continue(piece) = &mut block.exit.kind {
                rename(piece);
            }
        }
    }
}
