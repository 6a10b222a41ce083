//! The letters that a debugger shows in each routine.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::ir::stack::{Base, Op, Program};
use crate::ir::{Kind, SiteId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Letter {
    /// As the source spells it.
    pub name: char,
    /// Its address, counted from the frame unless it is global.
    pub offset: i64,
    pub is_global: bool,
}

/// The letters of each main program and macro, with those in the parameters that it writes.
#[derive(Default)]
pub struct Letters {
    lists: Vec<BTreeSet<Letter>>,
    /// The list of each routine, by the site of its heading, which all copies of it share.
    owners: FxHashMap<SiteId, usize>,
}

impl Letters {
    /// The program must be as it was parsed.
    pub fn of(program: &Program) -> Self {
        let mut letters = Self::default();
        for owner in program.routines.values().filter(|routine| routine.heading.kind != Kind::Parameter) {
            let mut list = BTreeSet::new();
            let mut waiting = vec![owner];
            while let Some(routine) = waiting.pop() {
                // A library's way into a macro comes after the macro, and has the same heading.
                letters.owners.entry(routine.heading.site).or_insert(letters.lists.len());
                for instruction in routine.blocks.values().flat_map(|block| &block.code) {
                    match &instruction.op {
                        Op::Call { parameters, .. } => {
                            waiting.extend(parameters.iter().map(|&id| &program.routines[id]))
                        }
                        &Op::Address(base, offset) => {
                            let site = program.context.sites[instruction.site];
                            let symbol = &program.context.file_texts[site.place.file()][site.span.range()];
                            if let Ok(name) = symbol.parse() {
                                list.insert(Letter { name, offset, is_global: base == Base::Zero });
                            }
                        }
                        _ => {}
                    }
                }
            }
            letters.lists.push(list);
        }
        letters
    }

    pub fn in_routine(&self, heading: SiteId) -> impl Iterator<Item = Letter> {
        self.owners.get(&heading).into_iter().flat_map(|&owner| &self.lists[owner]).copied()
    }

    pub fn globals(&self) -> BTreeSet<Letter> {
        self.lists.iter().flatten().filter(|letter| letter.is_global).copied().collect()
    }
}
