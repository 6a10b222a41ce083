//! `#X,p,q;`: each parameter is a routine of its own, which is parsed while its caller waits.

use super::Parser;
use super::open_call::OpenCall;
use crate::diagnostic::Diagnostic;
use crate::front::draft::Draft;
use crate::front::unit::Reference;
use crate::ir::stack::{Exit, Op};
use crate::ir::{Heading, Kind, RoutineId, SiteId};
use crate::source::Span;
use crate::warning::Warning;

impl Parser<'_> {
    fn parameter_draft(letter: Option<char>, number: usize, site: SiteId) -> Draft {
        let name = format!("parameter_{number}_of_{}", letter.unwrap_or('X'));
        Draft::new(Heading { name, kind: Kind::Parameter, site })
    }

    pub(super) fn open_call(&mut self, letter: Option<char>, site: SiteId) {
        self.trace(site, 0);
        if let Some(letter) = letter {
            self.refer(Reference::Macro(letter), site);
        }
        let caller = std::mem::replace(&mut self.draft, Self::parameter_draft(letter, 0, site));
        self.outer_nesting += caller.open_brackets() + 1;
        self.ignoring += 1;
        self.definition.warned_of_ignored = false;
        self.calls.push(OpenCall { letter, site, parameters: Vec::new(), caller, ignoring: true });
    }

    /// A `,` or a `;`: ends the text before it, and begins a parameter or ends the call.
    pub(super) fn separator(&mut self, more: bool, span: Span, site: SiteId) {
        let Some(mut call) = self.calls.pop() else {
            let error = Diagnostic::error(span, format!("this `{}` is outside any call", if more { ',' } else { ';' }));
            return self.report(error.help("a call looks like `#A,1,2;`"));
        };
        for error in self.draft.unclosed() {
            self.report(error);
        }
        let number = call.parameters.len() + if call.ignoring { 1 } else { 2 };
        let finished = std::mem::replace(&mut self.draft, Self::parameter_draft(call.letter, number, site));
        if std::mem::take(&mut call.ignoring) {
            self.ignoring -= 1;
        } else {
            call.parameters.push(self.builder.routines.push(finished.finish(
                Exit::Return,
                site,
                self.builder.context.cell,
            )));
        }
        if more {
            return self.calls.push(call);
        }
        self.outer_nesting -= call.caller.open_brackets() + 1;
        self.definition.warned_of_ignored = true;
        self.draft = call.caller;
        // Which macro the letter names is known only at the end of the file.
        self.draft.push(Op::Call { callee: RoutineId::from_u32(0), parameters: call.parameters }, call.site);
    }

    pub(super) fn warn_of_ignored(&mut self, span: Span) {
        self.definition.warned_of_ignored = true;
        if self.ignoring == 1 && self.calls.last().is_some_and(|call| call.letter.is_some()) {
            let help = "a macro's name is one letter, and each parameter follows a `,`";
            self.definition
                .report(Warning::IgnoredText.at(span, "text before a call's first `,` never runs").help(help));
        }
    }

    /// Reports the calls that are still open at the end of a definition.
    pub(super) fn abandon_calls(&mut self) {
        while let Some(call) = self.calls.pop() {
            for error in self.draft.unclosed() {
                self.report(error);
            }
            self.ignoring -= usize::from(call.ignoring);
            if call.letter.is_some() {
                self.report(Diagnostic::error(self.builder.span(call.site), "this call has no `;`").help("add a `;`"));
            }
            self.draft = call.caller;
        }
        self.outer_nesting = 0;
    }
}
