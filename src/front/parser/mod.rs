//! From the tokens of one file to routines of stack code.
//!
//! ```text
//! file       = body { "$" letter body }
//! body       = { symbol | "[" | "|" | "]" | "(" | ")" | call }
//! call       = "#" letter ignored { "," body } ";"
//! ```
//!
//! Open calls wait on a stack, not in recursion, so deep nesting gets an error and not a crash.

mod calls;
mod cursor;
mod open_call;
mod operations;

use self::cursor::Cursor;
use self::open_call::OpenCall;
use super::builder::Builder;
use super::draft::Draft;
use super::lexer::Symbol;
use super::tokens::Tokens;
use super::unit::{Definition, Reference, Unit};
use crate::diagnostic::Diagnostic;
use crate::ir::stack::{Exit, Op, Service};
use crate::ir::{Heading, Kind, SiteId};
use crate::source::{SourceFile, Span};

/// How deep brackets and calls may nest, all kinds together.
pub const NESTING_LIMIT: usize = 1000;

struct Parser<'a> {
    builder: &'a mut Builder,
    source: &'a SourceFile,
    cursor: Cursor<'a>,
    unit: Unit,
    /// The main program or macro that is being parsed, and its innermost open routine.
    definition: Definition,
    draft: Draft,
    calls: Vec<OpenCall>,
    /// The brackets that are open in the callers of `calls`, and those calls themselves.
    outer_nesting: usize,
    /// How many of `calls` are `ignoring`.
    ignoring: usize,
}

pub fn parse(builder: &mut Builder, tokens: &Tokens<'_>, source: &SourceFile) -> Unit {
    let cursor = Cursor::new(tokens);
    let site = builder.context.sites.push(cursor.clone().next().1);
    let draft = Draft::new(Heading { name: "main_program".into(), kind: Kind::Entry, site });
    let definition = Definition::new(None, builder.span(site));
    let (unit, calls) = (Unit::default(), Vec::new());
    let mut parser = Parser { builder, source, cursor, unit, definition, draft, calls, outer_nesting: 0, ignoring: 0 };
    while parser.step() {}
    parser.unit
}

