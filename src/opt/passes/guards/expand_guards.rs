//! Turns the guards that are left into branches, and drops all checkpoints.
//!
//! ```text
//! checkpoint 3(v1)                   v3 = add v2, -26
//! guard v2 in 26..33554431      →    if v3 <u 33554406 then b1 else b2
//!                                  b2 cold:
//!                                    continue macro_F.2(frame, 0, v1)
//! ```
//!
//! The general copy becomes a piece with an entrance for each checkpoint that is in use, and keeps
//! only what can be reached from those. A function without guards loses its general copy.
//!
//! It is safe because the checkpoint has the same number in both copies, and lists the same values.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::ir::arithmetic::Relation;
use crate::ir::graph::Graph;
use crate::ir::ssa::{
    Bound, Conversion, Exit, ExitKind, Field, Function, Instruction, Op, Operand, Program, Purpose, Test, Type, Value,
};
use crate::ir::stack::Callee;
use crate::ir::{BlockId, Kind, RoutineId, START};
use crate::opt::analysis::summaries::Summaries;
use crate::opt::edit::blocks::{remove_unreachable_blocks, split_block};
use crate::opt::edit::builder::Builder;
use crate::opt::edit::outlining::{Entrance, Entrances};
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes};

pub fn run(program: &mut Program, _: &Options) -> Changes {
    let mut changes = Changes::new();
    if !program.functions.values().any(has_checkpoints) {
        return changes;
    }
    for (id, function) in &program.functions {
        changes[id] = Change::NeedsCleanUp.when(has_checkpoints(function));
    }
    let summaries = Summaries::new(program);
    let strays = |general| summaries.of(Callee::Direct(general)).writes.computed.is_some();
    clear_flag_in_stages(program);
    let called = called_functions(program);
    let mut owners = SecondaryMap::new();
    for (id, function) in &mut program.functions {
        if let Some(general) = function.general.take() {
            owners[general] = Some(id);
        }
    }
    for id in program.functions.keys() {
        let piece_id = program.functions.next_key();
        if program.functions[id].purpose != Purpose::General || !has_checkpoints(&program.functions[id]) {
            continue;
        }
        let used = owners[id].map_or(Vec::new(), |owner| used_checkpoints(&program.functions[owner]));
        let general = &mut program.functions[id];
        if used.is_empty() {
            // It can still be called as a whole.
            remove_checkpoints(general);
            note_stray_if(strays(id), general);
            continue;
        }
        let (ways_out, mut piece) = WaysOut::to(general, used, called.contains(id), piece_id);
        note_stray_if(strays(id), &mut piece);
        program.functions.push(piece);
        ways_out.branch_at_guards(&mut program.functions[owners[id].expect("its guards were found")]);
    }
    for function in program.functions.values_mut() {
        remove_checkpoints(function);
    }
    changes
}

fn has_checkpoints(function: &Function) -> bool {
    function.instructions().any(|instruction| matches!(instruction.op, Op::Checkpoint(_)))
}

fn note_stray_if(strays: bool, function: &mut Function) {
    if strays {
        let start = &mut function.blocks[START];
        start.code.insert(0, Instruction::new(Op::NoteStray, &[], &[], start.exit.origin));
    }
}

/// A piece of the main program has no callers, so no earlier stray store concerns it.
fn clear_flag_in_stages(program: &mut Program) {
    for function in program.functions.values_mut() {
        let reads_flag = function.instructions().any(|instruction| instruction.op == Op::Read(Field::Strayed));
        if function.is_piece && function.heading.kind == Kind::Entry && reads_flag {
            let start = &mut function.blocks[START];
            start.code.insert(0, Instruction::new(Op::ForgetStray, &[], &[], start.exit.origin));
        }
    }
}

/// The functions that code which can run calls directly. A general copy can run if it is among them
/// or its function has guards.
fn called_functions(program: &Program) -> EntitySet<RoutineId> {
    let mut called = EntitySet::new();
    let mut seen = EntitySet::new();
    let mut waiting: Vec<RoutineId> = program.entries.iter().map(|entry| entry.routine).collect();
    while let Some(id) = waiting.pop() {
        if seen.insert(id) {
            let function = &program.functions[id];
            let has_guards = function.instructions().any(|instruction| matches!(instruction.op, Op::Guard(_)));
            called.extend(function.instructions().filter_map(|instruction| instruction.op.callee()));
            waiting.extend(
                function
                    .mentions()
                    .filter(|&other| has_guards || called.contains(other) || Some(other) != function.general),
            );
        }
    }
    called
}

/// The numbers of the checkpoints that guards go back to, in order.
fn used_checkpoints(function: &Function) -> Vec<u32> {
    let mut used = Vec::new();
    for block in function.blocks.values() {
        let mut last = None;
        for instruction in &block.code {
            match instruction.op {
                Op::Checkpoint(number) => last = Some(number),
                Op::Guard(_) => used.extend(last),
                _ => {}
            }
        }
    }
    used.sort_unstable();
    used.dedup();
    used
}

fn remove_checkpoints(function: &mut Function) {
    for block in function.blocks.values_mut() {
        block.code.retain(|instruction| !matches!(instruction.op, Op::Checkpoint(_)));
    }
}

