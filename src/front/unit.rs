//! One parsed file, and the step that decides what its letters name and which of its faults count.

use std::collections::BTreeMap;

use super::builder::Builder;
use super::dialect::Dialect;
use crate::diagnostic::Diagnostic;
use crate::ir::{RoutineId, SiteId};
use crate::source::Span;
use crate::warning::Warning;

/// The most errors, and the most warnings, kept for one definition. No run shows more.
const KEPT: usize = 32;

#[derive(Default)]
pub struct Unit {
    /// The main program, then the macros in the order of the text.
    pub definitions: Vec<(RoutineId, Definition)>,
    /// An error that ended the parse.
    pub fatal: Option<Diagnostic>,
    /// The text stops inside a bracket, a call, a string or a macro.
    pub is_unfinished: bool,
    pub can_trace: bool,
    pub warned_of_encoding: bool,
}

/// The main program or a macro, with all the parameters written in it.
pub struct Definition {
    pub letter: Option<char>,
    pub span: Span,
    pub references: Vec<(Reference, SiteId)>,
    /// It has reached a `$` or `@` outside all brackets.
    pub is_closed: bool,
    /// The ignored text of the innermost open call needs no further warning.
    pub warned_of_ignored: bool,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

pub enum Reference {
    Macro(char),
    /// `&name&`
    Program(String),
}

/// What a unit's references lead to.
#[derive(Default)]
pub struct Resolved {
    pub macros: BTreeMap<char, RoutineId>,
    /// The calls and chains in code that can be reached.
    pub calls: Vec<(SiteId, RoutineId)>,
    pub chains: Vec<(SiteId, String)>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Definition {
    pub fn new(letter: Option<char>, span: Span) -> Self {
        let (references, errors, warnings) = Default::default();
        Self { letter, span, references, is_closed: false, warned_of_ignored: false, errors, warnings }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        let list = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        if list.len() < KEPT {
            list.push(diagnostic);
        }
    }
}

impl Unit {
    /// Takes on the macros of an earlier text, as if they stood before this one's own.
    pub fn inherit(&mut self, earlier: Self) {
        self.can_trace |= earlier.can_trace;
        self.definitions.splice(1..1, earlier.definitions.into_iter().skip(1));
    }

    /// Links calls to macros. An error in a macro that nothing can reach becomes a warning.
    /// `exports` makes every macro reachable, as it is for the host of a library.
    pub fn resolve(&mut self, builder: &Builder, exports: bool) -> Resolved {
        let mut resolved = Resolved::default();
        let own_file = self.definitions[0].1.span.file;
        let mut latest = BTreeMap::new();
        for (index, (routine, definition)) in self.definitions.iter().enumerate() {
            let Some(letter) = definition.letter else { continue };
            resolved.macros.insert(letter, *routine);
            let replaced = latest.insert(letter, index).map(|earlier| self.definitions[earlier].1.span);
            if let Some(replaced) = replaced.filter(|span| span.file == own_file) {
                let warning = Warning::RedefinedMacro.at(definition.span, format!("macro {letter} is defined again"));
                let warning = warning.related(replaced, "this earlier definition never runs");
                resolved.diagnostics.push(warning.help("the last definition counts"));
            }
        }

        let mut reached = vec![false; self.definitions.len()];
        let mut waiting: Vec<usize> = latest.values().copied().filter(|_| exports).chain([0]).collect();
        while let Some(index) = waiting.pop() {
            if !std::mem::replace(&mut reached[index], true) {
                waiting.extend(self.definitions[index].1.references.iter().filter_map(|reference| match reference {
                    (Reference::Macro(letter), _) => latest.get(letter),
                    (Reference::Program(_), _) => None,
                }));
            }
        }

        for ((_, definition), reached) in self.definitions.iter_mut().zip(reached) {
            for (reference, site) in std::mem::take(&mut definition.references) {
                match reference {
                    Reference::Macro(letter) => match resolved.macros.get(&letter) {
                        Some(&callee) => resolved.calls.push((site, callee)),
                        // The definition may stand in the text that the parse did not get to.
                        None if self.fatal.is_some() => {}
                        None => definition.report(undefined(letter, builder.span(site), builder.options.dialect)),
                    },
                    Reference::Program(name) if reached => resolved.chains.push((site, name)),
                    Reference::Program(_) => {}
                }
            }
            let errors = definition.errors.drain(..).map(|error| if reached { error } else { excused(error) });
            let all = errors.chain(definition.warnings.drain(..));
            resolved.diagnostics.extend(all.filter(|found| found.is_error() || definition.span.file == own_file));
        }
        resolved.diagnostics.extend(self.fatal.take());
        resolved
    }
}

fn undefined(letter: char, span: Span, dialect: Dialect) -> Diagnostic {
    let title = format!("macro {letter} is not defined");
    match dialect {
        Dialect::Mouse79 => Warning::UndefinedMacro.at(span, title).help("in Mouse-79 such a call does nothing"),
        _ => Diagnostic::error(span, title).help(format!("define it after the main program: `${letter} ... @`")),
    }
}

fn excused(error: Diagnostic) -> Diagnostic {
    error.lowered_to(Warning::UnreachableError).help("this is only a warning because nothing can reach this macro")
}
