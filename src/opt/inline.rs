//! Copies small routines, and those with one caller, into their callers. Needs `bind`.
//!
//! An inlined macro keeps its frame: its letters move up by the offset of the call. Callees are
//! finished before their callers, so one sweep is enough, and a budget bounds the growth.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};

use crate::ir::graph::Graph;
use crate::ir::stack::{Argument, Base, Block, Callee, Exit, Instruction, Op, Program, Routine, Temp};
use crate::ir::{BlockId, Kind, RoutineId, START, SiteId};

/// Sizes of a callee: no larger than a call; worth it in any macro; worth it in a loop.
const TINY: usize = 16;
const SMALL: usize = 60;
const MEDIUM: usize = 300;
/// A caller grows past this only by tiny callees.
const LARGEST_CALLER: usize = 2000;

pub fn run(program: &mut Program) {
    let graph = program.call_graph();
    let mut mentions: SecondaryMap<RoutineId, usize> = SecondaryMap::new();
    graph.order.iter().flat_map(|&id| &graph.successors[id]).for_each(|&named| mentions[named] += 1);
    let mut budget = program.routines.values().map(Routine::size).sum::<usize>() + 2000;
    // The size of each routine that is finished and can be inlined.
    let mut sizes: SecondaryMap<RoutineId, Option<usize>> = SecondaryMap::new();

    let turns = turns(program, &graph);
    for mut component in graph.components() {
        component.members.sort_by_key(|&id| turns[id]);
        for id in component.members {
            let heading = program.routines[id].heading.clone();
            let mut caller = std::mem::replace(&mut program.routines[id], Routine::new(heading));
            let (in_loops, mut size) = (caller.graph().cyclic_nodes(), caller.size());
            let (runs_once, mut inlined) = (caller.heading.kind == Kind::Entry, Vec::new());
            expand(&mut caller, &in_loops, |callee, in_loop| {
                let added = sizes[callee]?;
                let largest = match (in_loop || component.is_cyclic, runs_once) {
                    (true, _) => MEDIUM,
                    (false, false) => SMALL,
                    (false, true) => TINY,
                };
                let is_free = added <= TINY || (mentions[callee] == 1 && size + added <= LARGEST_CALLER);
                if !is_free {
                    budget =
                        budget.checked_sub(added).filter(|_| added <= largest && size + added <= LARGEST_CALLER)?;
                }
                size += added;
                inlined.push(callee);
                Some(&program.routines[callee])
            });
            for callee in inlined {
                mentions[callee] -= 1;
                let body = &mut program.routines[callee];
                if mentions[callee] == 0 {
                    // Keeping it would make a long chain of single calls take quadratic memory.
                    *body = Routine::new(body.heading.clone());
                } else {
                    body.ops().flat_map(Op::routines).for_each(|named| mentions[named] += 1);
                }
            }
            let calls_itself = caller.ops().any(|op| op.routines().contains(&id));
            sizes[id] = (!calls_itself).then(|| caller.size());
            program.routines[id] = caller;
        }
    }
}

/// The order of work within a recursion. Macros go last, so that they take in the heads and
/// parameters between them. Those form no cycle by themselves, so they can go callees first.
fn turns(program: &Program, graph: &Graph<RoutineId>) -> SecondaryMap<RoutineId, (bool, usize)> {
    let is_macro = |id: RoutineId| program.routines[id].heading.kind == Kind::Macro;
    let edges =
        program.routines.keys().map(|id| graph.successors[id].iter().copied().filter(|&callee| !is_macro(callee)));
    let mut turns = SecondaryMap::new();
    for (turn, id) in Graph::new(edges, graph.order.iter().rev().copied()).order.into_iter().rev().enumerate() {
        turns[id] = (is_macro(id), turn);
    }
    turns
}

/// Replaces each call for which `choose` gives a body.
fn expand<'a>(
    caller: &mut Routine,
    in_loops: &EntitySet<BlockId>,
    mut choose: impl FnMut(RoutineId, bool) -> Option<&'a Routine>,
) {
    for id in caller.blocks.keys() {
        let Block { code, exit, exit_site } = caller.blocks[id].clone();
        caller.blocks[id].code.clear();
        let mut current = id;
        for instruction in code {
            // A closure stays next to its call, so that no later pass has to keep it alive.
            if let Op::Invoke { callee: Callee::Direct(callee), offset, arguments } = &instruction.op
                && !arguments.iter().any(|argument| matches!(argument, Argument::Closure(..)))
                && let Some(body) = choose(*callee, in_loops.contains(id))
            {
                current = splice(caller, current, body, *offset, arguments, instruction.site);
            } else {
                caller.blocks[current].code.push(instruction);
            }
        }
        (caller.blocks[current].exit, caller.blocks[current].exit_site) = (exit, exit_site);
    }
}

