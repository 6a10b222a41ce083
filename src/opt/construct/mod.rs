//! SSA construction: gives every value on the stack a name, wherever its depth is known.
//!
//! ```text
//! push 3             v1 = read_number
//! read number   →    v2 = multiply 3, v1
//! multiply           write_number v2
//! write number
//! ```
//!
//! While a routine is translated, the top of its stack exists only at compile time, as a list of
//! operands. A routine with a fixed effect holds its whole stack that way: it takes and leaves its
//! values as arguments and results, and checks nothing. Any other routine also gets the depth of a
//! stack in memory, which lies below the held values, and checks the pushes and pops that it cannot
//! prove.
//!
//! Overflow stays exact. Before the second kind calls the first, it makes sure that the stack has
//! room for the callee's peak. If not, it calls a fallback of the second kind, which fails at the
//! right symbol.

mod calls;
mod held;
mod operations;
mod requests;
mod stack_effects;
mod translator;

use cranelift_entity::PrimaryMap;

use self::requests::{Convention, Requests};
use crate::ir::ssa::{Link, Removal};
use crate::ir::{Entry, ssa, stack};
use crate::opt::analysis::frames;

/// Without `infer_effects`, every call passes the stack in memory.
pub fn run(source: stack::Program, infer_effects: bool) -> ssa::Program {
    let mut requests = Requests::new(if infer_effects { stack_effects::infer(&source) } else { Default::default() });
    let mut entries = Vec::new();
    for &Entry { routine, role } in &source.entries {
        entries.push(Entry { routine: requests.function(routine, Convention::Memory), role });
    }
    let mut functions = PrimaryMap::new();
    let mut inline_stacks = ssa::InlineStacks::default();
    let relays = inline_stacks.of(Link::Removed(Removal::Relays));
    // Functions are numbered in the order of their requests, and built in the same order.
    while let Some((routine, convention)) = requests.next() {
        let removed = if source.routines[routine].is_relayed { Some(relays) } else { None };
        functions.push(translator::translate(&source, routine, convention, removed, &mut requests));
    }
    let mut program = ssa::Program { functions, entries, context: source.context, inline_stacks };
    let ranges = frames::ranges(&program);
    for (id, function) in &mut program.functions {
        function.frames = ranges[id].unwrap_or(function.frames);
    }
    program
}
