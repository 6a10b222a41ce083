//! From the symbols of one file to routines of stack code.
//!
//! ```text
//! file       = body { "$" letter body }
//! body       = { symbol | "[" | "|" | "]" | "(" | ")" | call }
//! call       = "#" letter ignored { "," body } ";"
//! ```
//!
//! Open calls wait on a stack, not in recursion, so deep nesting gets an error and not a crash.

use super::draft::Draft;
use super::lexer::{Lexer, Symbol};
use super::unit::{Definition, Reference, Unit};
use super::{Builder, Dialect};
use crate::diagnostic::Diagnostic;
use crate::ir::arithmetic::{self, Relation, Unary};
use crate::ir::stack::{Exit, Op, Service, Store};
use crate::ir::{Heading, Kind, RoutineId, SiteId};
use crate::runtime::decimal::{Body, FUNCTIONS, Primitive};
use crate::source::{FileId, SourceFile, Span};

/// How deep brackets and calls may nest, all kinds together.
pub const NESTING_LIMIT: usize = 1000;

/// A call whose `;` has not come yet.
struct OpenCall {
    letter: Option<char>,
    site: SiteId,
    parameters: Vec<RoutineId>,
    /// The routine that holds the call.
    caller: Draft,
    /// No `,` has come yet, so the text that is being parsed never runs.
    ignoring: bool,
}

struct Parser<'a> {
    builder: &'a mut Builder,
    source: &'a SourceFile,
    lexer: Lexer<'a>,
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

pub fn parse(builder: &mut Builder, file: FileId, source: &SourceFile) -> Unit {
    let lexer = Lexer::new(&source.text, file, builder.options.dialect);
    let site = builder.context.sites.push(lexer.clone().next().1);
    let draft = Draft::new(Heading { name: "main_program".into(), kind: Kind::Entry, site });
    let definition = Definition::new(None, builder.span(site));
    let (unit, calls) = (Unit::default(), Vec::new());
    let mut parser = Parser { builder, source, lexer, unit, definition, draft, calls, outer_nesting: 0, ignoring: 0 };
    while parser.step() {}
    parser.unit
}

