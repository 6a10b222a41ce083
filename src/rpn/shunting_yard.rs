//! From infix to Mouse, by Dijkstra's shunting-yard algorithm.
//!
//! Operands go straight to the output. An operator waits on a stack until the next one binds no
//! more tightly, or its parenthesis closes.

use super::advice::{self, needs_2002};
use super::functions::Callee;
use super::operators::{Operator, Precedence};
use super::table::{Table, last_of};
use super::tokens::{InfixToken, InfixTokens};
use crate::diagnostic::Diagnostic;
use crate::front::{Dialect, NESTING_LIMIT};
use crate::source::Span;

/// Mouse text, and the infix token that it stands for.
pub struct Piece {
    pub mouse: String,
    pub span: Span,
}

enum Waiting {
    Operator { name: &'static str, mouse: &'static str, precedence: Precedence },
    Open(Group),
}

/// An open bracket, perhaps of a call.
struct Group {
    brackets: (char, char),
    function: Option<(Callee, Span)>,
    commas: Vec<Span>,
}

struct Yard<'a> {
    infix: &'a str,
    dialect: Dialect,
    output: Vec<Piece>,
    stack: Vec<(Waiting, Span)>,
    wants_operand: bool,
    /// The token before this one.
    previous: Span,
    /// A function whose `(` must come next.
    function: Option<(Callee, Span)>,
    table: Option<Table>,
}

/// Gives the postfix text in pieces, and a table of the steps if that is asked for.
pub fn convert(tokens: InfixTokens<'_>, with_steps: bool) -> Result<(Vec<Piece>, Option<Table>), Diagnostic> {
    let mut yard = Yard {
        infix: tokens.text,
        dialect: tokens.dialect,
        output: Vec::new(),
        stack: Vec::new(),
        wants_operand: true,
        previous: Span::new(tokens.file, 0..0),
        function: None,
        table: with_steps.then(|| Table::new(&["Token", "Output", "Operator stack", "Action"])),
    };
    for token in tokens {
        let (token, span) = token?;
        let before = yard.output.len();
        let action = yard.token(token, span)?;
        if yard.stack.len() > NESTING_LIMIT {
            return Err(Diagnostic::error(span, format!("the expression is nested more than {NESTING_LIMIT} deep")));
        }
        yard.record(&yard.infix[span.range()], before, action);
        yard.previous = span;
    }
    yard.finish()?;
    Ok((yard.output, yard.table))
}