impl Parser<'_> {
    /// Parses one symbol, and says whether there may be more.
    fn step(&mut self) -> bool {
        let (symbol, site) = self.cursor.next();
        let (span, site) = (site.span, self.builder.context.sites.push(site));
        let first_ignored = self.calls.last().is_some_and(|call| call.ignoring) && !self.definition.warned_of_ignored;
        if first_ignored && !matches!(symbol, Symbol::Comma | Symbol::Semicolon | Symbol::Define(_) | Symbol::EndOfText)
        {
            self.warn_of_ignored(span);
        }
        match symbol {
            Symbol::Define(letter) => {
                self.finish_definition(site, Definition::new(Some(letter), span));
                return true;
            }
            Symbol::EndOfText => {
                self.finish_definition(site, Definition::new(None, span));
                return false;
            }
            Symbol::UnclosedString => {
                let quote = span.range().start..span.range().start + 1;
                let error = Diagnostic::error(Span::new(span.file, quote), "this string is never closed");
                let error = error.fix("add a `\"` where its text ends", [(span.end(), "\"".into())]);
                return self.give_up(error, site, true);
            }
            other => self.symbol(other, span, site),
        }
        if self.outer_nesting + self.draft.open_brackets() > NESTING_LIMIT {
            let title = format!("brackets and calls are nested more than {NESTING_LIMIT} deep");
            return self.give_up(Diagnostic::error(span, title), site, false);
        }
        true
    }

    /// Ends the parse at an error after which nothing can be trusted.
    fn give_up(&mut self, error: Diagnostic, site: SiteId, more_text_would_help: bool) -> bool {
        self.unit.fatal = Some(error);
        self.unit.is_unfinished = more_text_would_help;
        self.store_definition(site, Definition::new(None, self.builder.span(site)));
        false
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if self.ignoring == 0 {
            self.definition.report(diagnostic);
        }
    }

    fn check(&mut self, outcome: Result<(), Diagnostic>) {
        outcome.unwrap_or_else(|diagnostic| self.report(diagnostic));
    }

    fn refer(&mut self, reference: Reference, site: SiteId) {
        if self.ignoring == 0 {
            self.definition.references.push((reference, site));
        }
    }

    /// Marks a symbol for tracing, in a program that can trace at all.
    fn trace(&mut self, site: SiteId, hidden: usize) {
        if self.builder.traced {
            let text = &self.source.text[self.builder.span(site).range()];
            let shown = text.chars().take(12).map(|character| if character.is_control() { ' ' } else { character });
            let symbol = self.builder.text(&shown.collect::<String>());
            self.draft.push(Op::Service(Service::Trace { symbol, hidden }), site);
        }
    }

    fn symbol(&mut self, symbol: Symbol, span: Span, site: SiteId) {
        match symbol {
            Symbol::Parameter(number) => self.parameter(number, span, site),
            Symbol::If => {
                self.trace(site, 1);
                self.draft.open_condition(span, site);
            }
            Symbol::Break => {
                self.trace(site, 1);
                let outcome = self.draft.leave_loop(span, site);
                self.check(outcome);
            }
            Symbol::Loop => self.draft.open_loop(span, site),
            Symbol::Else | Symbol::EndIf | Symbol::EndLoop => {
                let outcome = match symbol {
                    Symbol::Else => self.draft.otherwise(span, site),
                    Symbol::EndIf => self.draft.close_condition(span, site),
                    _ => self.draft.close_loop(span, site),
                };
                self.check(outcome);
            }
            Symbol::Call(letter) => self.open_call(Some(letter), site),
            Symbol::NamelessCall => {
                self.report(Diagnostic::error(span, "`#` needs the letter of a macro").help("for instance, `#A,1;`"));
                self.open_call(None, site);
            }
            Symbol::Comma => self.separator(true, span, site),
            Symbol::Semicolon => self.separator(false, span, site),
            Symbol::Return => self.return_from_macro(span, site),
            Symbol::End => {
                self.trace(site, 0);
                self.end_program(site);
                self.close_if_outermost();
            }
            Symbol::Chain => {
                let name = self.source.text[span.range()].trim_matches('&').to_owned();
                self.trace(site, 0);
                self.refer(Reference::Program(name), site);
                self.draft.stop(Exit::Chain(0), site);
            }
            Symbol::Invalid(flaw) => {
                self.report(flaw.error(span, &self.source.text[span.range()], self.builder.options.dialect))
            }
            _ => {
                self.operation(symbol, span, site);
                self.trace(site, 0);
            }
        }
    }

    fn parameter(&mut self, number: Option<u8>, span: Span, site: SiteId) {
        if self.definition.letter.is_none() {
            let error = Diagnostic::error(span, "`%` runs a parameter, but the main program has none");
            self.report(if number.is_none() { error.help("for a remainder, write `\\`") } else { error });
        }
        if let Some(number) = number {
            self.draft.push(Op::Number(number.into()), site);
        }
        self.trace(site, 1);
        self.draft.push(Op::Parameter, site);
    }

    fn return_from_macro(&mut self, span: Span, site: SiteId) {
        if self.definition.letter.is_none() {
            let error = Diagnostic::error(span, "`@` returns from a macro, but this is the main program");
            return self.report(error.help("to end the program, write `$`"));
        }
        if !self.calls.is_empty() {
            let error = Diagnostic::error(span, "`@` cannot return from inside a parameter");
            return self.report(error.help("if the call should end before this, add a `;`"));
        }
        self.trace(site, 0);
        self.draft.stop(Exit::Return, site);
        self.close_if_outermost();
    }

    fn end_program(&mut self, site: SiteId) {
        if self.builder.options.show_stack {
            self.draft.push(Op::Service(Service::ShowStack), site);
        }
        self.draft.stop(Exit::End, site);
    }

    fn close_if_outermost(&mut self) {
        if self.calls.is_empty() && self.draft.open_brackets() == 0 {
            self.definition.is_closed = true;
        }
    }

    /// Running into a definition, or off the end of the text, ends the program.
    fn finish_definition(&mut self, site: SiteId, next: Definition) {
        let is_open_macro = self.definition.letter.is_some() && !self.definition.is_closed;
        self.unit.is_unfinished = is_open_macro || self.outer_nesting + self.draft.open_brackets() > 0;
        self.abandon_calls();
        for error in self.draft.unclosed() {
            self.report(error);
        }
        self.end_program(site);
        self.store_definition(site, next);
    }

    fn store_definition(&mut self, site: SiteId, next: Definition) {
        let name = format!("macro_{}", next.letter.unwrap_or('X'));
        let draft = std::mem::replace(&mut self.draft, Draft::new(Heading { name, kind: Kind::Macro, site }));
        let routine = self.builder.routines.push(draft.finish(Exit::End, site, self.builder.context.cell));
        self.unit.definitions.push((routine, std::mem::replace(&mut self.definition, next)));
    }
}