/// Makes a block begin at each checkpoint that is used. A last entrance is the start, if that is wanted.
fn cut_at_checkpoints(general: &mut Function, used: &[u32], with_start: bool) -> Entrances {
    let mut found = FxHashMap::default();
    for id in general.blocks.keys() {
        for index in (0..general.blocks[id].code.len()).rev() {
            let instruction = &general.blocks[id].code[index];
            if let Op::Checkpoint(number) = instruction.op
                && used.binary_search(&number).is_ok()
            {
                let values = instruction.inputs.iter().filter_map(|input| input.value()).collect();
                found.insert(number, Entrance { block: split_block(general, id, index), values });
            }
        }
    }
    let mut entrances: Vec<Entrance> =
        used.iter().map(|number| found.remove(number).expect("both copies have it")).collect();
    if with_start {
        entrances.push(Entrance { block: split_block(general, START, 0), values: general.parameters()[1..].to_vec() });
    }
    remove_checkpoints(general);
    Entrances::new(general, entrances)
}

fn reachable_from(general: &Function, entrances: &Entrances, count: usize) -> Vec<BlockId> {
    let roots = (0..count).map(|number| entrances.get(number).block);
    Graph::new(general.blocks.values().map(|block| block.exit.targets()), roots).order
}

/// The ways from a function into its general copy.
struct WaysOut {
    piece: RoutineId,
    entrances: Entrances,
    used: Vec<u32>,
    /// The type of each value in the general copy.
    types: PrimaryMap<Value, Type>,
}

impl WaysOut {
    /// Makes the piece that will be number `piece`. A general copy that is called goes on there too.
    fn to(general: &mut Function, used: Vec<u32>, is_called: bool, piece: RoutineId) -> (Self, Function) {
        let entrances = cut_at_checkpoints(general, &used, is_called);
        let blocks = reachable_from(general, &entrances, used.len() + usize::from(is_called));
        let outlined = entrances.outline(general, &blocks);
        if is_called {
            let parameters: Vec<Operand> =
                general.parameters()[1..].iter().map(|&parameter| parameter.into()).collect();
            let exit = &mut general.blocks[START].exit;
            *exit = Exit::leave(ExitKind::Continue(piece), &entrances.arguments(used.len(), &parameters), exit.origin);
            remove_unreachable_blocks(general);
        }
        (Self { piece, entrances, used, types: general.types.clone() }, outlined)
    }

    fn branch_at_guards(&self, function: &mut Function) {
        for id in function.blocks.keys() {
            let exit = function.blocks[id].exit.clone();
            let code = std::mem::take(&mut function.blocks[id].code);
            let mut builder = Builder::at_end(function, id);
            let mut checkpoint = None;
            let mut way_out = None;
            for instruction in code {
                match instruction.op {
                    Op::Checkpoint(_) => (checkpoint, way_out) = (Some(instruction), None),
                    _ if let Some(guard) = instruction.as_guard() => {
                        let checkpoint = checkpoint.as_ref().expect("a checkpoint comes before each guard");
                        let failed = *way_out.get_or_insert_with(|| self.way_out(builder.function, checkpoint));
                        builder.origin = instruction.origin;
                        branch_unless_within(&mut builder, guard, failed);
                    }
                    _ => builder.push(instruction),
                }
            }
            let last = builder.block;
            function.blocks[last].exit = exit;
        }
    }

    /// A block that goes on in the general copy. Whole numbers become doubles again on the way.
    fn way_out(&self, function: &mut Function, checkpoint: &Instruction) -> BlockId {
        let number = self.used.iter().position(|&used| checkpoint.op == Op::Checkpoint(used)).expect("it is used");
        let block = function.add_block();
        let mut builder = Builder { function, block, origin: checkpoint.origin };
        let mut operands = checkpoint.inputs.to_vec();
        for (operand, &wanted) in operands.iter_mut().zip(&self.entrances.get(number).values) {
            if builder.function.type_of(*operand) != self.types[wanted] {
                *operand = builder.convert(Conversion::ToDouble, *operand);
            }
        }
        // The general copy knows for itself which calls it has inlined.
        let origin = checkpoint.origin.site.into();
        function.blocks[block].exit =
            Exit::leave(ExitKind::Continue(self.piece), &self.entrances.arguments(number, &operands), origin);
        function.blocks[block].is_cold = true;
        block
    }
}

/// Ends the builder's block with the test of a guard, and goes on in a new one.
fn branch_unless_within(builder: &mut Builder<'_>, Bound { operand, interval }: Bound, failed: BlockId) {
    let test = match builder.function.type_of(operand) {
        Type::Address if interval.low == i64::MIN => {
            Test::new(operand, Relation::LessOrEqual, Operand::Address(interval.high))
        }
        Type::Address => {
            let integer = builder.convert(Conversion::ToInteger, operand);
            builder.test_within(integer, interval)
        }
        _ => builder.test_within(operand, interval),
    };
    let passed = builder.function.add_block();
    let blocks = &mut builder.function.blocks;
    blocks[passed].is_cold = blocks[builder.block].is_cold;
    blocks[builder.block].exit = Exit::branch(test, [passed.into(), failed.into()], builder.origin);
    blocks[builder.block].exit.is_guard = true;
    builder.block = passed;
}
