//! The table by which the runtime explains an error: a row for each symbol that can fail and for
//! each call, and for each return address the row of its call.
//!
//! A row names the call that it was inlined through, so one return address can stand for many calls.
//! `runtime/backtrace.rs` reads the table.

use cranelift_codegen::CompiledCode;
use cranelift_entity::EntitySet;
use cranelift_module::FuncId;
use rustc_hash::FxHashMap;

use super::locations::Locations;
use crate::ir::ssa::{ExitKind, InlineStack, Link, Origin, Program, Removal, Step};
use crate::ir::{Place, RoutineId, SiteId, TextRange};
use crate::runtime::abi::{NO_ROW, Point, Row};
use crate::source::quotation::Quotation;

pub struct Return {
    pub function: FuncId,
    pub offset: u32,
    pub row: u32,
}

pub struct Table {
    pub rows: Vec<Row>,
    /// In the order of their addresses.
    pub returns: Vec<Return>,
    /// The program's strings, and then the source lines and symbols of the rows.
    pub text: String,
    /// The pieces that can be entered from a loop that stands for tail calls.
    after_tail_calls: EntitySet<RoutineId>,
    texts: FxHashMap<String, TextRange>,
    chains: FxHashMap<(Option<InlineStack>, bool), u32>,
    /// Rows by what they stand for and by their outer row.
    links: FxHashMap<(Link, u32), u32>,
    symbols: FxHashMap<(SiteId, u32), u32>,
}

impl Table {
    pub fn new(program: &Program) -> Self {
        Self {
            rows: Vec::new(),
            returns: Vec::new(),
            text: program.context.text.clone(),
            after_tail_calls: pieces_after_tail_calls(program),
            texts: FxHashMap::default(),
            chains: FxHashMap::default(),
            links: FxHashMap::default(),
            symbols: FxHashMap::default(),
        }
    }

    /// The row of a symbol that can fail.
    pub fn point(&mut self, program: &Program, function: RoutineId, origin: Origin) -> Point {
        let outer = self.inlined_calls(program, function, origin);
        if let Some(&row) = self.symbols.get(&(origin.site, outer)) {
            return Point(row.into());
        }
        let Quotation { line, indent, carets } = program.context.quotation(origin.site);
        let (place, text) = (program.context.sites[origin.site].place, self.intern(line));
        let row = self.push(Row { place, text, outer, indent, carets });
        self.symbols.insert((origin.site, outer), row);
        Point(row.into())
    }

    /// The row of a call. One that only the compiler makes has that of the next call outward, if any.
    pub fn call(&mut self, program: &Program, function: RoutineId, origin: Origin, step: Step) -> u32 {
        let outer = self.inlined_calls(program, function, origin);
        if step == Step::Hidden { outer } else { self.link(program, Link::Call(step, origin.site), outer) }
    }

    /// Notes the return addresses in a function's machine code. Calls of the runtime have none here.
    pub fn add_returns(&mut self, function: FuncId, code: &CompiledCode, locations: &Locations) {
        let ranges = code.buffer.get_srclocs_sorted();
        for site in code.buffer.call_sites() {
            let range = ranges.get(ranges.partition_point(|range| range.end < site.ret_addr));
            if let Some(&row) = range.and_then(|range| locations.calls.get(&range.loc.bits())) {
                self.returns.push(Return { function, offset: site.ret_addr, row });
            }
        }
    }

    /// The row of the innermost call that an instruction was inlined through.
    fn inlined_calls(&mut self, program: &Program, function: RoutineId, origin: Origin) -> u32 {
        let is_after_tail_calls = self.after_tail_calls.contains(function);
        let key = (origin.inlined.expand(), is_after_tail_calls);
        if let Some(&row) = self.chains.get(&key) {
            return row;
        }
        let mut links = program.inline_stacks.links(origin);
        if is_after_tail_calls {
            links.push(Link::Removed(Removal::TailCalls));
        }
        let row = links.into_iter().rev().fold(NO_ROW, |outer, link| self.link(program, link, outer));
        self.chains.insert(key, row);
        row
    }

    fn link(&mut self, program: &Program, link: Link, outer: u32) -> u32 {
        if let Some(&row) = self.links.get(&(link, outer)) {
            return row;
        }
        let (place, words) = match link {
            Link::Call(_, site) => (program.context.sites[site].place, program.context.call_symbol(site)),
            // Line 0 marks a gap, and the column tells the kinds apart.
            Link::Removed(removal) => (Place::new(0, 0, removal as usize), explain(removal).to_owned()),
        };
        let text = self.intern(words);
        let row = self.push(Row { place, text, outer, indent: 0, carets: 0 });
        self.links.insert((link, outer), row);
        row
    }

    /// Adds words to the text, unless it has them already.
    fn intern(&mut self, words: String) -> TextRange {
        *self.texts.entry(words).or_insert_with_key(|words| {
            self.text.push_str(words);
            TextRange::new(self.text.len() - words.len(), words.len())
        })
    }

    fn push(&mut self, row: Row) -> u32 {
        self.rows.push(row);
        self.rows.len() as u32 - 1
    }
}

fn explain(removal: Removal) -> &'static str {
    match removal {
        Removal::TailCalls => "the optimiser may have removed tail calls here; -O0 shows them",
        Removal::Relays => "the optimiser may have removed `%`s that only pass a parameter on; -O0 shows them",
    }
}

/// A piece takes the native frame of the function that goes on in it, so nothing else would show
/// that this function had been looping.
fn pieces_after_tail_calls(program: &Program) -> EntitySet<RoutineId> {
    let mut waiting = Vec::new();
    for block in program.functions.values().flat_map(|function| function.blocks.values()) {
        if let ExitKind::Continue(piece) = block.exit.kind
            && program.inline_stacks.links(block.exit.origin).contains(&Link::Removed(Removal::TailCalls))
        {
            waiting.push(piece);
        }
    }
    let mut found = EntitySet::new();
    while let Some(piece) = waiting.pop() {
        if found.insert(piece) {
            waiting.extend(program.functions[piece].pieces());
        }
    }
    found
}
