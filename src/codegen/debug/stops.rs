//! Prepares stack code for a debugger, at `-g -O0`.
//!
//! Before each symbol that does more than push, a `Reveal` puts the whole stack in memory and notes
//! where the letters are. Some of these are also stops: the only addresses at which a breakpoint on
//! a line is set. There is one wherever control comes to a line from another line, or by going back
//! to the start of a loop.

use cranelift_entity::SecondaryMap;

use crate::ir::graph::Graph;
use crate::ir::stack::{Base, Block, Exit, Instruction, Op, Program, Routine, Service};
use crate::ir::{BlockId, Context, Kind, Role, START, SiteId};

pub fn add(program: &mut Program) {
    for (id, routine) in &mut program.routines {
        // A library's way into a macro is not in the source.
        if !program.entries.iter().any(|entry| entry.routine == id && matches!(entry.role, Role::Export(_))) {
            add_to_routine(routine, &program.context);
        }
    }
}

fn add_to_routine(routine: &mut Routine, context: &Context) {
    let graph = routine.graph();
    let lines = Lines::of(routine, &graph, context);

    // The edges that come to a new line, by the block that holds the next symbol.
    let mut new_lines: SecondaryMap<BlockId, Vec<(BlockId, usize)>> = SecondaryMap::new();
    let mut is_reached_within_line: SecondaryMap<BlockId, bool> = SecondaryMap::new();
    for &from in graph.order.iter().filter(|&&from| from == START || !lines.symbols[from].is_empty()) {
        for (index, &target) in routine.blocks[from].exit.targets().iter().enumerate() {
            let Some(next) = lines.next_with_symbols(routine, target) else { continue };
            if graph.goes_back(from, target) || lines.last(from) != Some(lines.of_site(lines.symbols[next][0])) {
                new_lines[next].push((from, index));
            } else {
                is_reached_within_line[next] = true;
            }
        }
    }

    for &id in &graph.order {
        let first = lines.symbols[id].first().copied();
        let line_before = match first {
            Some(site) if is_reached_within_line[id] => Some(lines.of_site(site)),
            _ if id == START => lines.at_start,
            _ => None,
        };
        reveal_symbols(&mut routine.blocks[id], &lines.symbols[id], line_before, &lines);
        if id == START && first.is_none() {
            routine.blocks[id].code.extend(reveal(routine.heading.site, false));
        }
    }
    // Where only some ways into a block begin a line, each of those gets a stop on the way.
    for &id in graph.order.iter().filter(|&&id| is_reached_within_line[id]) {
        for &(from, index) in &new_lines[id] {
            let site = lines.symbols[id][0];
            let stop = routine.add_block(site);
            routine.blocks[stop].code.extend(reveal(site, true));
            routine.blocks[stop].exit = Exit::Jump(id);
            routine.blocks[from].exit.targets_mut()[index] = stop;
        }
    }
}

fn reveal_symbols(block: &mut Block, symbols: &[SiteId], mut line_before: Option<u64>, lines: &Lines<'_>) {
    let mut old = std::mem::take(&mut block.code).into_iter().peekable();
    for (index, &site) in symbols.iter().enumerate() {
        let is_stop = line_before.replace(lines.of_site(site)) != Some(lines.of_site(site));
        let only_pushes = old.peek().is_some_and(|next| matches!(next.op, Op::Number(_) | Op::Address(..)));
        if is_stop || index == 0 || !only_pushes {
            block.code.extend(reveal(site, is_stop));
        }
        while let Some(instruction) = old.next_if(|instruction| instruction.site == site) {
            block.code.push(instruction);
        }
    }
}

/// The address of the first letter lets `bind` work out which frame a parameter sees.
fn reveal(site: SiteId, is_stop: bool) -> [Instruction; 2] {
    [Op::Address(Base::Frame, 0), Op::Service(Service::Reveal { is_stop })].map(|op| Instruction::added(op, site))
}

/// The symbols of a routine that a programmer would say are run.
struct Lines<'a> {
    context: &'a Context,
    symbols: SecondaryMap<BlockId, Vec<SiteId>>,
    /// The line that is running already when the routine begins: a parameter shares its call's.
    at_start: Option<u64>,
}

impl<'a> Lines<'a> {
    fn of(routine: &Routine, graph: &Graph<BlockId>, context: &'a Context) -> Self {
        let heading = context.sites[routine.heading.site];
        let text = &context.file_texts[heading.place.file()];
        let mut symbols: SecondaryMap<BlockId, Vec<SiteId>> = SecondaryMap::new();
        for &id in &graph.order {
            let block = &routine.blocks[id];
            symbols[id] = block.code.iter().map(|instruction| instruction.site).collect();
            let exit_text = &text[context.sites[block.exit_site].span.range()];
            let exit_counts = match block.exit {
                Exit::Jump(target) => graph.goes_back(id, target),
                Exit::Return => routine.heading.kind == Kind::Macro,
                // A routine also ends where the text does, or where the next `$X` begins.
                Exit::End => exit_text.starts_with('&') || (!exit_text.is_empty() && exit_text.ends_with('$')),
                _ => true,
            };
            if exit_counts {
                symbols[id].push(block.exit_site);
            }
            symbols[id].dedup();
        }
        // The heading of a parameter is the comma before it.
        let before = text[..heading.span.range().start].trim_end_matches([' ', '\t']);
        let shares_line = routine.heading.kind == Kind::Parameter && !before.ends_with('\n');
        Self { context, symbols, at_start: if shares_line { Some(heading.place.line()) } else { None } }
    }

    fn of_site(&self, site: SiteId) -> u64 {
        self.context.sites[site].place.line()
    }

    fn last(&self, block: BlockId) -> Option<u64> {
        self.symbols[block].last().map(|&site| self.of_site(site)).or(self.at_start)
    }

    /// Follows jumps to the next block that has a symbol, unless the routine ends first.
    fn next_with_symbols(&self, routine: &Routine, mut block: BlockId) -> Option<BlockId> {
        while self.symbols[block].is_empty() {
            let Exit::Jump(target) = routine.blocks[block].exit else { return None };
            block = target;
        }
        Some(block)
    }
}
