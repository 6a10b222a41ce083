//! From a place that a person names, to the symbols at which a breakpoint stops.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Debugger;
use crate::interpreter::Step;
use crate::ir::stack::{Block, Exit, Routine};
use crate::ir::{Kind, START, SiteId};

/// A file is an index into the program's names of files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Location {
    /// Stops each time that control comes to the line from another, or goes round a loop on it.
    Line { file: usize, line: u64 },
    /// The symbol that covers the column, or else the next on its line.
    Symbol { file: usize, line: u64, column: u64 },
    /// The first symbol of the macro with this capital letter, in each file that has one.
    Macro(char),
}

impl Debugger {
    /// The symbols of a location, in the order of the text. A line without code stands for the next that has some.
    pub fn resolve(&self, location: Location) -> Vec<SiteId> {
        let mut sites = match location {
            Location::Line { file, line } => self.line_sites(file, line),
            Location::Symbol { file, line, column } => Vec::from_iter(self.symbol_at(file, line, column)),
            Location::Macro(letter) => self.macro_sites(letter),
        };
        sites.sort_by_key(|&site| self.program.context.sites[site].span);
        sites.dedup();
        sites
    }

    fn macro_sites(&self, letter: char) -> Vec<SiteId> {
        // Of two definitions in one file, the later counts.
        let mut by_file = BTreeMap::new();
        for (id, routine) in &self.program.routines {
            if routine.heading.kind == Kind::Macro && self.letter_of(id) == letter {
                let first = Step::at(&routine.blocks[START], 0).site();
                by_file.insert(self.program.context.sites[first].place.file(), first);
            }
        }
        by_file.into_values().collect()
    }

    /// The symbols of a file that a run of their routine can reach, in the order of the text.
    fn symbols_of(&self, file: usize) -> Vec<SiteId> {
        let mut symbols = Vec::new();
        for routine in self.program.routines.values() {
            let (mut pending, mut seen) = (vec![START], FxHashSet::default());
            while let Some(id) = pending.pop() {
                let block = &routine.blocks[id];
                symbols.extend(block.code.iter().map(|instruction| instruction.site).chain([block.exit_site]));
                pending.extend(block.exit.targets().iter().filter(|&&target| seen.insert(target)));
            }
        }
        let sites = &self.program.context.sites;
        symbols.retain(|&site| sites[site].place.file() == file && self.is_code(site));
        symbols.sort_by_key(|&site| sites[site].span);
        symbols
    }

    fn symbol_at(&self, file: usize, line: u64, column: u64) -> Option<SiteId> {
        self.symbols_of(file).into_iter().find(|&id| {
            let place = self.program.context.sites[id].place;
            place.line() == line && column < place.column() + self.text_of(id).chars().count() as u64
        })
    }

    fn line_sites(&self, file: usize, line: u64) -> Vec<SiteId> {
        let place = |site: SiteId| self.program.context.sites[site].place;
        let Some(first) = self.symbols_of(file).into_iter().find(|&site| place(site).line() >= line) else {
            return Vec::new();
        };
        let is_on_line = |site| place(site).file() == file && place(site).line() == place(first).line();
        let routines = self.program.routines.values();
        let arrivals: Vec<SiteId> = routines.flat_map(|routine| self.arrivals(routine, &is_on_line)).collect();
        if arrivals.is_empty() { vec![first] } else { arrivals }
    }

    /// The symbols of a line that a routine can run first, after it was elsewhere or has gone round a loop.
    ///
    /// `(`, `)`, `|`, `]` and the end of a parameter are passed over. Control does not go through them when it
    /// comes to the code that follows them: a loop goes back to just after its `(`.
    fn arrivals(&self, routine: &Routine, is_on_line: &dyn Fn(SiteId) -> bool) -> Vec<SiteId> {
        // A parameter on the line of its call is no new visit to that line.
        let starts_elsewhere = routine.heading.kind != Kind::Parameter || !is_on_line(routine.heading.site);
        let (mut pending, mut seen) = (vec![(START, starts_elsewhere)], FxHashSet::default());
        let mut arrivals = Vec::new();
        while let Some((id, mut is_arriving)) = pending.pop() {
            let block = &routine.blocks[id];
            let exit_works = self.exit_does_work(block, routine);
            let instructions = block.code.iter().map(|instruction| instruction.site);
            for site in instructions.chain(exit_works.then_some(block.exit_site)) {
                if is_arriving && is_on_line(site) {
                    arrivals.push(site);
                }
                is_arriving = !is_on_line(site);
            }
            for &target in block.exit.targets() {
                let span_of = |site: SiteId| self.program.context.sites[site].span;
                let goes_back = span_of(Step::at(&routine.blocks[target], 0).site()) <= span_of(block.exit_site);
                let next = (target, is_arriving || goes_back || !is_on_line(block.exit_site));
                if seen.insert(next) {
                    pending.push(next);
                }
            }
        }
        arrivals
    }

    /// Whether a block's exit is a symbol that does more than mark where other code begins or ends.
    fn exit_does_work(&self, block: &Block, routine: &Routine) -> bool {
        match block.exit {
            Exit::Jump(_) => false,
            Exit::Return => routine.heading.kind != Kind::Parameter,
            _ => self.is_code(block.exit_site),
        }
    }

    /// Running into a `$X`, or off the end of the text, ends a program. But neither is a place for a breakpoint.
    fn is_code(&self, site: SiteId) -> bool {
        let text = self.text_of(site);
        let is_heading = text.starts_with('$') && text.ends_with(char::is_alphabetic);
        !text.is_empty() && !is_heading
    }
}