impl Yard<'_> {
    fn finish(&mut self) -> Result<(), Diagnostic> {
        if self.wants_operand {
            let is_empty = self.previous.range().is_empty();
            let title = if is_empty { "the expression is empty" } else { "an operand is missing after this" };
            return Err(self.missing_operand(self.previous, title));
        }
        let before = self.output.len();
        self.release(|_| true);
        if let Some((Waiting::Open(Group { brackets: (open, close), .. }), span)) = self.stack.last() {
            let error = Diagnostic::error(*span, format!("this `{open}` is never closed"));
            return Err(error.help(format!("add a `{close}`")));
        }
        self.record("(end)", before, "finish");
        Ok(())
    }

    fn add(&mut self, mouse: impl Into<String>, span: Span) {
        self.output.push(Piece { mouse: mouse.into(), span });
    }

    /// Takes one token, and says in words what became of it.
    fn token(&mut self, token: InfixToken, span: Span) -> Result<&'static str, Diagnostic> {
        if let (Some((function, span)), false) = (self.function, matches!(token, InfixToken::Open(_))) {
            return Err(Diagnostic::error(span, "a function needs parentheses")
                .help(format!("write `{}(...)`", function.in_infix())));
        }
        let begins_operand = matches!(token, InfixToken::Operand(_) | InfixToken::Function(_) | InfixToken::Open(_));
        match token {
            InfixToken::Operator(operator) if self.wants_operand && operator.precedence == Precedence::Sum => {
                Ok(self.sign(operator, span))
            }
            _ if self.wants_operand && !begins_operand => {
                Err(self.missing_operand(span, "an operand is missing before this"))
            }
            _ if !self.wants_operand && begins_operand => {
                Err(advice::missing_operator(self.infix, self.previous, span))
            }
            InfixToken::Operand(text) => {
                self.add(text, span);
                self.wants_operand = false;
                Ok("add to the output")
            }
            InfixToken::Function(function) => {
                self.function = Some((function, span));
                Ok("wait for its arguments")
            }
            InfixToken::Open(brackets) => {
                let group = Group { brackets, function: self.function.take(), commas: Vec::new() };
                self.stack.push((Waiting::Open(group), span));
                Ok("push")
            }
            InfixToken::Factorial if self.dialect != Dialect::Mouse2002 => Err(needs_2002(span, "factorials")),
            InfixToken::Factorial => {
                self.add("&fact", span);
                Ok("add to the output")
            }
            InfixToken::Operator(operator) => self.binary(operator, span),
            InfixToken::Comma => self.comma(span),
            InfixToken::Close(brackets) => self.close(brackets, span),
        }
    }

    fn sign(&mut self, operator: &Operator, span: Span) -> &'static str {
        if operator.sign() == "+" {
            return "ignore the sign";
        }
        // Only Mouse-2002 can negate. The others subtract from 0.
        let negates = self.dialect == Dialect::Mouse2002;
        if !negates {
            self.add("0", span);
        }
        let mouse = if negates { "_" } else { "-" };
        self.stack.push((Waiting::Operator { name: "neg", mouse, precedence: Precedence::Sign }, span));
        if negates { "push as a negation" } else { "add 0 to the output, and push as a negation" }
    }

    fn binary(&mut self, operator: &'static Operator, span: Span) -> Result<&'static str, Diagnostic> {
        let precedence = operator.precedence;
        let mouse = operator.in_mouse(self.dialect).ok_or_else(|| match precedence {
            Precedence::Power => needs_2002(span, "powers"),
            _ => Diagnostic::error(span, format!("{} has no such operator", self.dialect)),
        })?;
        self.release(|waiting| waiting > precedence || (waiting == precedence && precedence != Precedence::Power));
        self.stack.push((Waiting::Operator { name: operator.sign(), mouse, precedence }, span));
        self.wants_operand = true;
        Ok("push")
    }

    fn comma(&mut self, span: Span) -> Result<&'static str, Diagnostic> {
        self.release(|_| true);
        let Some((Waiting::Open(Group { function: Some(_), commas, .. }), _)) = self.stack.last_mut() else {
            let mut error = Diagnostic::error(span, "this `,` is outside any call");
            error.help.extend(advice::for_comma(self.infix, span.range().start));
            return Err(error);
        };
        commas.push(span);
        self.wants_operand = true;
        Ok("begin the next argument")
    }

    fn missing_operand(&self, span: Span, title: &str) -> Diagnostic {
        let error = Diagnostic::error(span, title);
        if advice::looks_like_percent(self.infix, self.previous) {
            return error.help(format!("`%` is the remainder; {}", advice::NO_PERCENT));
        }
        error
    }

    fn close(&mut self, (open, close): (char, char), span: Span) -> Result<&'static str, Diagnostic> {
        self.release(|_| true);
        let Some((Waiting::Open(group), _)) = self.stack.pop() else {
            return Err(Diagnostic::error(span, format!("this `{close}` has no open `{open}`")));
        };
        if group.brackets != (open, close) {
            let error = Diagnostic::error(span, format!("this `{close}` cannot close a `{}`", group.brackets.0));
            return Err(error.help(format!("write `{}`", group.brackets.1)));
        }
        if let Some((callee, name)) = group.function {
            let given = group.commas.len() + 1;
            if given != callee.takes() {
                let wanted = if callee.takes() == 1 { "1 argument" } else { "2 arguments" };
                let mut error = Diagnostic::error(name, format!("`{}` takes {wanted}, not {given}", callee.name()));
                if let (1, Some(comma)) = (callee.takes(), group.commas.first()) {
                    error.help.extend(advice::for_extra_argument(self.infix, callee.name(), comma.range().start));
                }
                return Err(error);
            }
            self.add(callee.in_mouse(), name);
        }
        Ok("discard the parentheses")
    }

    /// Moves operators to the output while they bind tightly enough, and stops at a parenthesis.
    fn release(&mut self, goes_first: impl Fn(Precedence) -> bool) {
        while let Some(&(Waiting::Operator { mouse, precedence, .. }, span)) = self.stack.last()
            && goes_first(precedence)
        {
            self.add(mouse, span);
            self.stack.pop();
        }
    }

    /// Adds a row to the table. The output had `before` pieces when this token came.
    fn record(&mut self, token: &str, before: usize, action: &str) {
        let Some(table) = &mut self.table else { return };
        let piece = |piece: &Piece| piece.mouse.clone();
        let moved = if action.starts_with("add") { String::new() } else { last_of(&self.output[before..], piece) };
        let action = if moved.is_empty() { action.into() } else { format!("move {moved} to the output; {action}") };
        let stack = last_of(&self.stack, |(waiting, _)| match waiting {
            Waiting::Operator { name, .. } => (*name).into(),
            Waiting::Open(group) => {
                format!("{}{}", group.function.map_or("", |(callee, _)| callee.name()), group.brackets.0)
            }
        });
        table.add([token.into(), last_of(&self.output, piece), stack, action]);
    }
}