impl Parser<'_> {
    /// Parses one symbol, and says whether there may be more.
    fn step(&mut self) -> bool {
        let (symbol, site) = self.lexer.next();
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
                self.unit.ends_with_dollars = !span.range().is_empty();
                self.finish_definition(site, Definition::new(None, span));
                return false;
            }
            Symbol::UnclosedString => {
                let quote = span.range().start..span.range().start + 1;
                let error = Diagnostic::error(Span::new(span.file, quote), "this string is never closed");
                return self.give_up(error.help("add a `\"`"), site, true);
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

    fn warn_of_ignored(&mut self, span: Span) {
        self.definition.warned_of_ignored = true;
        if self.ignoring == 1 && self.calls.last().is_some_and(|call| call.letter.is_some()) {
            let help = "a macro's name is one letter, and each parameter follows a `,`";
            self.definition.report(Diagnostic::warning(span, "text before a call's first `,` never runs").help(help));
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
            Symbol::Op(_) | Symbol::Text(_) | Symbol::StoreAddressFirst | Symbol::Function(..) => {
                self.operation(symbol, span, site);
                self.trace(site, 0);
            }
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
                self.skip_prose_if_outermost();
            }
            Symbol::Chain(name) => {
                self.trace(site, 0);
                self.refer(Reference::Program(name), site);
                self.draft.stop(Exit::Chain(0), site);
            }
            Symbol::Invalid(error) => self.report(*error),
            Symbol::Define(_) | Symbol::EndOfText | Symbol::UnclosedString => unreachable!("`step` takes these"),
        }
    }

    fn operation(&mut self, symbol: Symbol, span: Span, site: SiteId) {
        match symbol {
            Symbol::Op(op) => {
                self.unit.note(&op);
                self.draft.push(op, site);
            }
            Symbol::Text(text) => {
                let text = self.string(&text, span);
                self.draft.push(Op::Service(Service::WriteText(text)), site);
            }
            Symbol::StoreAddressFirst => {
                self.unit.has_equals = true;
                self.draft.push(Op::SWAP, site);
                self.draft.push(Op::Store(Store::Memory), site);
            }
            Symbol::Function(index, text) => self.function(index, &text, span, site),
            _ => unreachable!("the other symbols are not plain operations"),
        }
    }

    fn string(&mut self, text: &str, span: Span) -> crate::ir::TextRange {
        if self.source.encoding_guessed
            && !text.is_ascii()
            && !std::mem::replace(&mut self.unit.warned_of_encoding, true)
        {
            let warning = Diagnostic::warning(span, "the file is not UTF-8, so this string was read as Windows-1252");
            self.report(warning.help("save the file as UTF-8, or name its encoding with --encoding"));
        }
        self.builder.text(text)
    }

    fn function(&mut self, index: usize, text: &str, span: Span, site: SiteId) {
        let function = &FUNCTIONS[index];
        let op = match function.body {
            Body::Constant(value) => Op::Number(arithmetic::bits(value)),
            Body::Shuffle(order) => Op::Shuffle { takes: function.takes, order },
            Body::Runtime { .. } => Op::Service(Service::Function(index, self.string(text, span))),
            Body::Mouse(definition) => {
                let mut lexer = Lexer::new(definition, span.file, Dialect::Mouse2002);
                loop {
                    match lexer.next().0 {
                        Symbol::EndOfText => return,
                        symbol => self.operation(symbol, span, site),
                    }
                }
            }
            Body::Primitive(primitive) => match primitive {
                Primitive::ClearStack => Op::ClearStack,
                Primitive::LessOrEqual => Op::Compare(Relation::LessOrEqual),
                Primitive::GreaterOrEqual => Op::Compare(Relation::GreaterOrEqual),
                Primitive::NotEqual => Op::Compare(Relation::NotEqual),
                Primitive::Absolute => Op::Unary(Unary::Absolute),
                Primitive::Truncate => Op::Unary(Unary::Truncate),
                Primitive::Round => Op::Unary(Unary::Round),
                Primitive::SquareRoot => Op::Unary(Unary::SquareRoot),
                Primitive::ArrayStore => Op::Store(Store::Array),
                Primitive::ArrayFetch => Op::Fetch(Store::Array),
                Primitive::Exit => {
                    self.trace(site, 0);
                    return self.end_program(site);
                }
                Primitive::Continue => {
                    self.trace(site, 0);
                    let outcome = self.draft.continue_loop(span, site);
                    return self.check(outcome);
                }
            },
        };
        self.draft.push(op, site);
    }

    fn parameter(&mut self, number: Option<i64>, span: Span, site: SiteId) {
        if self.definition.letter.is_none() {
            let error = Diagnostic::error(span, "`%` runs a parameter, but the main program has none");
            self.report(if number.is_none() { error.help("for a remainder, write `\\`") } else { error });
        }
        if let Some(number) = number {
            self.draft.push(Op::Number(number), site);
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
        self.skip_prose_if_outermost();
    }

    fn end_program(&mut self, site: SiteId) {
        if self.builder.options.show_stack {
            self.draft.push(Op::Service(Service::ShowStack), site);
        }
        self.draft.stop(Exit::End, site);
    }

    fn skip_prose_if_outermost(&mut self) {
        if self.calls.is_empty() && self.draft.open_brackets() == 0 {
            self.definition.is_closed = true;
            self.lexer.skip_prose();
        }
    }

    fn parameter_draft(letter: Option<char>, number: usize, site: SiteId) -> Draft {
        let name = format!("parameter_{number}_of_{}", letter.unwrap_or('X'));
        Draft::new(Heading { name, kind: Kind::Parameter, site })
    }

    fn open_call(&mut self, letter: Option<char>, site: SiteId) {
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
    fn separator(&mut self, more: bool, span: Span, site: SiteId) {
        let Some(mut call) = self.calls.pop() else {
            let error = Diagnostic::error(span, format!("this `{}` is outside any call", if more { ',' } else { ';' }));
            return self.report(error.help("a call looks like `#A,1,2;`"));
        };
        self.draft.unclosed().for_each(|error| self.report(error));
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

    /// Running into a definition, or off the end of the text, ends the program.
    fn finish_definition(&mut self, site: SiteId, next: Definition) {
        let is_open_macro = self.definition.letter.is_some() && !self.definition.is_closed;
        self.unit.is_unfinished = is_open_macro || self.outer_nesting + self.draft.open_brackets() > 0;
        while let Some(call) = self.calls.pop() {
            self.draft.unclosed().for_each(|error| self.report(error));
            self.ignoring -= usize::from(call.ignoring);
            if call.letter.is_some() {
                self.report(Diagnostic::error(self.builder.span(call.site), "this call has no `;`").help("add a `;`"));
            }
            self.draft = call.caller;
        }
        self.outer_nesting = 0;
        self.draft.unclosed().for_each(|error| self.report(error));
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