/// Appends a body to the block `at`, and gives the block in which the caller goes on.
fn splice(
    caller: &mut Routine,
    at: BlockId,
    body: &Routine,
    offset: i64,
    arguments: &[Argument],
    site: SiteId,
) -> BlockId {
    let mover = Mover { first_temp: caller.temps.len(), offset };
    body.temps.values().for_each(|&kind| _ = caller.temps.push(kind));
    let assignments =
        body.inputs.iter().zip(arguments).map(|(&input, argument)| Op::Assign(mover.temp(input), argument.clone()));
    caller.blocks[at].code.extend(assignments.map(|op| Instruction::added(op, site)));

    let is_straight = body.blocks.len() == 1 && body.blocks[START].exit == Exit::Return;
    let after = if is_straight { at } else { caller.add_block(site) };
    let copies: Vec<BlockId> =
        body.blocks.keys().map(|id| if id == START { at } else { caller.add_block(site) }).collect();
    for (block, &copy) in body.blocks.values().zip(&copies) {
        let copy = &mut caller.blocks[copy];
        // A debugger should show the call that a head ends in where the macro was called.
        let site_of = |one: &Instruction| {
            if body.heading.kind == Kind::Head && matches!(one.op, Op::Invoke { .. }) { site } else { one.site }
        };
        copy.code.extend(block.code.iter().map(|instruction| Instruction {
            op: mover.op(&instruction.op),
            site: site_of(instruction),
            ..*instruction
        }));
        (copy.exit, copy.exit_site) = (block.exit.clone(), block.exit_site);
        copy.exit.targets_mut().iter_mut().for_each(|target| *target = copies[target.index()]);
        match &mut copy.exit {
            Exit::Return => copy.exit = Exit::Jump(after),
            Exit::Switch { on, .. } => *on = mover.temp(*on),
            _ => {}
        }
    }
    after
}

/// Restates a callee's operations in terms of its caller's temps and frame.
struct Mover {
    first_temp: usize,
    offset: i64,
}

impl Mover {
    fn temp(&self, temp: Temp) -> Temp {
        Temp::new(self.first_temp + temp.index())
    }

    fn address(&self, base: Base, offset: i64) -> (Base, i64) {
        match base {
            Base::Zero => (base, offset),
            Base::Frame => (base, offset + self.offset),
            Base::Temp(temp) => (Base::Temp(self.temp(temp)), offset),
        }
    }

    fn argument(&self, argument: &Argument) -> Argument {
        match *argument {
            Argument::Temp(temp) => Argument::Temp(self.temp(temp)),
            Argument::Frame(base, offset) => {
                let (base, offset) = self.address(base, offset);
                Argument::Frame(base, offset)
            }
            Argument::Closure(dispatcher, ref captured) => Argument::Closure(dispatcher, self.arguments(captured)),
        }
    }

    fn arguments(&self, arguments: &[Argument]) -> Vec<Argument> {
        arguments.iter().map(|argument| self.argument(argument)).collect()
    }

    fn op(&self, op: &Op) -> Op {
        match *op {
            Op::Address(base, offset) => {
                let (base, offset) = self.address(base, offset);
                Op::Address(base, offset)
            }
            Op::Get(temp) => Op::Get(self.temp(temp)),
            Op::Set(temp) => Op::Set(self.temp(temp)),
            Op::HostHas(temp) => Op::HostHas(self.temp(temp)),
            Op::HostGet(temp) => Op::HostGet(self.temp(temp)),
            Op::Assign(temp, ref argument) => Op::Assign(self.temp(temp), self.argument(argument)),
            Op::Unpack { to, closure, index } => Op::Unpack { to: self.temp(to), closure: self.temp(closure), index },
            Op::Deepen(offset) => Op::Deepen(offset + self.offset),
            Op::Invoke { callee, offset, ref arguments } => {
                Op::Invoke { callee, offset: offset + self.offset, arguments: self.arguments(arguments) }
            }
            ref other => other.clone(),
        }
    }
}
