//! A run-time error in the interpreter, and how it is told.

use rustc_hash::FxHashMap;

use super::machine::Machine;
use crate::diagnostic::Diagnostic;
use crate::ir::stack::Program;
use crate::ir::{Context, SiteId};
use crate::runtime::abi::Shortage;
use crate::runtime::error::{Cause, Error};
use crate::runtime::notes::{Caller, Notes, Sink};
use crate::source::quotation::Quotation;

pub struct Failure {
    /// The symbol that met the error.
    pub site: SiteId,
    pub error: Error,
    pub shortage: Option<Shortage>,
    /// The calls and the `%`s that led there, innermost first.
    pub callers: Vec<SiteId>,
}

/// Which of its notes to give.
enum Extent {
    WithSourceLine,
    Sentences,
}

impl Failure {
    /// Whoever closed the pipe has seen enough, so this needs no message.
    pub fn is_closed_pipe(&self) -> bool {
        self.error == Error::Write(Cause::CLOSED_PIPE)
    }

    /// What a program that was compiled at `-O0` would write.
    pub fn report(&self, context: &Context) -> String {
        let place = context.sites[self.site].place;
        let file = &context.file_names[place.file()];
        let mut report = format!("{file}:{}:{}: error: {}\n", place.line(), place.column(), self.error);
        self.circumstances().notes(context, Extent::WithSourceLine, &mut |line| report += &format!("{line}\n"));
        report
    }

    pub fn diagnostic(&self, context: &Context) -> Diagnostic {
        self.circumstances().diagnostic(context, self.error.to_string())
    }

    fn circumstances(&self) -> Circumstances<'_> {
        Circumstances { site: self.site, shortage: self.shortage, callers: &self.callers }
    }
}

/// Tells where Ctrl-C has stopped a program, and the calls that led there.
pub fn interruption(program: &Program, machine: &Machine) -> Diagnostic {
    let site = machine.innermost().next(program).site();
    Circumstances { site, shortage: None, callers: &machine.callers(program) }
        .diagnostic(&program.context, "interrupted")
}

/// What the notes below an error tell.
struct Circumstances<'a> {
    site: SiteId,
    shortage: Option<Shortage>,
    callers: &'a [SiteId],
}

impl Circumstances<'_> {
    fn diagnostic(&self, context: &Context, title: impl Into<String>) -> Diagnostic {
        let mut error = Diagnostic::error(context.sites[self.site].span, title);
        self.notes(context, Extent::Sentences, &mut |note| error.notes.push(note.to_string()));
        error
    }

    fn notes(&self, context: &Context, extent: Extent, sink: &mut Sink<'_>) {
        let mut symbols = FxHashMap::default();
        for &site in self.callers {
            symbols.entry(site).or_insert_with(|| context.call_symbol(site));
        }
        let Quotation { line, indent, carets } = context.quotation(self.site);
        let notes = Notes {
            place: context.sites[self.site].place,
            source_line: &line,
            indent,
            carets,
            shortage: self.shortage,
            callers: self.callers.iter().map(|site| Caller { place: context.sites[*site].place, text: &symbols[site] }),
            file_name: &|place| &context.file_names[place.file()],
        };
        match extent {
            Extent::WithSourceLine => notes.write(sink),
            Extent::Sentences => notes.sentences(sink),
        }
    }
}
