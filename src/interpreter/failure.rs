//! A run-time error in the interpreter, and how it is told.

use crate::diagnostic::Diagnostic;
use crate::ir::{Context, SiteId};
use crate::runtime::error::{Cause, Error};

/// How many lines of a chain of calls are shown.
const SHOWN: usize = 10;

pub struct Failure {
    /// The symbol that met the error.
    pub site: SiteId,
    pub error: Error,
    /// For an underflow: how many values the symbol needs, and how many the stack holds.
    pub shortage: Option<(usize, usize)>,
    /// The calls and the `%`s that led there, innermost first.
    pub callers: Vec<SiteId>,
}

impl Failure {
    /// Whoever closed the pipe has seen enough, so this needs no message.
    pub fn is_closed_pipe(&self) -> bool {
        self.error == Error::Write(Cause::CLOSED_PIPE)
    }

    /// The line that a compiled program would write first.
    pub fn message(&self, context: &Context) -> String {
        format!("{}: error: {}", place(self.site, context), self.error)
    }

    pub fn diagnostic(&self, context: &Context) -> Diagnostic {
        let mut error = Diagnostic::error(context.sites[self.site].span, self.error.to_string());
        if let Some((needed, held)) = self.shortage {
            let values = if needed == 1 { "value" } else { "values" };
            error = error.help(format!("it needs {needed} {values}, and the stack holds {held}"));
        }
        // A recursion repeats one call, which takes one line.
        let mut runs = self.callers.chunk_by(|one, next| one == next);
        for run in runs.by_ref().take(SHOWN) {
            let times = if run.len() > 1 { format!(", {} times", run.len()) } else { String::new() };
            error =
                error.help(format!("reached from `{}` at {}{times}", symbol(run[0], context), place(run[0], context)));
        }
        match runs.map(<[SiteId]>::len).sum() {
            0_usize => error,
            more => error.help(format!("and from {more} more")),
        }
    }
}

fn place(site: SiteId, context: &Context) -> String {
    let place = context.sites[site].place;
    format!("{}:{}:{}", context.file_names[place.file()], place.line(), place.column())
}

fn symbol(site: SiteId, context: &Context) -> &str {
    let site = context.sites[site];
    &context.file_texts[site.place.file()][site.span.range()]
}
