//! Tail merging: where two ways both end by storing to one cell, the store moves to where they meet.
//! `carry-loads` then sees one store that runs in every iteration.
//!
//! ```text
//! b1: store fenced[v1], v2; jump b3         b1: jump b3(v2)
//! b2: store fenced[v1], v3; jump b3    →    b2: jump b3(v3)
//! b3: …                                     b3(v4): store fenced[v1], v4
//! ```
//!
//! It is safe because only pure operations followed either store.

use crate::ir::BlockId;
use crate::ir::ssa::{Access, Area, ExitKind, Function, Op};

pub fn run(function: &mut Function) -> bool {
    let graph = function.graph();
    for &join in &graph.order {
        let [one, other] = graph.predecessors[join][..] else { continue };
        let (Some((index, access)), Some((other_index, other_access))) =
            (last_store(function, one), last_store(function, other))
        else {
            continue;
        };
        let cell = |block: BlockId, index: usize, access: Access| {
            (access.area, access.offset, function.blocks[block].code[index].inputs[0])
        };
        if cell(one, index, access) != cell(other, other_index, other_access)
            || graph.goes_back(one, join)
            || graph.goes_back(other, join)
        {
            continue;
        }

        let other_store = function.blocks[other].code.remove(other_index);
        function.blocks[other].exit.edges[0].arguments.push(other_store.inputs[1]);
        let mut store = function.blocks[one].code.remove(index);
        function.blocks[one].exit.edges[0].arguments.push(store.inputs[1]);
        store.inputs[1] = function.add_parameter(join, function.type_of(store.inputs[1])).into();
        store.op = Op::Store(Access { cells: access.cells.join(other_access.cells), ..access });
        function.blocks[join].code.insert(0, store);
    }
    false
}

/// The place of a store to one cell of an array, if the block does nothing else but compute and jump.
fn last_store(function: &Function, id: BlockId) -> Option<(usize, Access)> {
    let block = &function.blocks[id];
    let index = block.code.iter().rposition(|one| !one.can_run_anywhere() && !one.op.is_note())?;
    let Op::Store(access) = block.code[index].op else { return None };
    let is_plain = access.area != Area::Letter && !access.is_pair && block.code[index].inputs.len() == 2;
    if is_plain && block.exit.kind == ExitKind::Jump && !block.is_cold { Some((index, access)) } else { None }
}
