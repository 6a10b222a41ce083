//! Inlining: copies small functions, and those with one caller, into their callers.
//!
//! ```text
//! v2 = call macro_S(v1) at frame + 26    →    store letter[frame + 26], v1
//!                                             v2 = multiply v1, v1
//! ```
//!
//! Callees are finished before their callers, so one sweep is enough, and a budget bounds the growth.
//!
//! It is safe because an inlined macro keeps its frame, and the check that the call is not too deep
//! stands before the call and stays there.

use cranelift_entity::SecondaryMap;

use crate::ir::graph::Graph;
use crate::ir::ssa::{Function, Program, Purpose, Type};
use crate::ir::{Kind, RoutineId};
use crate::opt::analysis::control_flow::ControlFlow;
use crate::opt::edit::inlining::inline_call;
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes, clean_up};

/// Sizes of a callee: no larger than a call; worth it in any macro; worth it in a loop.
const TINY: usize = 10;
const SMALL: usize = 40;
const MEDIUM: usize = 160;
/// A caller grows past this only by tiny callees. It is the size at which `partition` would have cut it.
const LARGEST_CALLER: usize = 1200;
/// The program may double, and grow by this much more, so that a small one is never short.
const EXTRA_BUDGET: usize = LARGEST_CALLER;

struct Inliner {
    /// The size of each function that is finished and can be inlined.
    sizes: SecondaryMap<RoutineId, Option<usize>>,
    /// How often each function is mentioned: in all, and in code that is expected to run.
    mentions: SecondaryMap<RoutineId, Mentions>,
    budget: usize,
    changes: Changes,
}

#[derive(Clone, Copy, Default)]
struct Mentions {
    all: isize,
    usual: isize,
}

pub fn run(program: &mut Program, options: &Options) -> Changes {
    let graph = program.call_graph();
    let budget = program.functions.values().map(Function::size).sum::<usize>() + EXTRA_BUDGET;
    let mut inliner =
        Inliner { sizes: SecondaryMap::new(), mentions: SecondaryMap::new(), budget, changes: Changes::new() };
    for function in graph.order.iter().map(|&id| &program.functions[id]) {
        inliner.count(function.mentions(), function.purpose, 1);
    }
    let ranks = ranks(program, &graph);
    for mut component in graph.components() {
        component.members.sort_by_key(|&id| ranks[id]);
        for id in component.members {
            let mut caller = take(&mut program.functions[id]);
            let before = caller.fingerprint();
            inliner.expand(&mut caller, component.is_cyclic, program);
            // Its own callers must see its real size. This is also the first clean-up that any function gets.
            clean_up(&mut caller, &program.context, options);
            inliner.changes[id] = Change::Tidy.when(caller.fingerprint() != before);
            // A function that gets a closure is not inlined, so that the closure dies with its call.
            let gets_closure = caller.parameters().iter().any(|&parameter| caller.types[parameter] == Type::Pointer);
            let is_whole = caller.pieces().next().is_none();
            if is_whole && !gets_closure && !caller.mentions().any(|callee| callee == id) {
                inliner.sizes[id] = Some(caller.size());
            }
            program.functions[id] = caller;
        }
    }
    inliner.changes
}

/// Leaves an empty function in the place of one.
fn take(function: &mut Function) -> Function {
    let empty = Function::new(function.heading.clone(), function.purpose, function.frames);
    std::mem::replace(function, empty)
}

/// The order of work within a recursion. Macros go last, so that they take in the heads and
/// parameters between them. Those form no cycle by themselves, so they can go callees first.
fn ranks(program: &Program, graph: &Graph<RoutineId>) -> SecondaryMap<RoutineId, (bool, usize)> {
    let is_macro = |id: RoutineId| program.functions[id].heading.kind == Kind::Macro;
    let edges =
        program.functions.keys().map(|id| graph.successors[id].iter().copied().filter(|&callee| !is_macro(callee)));
    let callers_first = Graph::new(edges, graph.order.iter().rev().copied()).order;
    let mut ranks = SecondaryMap::new();
    for (rank, id) in callers_first.into_iter().rev().enumerate() {
        ranks[id] = (is_macro(id), rank);
    }
    ranks
}

impl Inliner {
    fn count(&mut self, mentioned: impl Iterator<Item = RoutineId>, by: Purpose, change: isize) {
        for id in mentioned {
            self.mentions[id].all += change;
            if by == Purpose::Usual {
                self.mentions[id].usual += change;
            }
        }
    }

    fn expand(&mut self, caller: &mut Function, is_recursive: bool, program: &mut Program) {
        if caller.mentions().any(|callee| self.sizes[callee].is_some()) {
            let flow = ControlFlow::new(caller);
            let mut size = caller.size();
            for &block in &flow.graph.order {
                let largest = match flow.is_hot(caller, block) {
                    true if is_recursive || flow.loops.repeats(block) => MEDIUM,
                    true => SMALL,
                    false => TINY,
                };
                // From the last call to the first, so that what follows a call is moved only once.
                for index in (0..caller.blocks[block].code.len()).rev() {
                    let Some(id) = caller.blocks[block].code[index].op.callee() else { continue };
                    let may_grow = caller.purpose == Purpose::Usual && !caller.blocks[block].is_cold;
                    let Some(added) = self.accept(id, largest, LARGEST_CALLER.saturating_sub(size), may_grow) else {
                        continue;
                    };
                    size += added;
                    inline_call(caller, block, index, &program.functions[id], &mut program.inline_stacks);
                    self.note_inlined(id, caller.purpose, &mut program.functions[id]);
                }
            }
        }
    }

    /// The size of a callee, if it is to be inlined.
    fn accept(&mut self, callee: RoutineId, largest: usize, room: usize, may_grow: bool) -> Option<usize> {
        let size = self.sizes[callee]?;
        let fits = may_grow && size <= room;
        if size <= TINY || (fits && self.mentions[callee].usual == 1) {
            return Some(size);
        }
        if !fits || size > largest {
            return None;
        }
        self.budget = self.budget.checked_sub(size)?;
        Some(size)
    }

    fn note_inlined(&mut self, id: RoutineId, into: Purpose, callee: &mut Function) {
        self.count([id].into_iter(), into, -1);
        self.count(callee.mentions(), into, 1);
        if self.mentions[id].all == 0 {
            self.count(callee.mentions(), callee.purpose, -1);
            // Keeping it would make a long chain of single calls take quadratic memory.
            take(callee);
            self.changes[id] = Change::Tidy;
        }
    }
}
