//! From infix to Mouse, by Dijkstra's shunting-yard algorithm.
//!
//! Operands go straight to the output. An operator waits on a stack until the next one binds no
//! more tightly, or its parenthesis closes.

use super::operators::{Operator, Precedence};
use super::table::{Table, last_of};
use super::tokens::{Token, Tokens, needs_2002};
use crate::diagnostic::Diagnostic;
use crate::front::{Dialect, NESTING_LIMIT};
use crate::ir::{Context, Place};
use crate::runtime::decimal::Function;
use crate::source::{FileId, Span};

enum Waiting {
    Operator {
        name: &'static str,
        mouse: &'static str,
        precedence: Precedence,
    },
    /// A parenthesis, perhaps of a call, and the commas seen in it.
    Open(Option<(&'static Function, Span)>, usize),
}

pub struct Conversion<'a> {
    infix: &'a str,
    dialect: Dialect,
    /// Pieces of Mouse text, each with the infix token that it stands for.
    output: Vec<(String, Span)>,
    stack: Vec<(Waiting, Span)>,
    wants_operand: bool,
    /// A function whose `(` must come next.
    function: Option<(&'static Function, Span)>,
    table: Option<Table>,
}

impl<'a> Conversion<'a> {
    pub fn run(infix: &'a str, file: FileId, dialect: Dialect, with_steps: bool) -> Result<Self, Diagnostic> {
        let table = with_steps.then(|| Table::new(&["Token", "Output", "Operator stack", "Action"]));
        let mut yard =
            Self { infix, dialect, output: Vec::new(), stack: Vec::new(), wants_operand: true, function: None, table };
        let mut last = Span::new(file, 0..0);
        for token in Tokens::new(infix, file, dialect) {
            let ((token, span), before) = (token?, yard.output.len());
            let action = yard.token(token, span)?;
            if yard.stack.len() > NESTING_LIMIT {
                return Err(Diagnostic::error(
                    span,
                    format!("the expression is nested more than {NESTING_LIMIT} deep"),
                ));
            }
            yard.record(&infix[span.range()], before, action);
            last = span;
        }
        if yard.wants_operand {
            let title =
                if last.range().is_empty() { "the expression is empty" } else { "an operand is missing after this" };
            return Err(Diagnostic::error(last, title));
        }
        let before = yard.output.len();
        yard.release(|_| true);
        if let Some(&(_, open)) = yard.stack.last() {
            return Err(Diagnostic::error(open, "this `(` is never closed").help("add a `)`"));
        }
        yard.record("(end)", before, "finish");
        Ok(yard)
    }

    pub fn postfix(&self) -> String {
        self.output.iter().map(|(text, _)| text.as_str()).collect::<Vec<_>>().join(" ")
    }

    /// The table of steps, if one was asked for.
    pub fn steps(&self) -> String {
        self.table.as_ref().map_or(String::new(), |table| format!("{table}\n"))
    }

    /// Makes the errors of a program that was parsed from [`Self::postfix`] name places in the infix text.
    pub fn relocate(&self, context: &mut Context) {
        let mut starts = Vec::new();
        self.output.iter().fold(0, |start, (text, span)| {
            starts.push((start, span.range().start));
            start + text.len() + 1
        });
        let mut places = vec![(1, 1); self.infix.len() + 1];
        self.infix.char_indices().fold((1, 1), |(line, column), (offset, character)| {
            places[offset] = (line, column);
            if character == '\n' { (line + 1, 1) } else { (line, column + 1) }
        });
        for site in context.sites.values_mut() {
            let piece = starts.partition_point(|&(start, _)| start <= site.span.range().start).saturating_sub(1);
            let (line, column) = places[starts[piece].1];
            site.place = Place::new(0, line, column);
        }
    }

    /// Takes one token, and says in words what became of it.
    fn token(&mut self, token: Token, span: Span) -> Result<&'static str, Diagnostic> {
        if let (Some((function, span)), false) = (self.function, matches!(token, Token::Open)) {
            return Err(
                Diagnostic::error(span, "a function needs parentheses").help(format!("write `{}(...)`", function.name))
            );
        }
        let begins_operand = matches!(token, Token::Operand(_) | Token::Function(_) | Token::Open);
        match token {
            Token::Operator(operator) if self.wants_operand && operator.precedence == Precedence::Sum => {
                Ok(self.sign(operator, span))
            }
            _ if self.wants_operand && !begins_operand => {
                Err(Diagnostic::error(span, "an operand is missing before this"))
            }
            _ if !self.wants_operand && begins_operand => {
                Err(Diagnostic::error(span, "an operator is missing before this"))
            }
            Token::Operand(text) => {
                self.output.push((text, span));
                self.wants_operand = false;
                Ok("add to the output")
            }
            Token::Function(function) => {
                self.function = Some((function, span));
                Ok("wait for its arguments")
            }
            Token::Open => {
                self.stack.push((Waiting::Open(self.function.take(), 0), span));
                Ok("push")
            }
            Token::Factorial if self.dialect != Dialect::Mouse2002 => Err(needs_2002(span, "factorials")),
            Token::Factorial => {
                self.output.push(("&fact".into(), span));
                Ok("add to the output")
            }
            Token::Operator(operator) => self.binary(operator, span),
            Token::Comma => self.comma(span),
            Token::Close => self.close(span),
        }
    }

    fn sign(&mut self, operator: &Operator, span: Span) -> &'static str {
        if operator.sign() == "+" {
            return "ignore the sign";
        }
        // Only Mouse-2002 can negate. The others subtract from 0.
        let negates = self.dialect == Dialect::Mouse2002;
        self.output.extend((!negates).then(|| ("0".into(), span)));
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
        let Some((Waiting::Open(Some(_), commas), _)) = self.stack.last_mut() else {
            return Err(
                Diagnostic::error(span, "this `,` is outside any call").help("a decimal is written with a point")
            );
        };
        *commas += 1;
        self.wants_operand = true;
        Ok("begin the next argument")
    }

    fn close(&mut self, span: Span) -> Result<&'static str, Diagnostic> {
        self.release(|_| true);
        match self.stack.pop() {
            Some((Waiting::Open(Some((function, span)), commas), _)) if commas + 1 != function.takes => {
                let wanted =
                    if function.takes == 1 { "1 argument".into() } else { format!("{} arguments", function.takes) };
                Err(Diagnostic::error(span, format!("`{}` takes {wanted}, not {}", function.name, commas + 1)))
            }
            Some((Waiting::Open(Some((function, span)), _), _)) => {
                self.output.push((format!("&{}", function.name), span));
                Ok("discard the parentheses")
            }
            Some(_) => Ok("discard the parentheses"),
            None => Err(Diagnostic::error(span, "this `)` has no open `(`")),
        }
    }

    /// Moves operators to the output while they bind tightly enough, and stops at a parenthesis.
    fn release(&mut self, goes_first: impl Fn(Precedence) -> bool) {
        while let Some(&(Waiting::Operator { mouse, precedence, .. }, span)) = self.stack.last()
            && goes_first(precedence)
        {
            self.output.push((mouse.into(), span));
            self.stack.pop();
        }
    }

    /// Adds a row to the table. The output had `before` pieces when this token came.
    fn record(&mut self, token: &str, before: usize, action: &str) {
        let Some(table) = &mut self.table else { return };
        let piece = |(text, _): &(String, Span)| text.clone();
        let moved = if action.starts_with("add") { String::new() } else { last_of(&self.output[before..], piece) };
        let action = if moved.is_empty() { action.into() } else { format!("move {moved} to the output; {action}") };
        let stack = last_of(&self.stack, |(waiting, _)| match waiting {
            Waiting::Operator { name, .. } => (*name).into(),
            Waiting::Open(function, _) => format!("{}(", function.map_or("", |(function, _)| function.name)),
        });
        table.add([token.into(), last_of(&self.output, piece), stack, action]);
    }
}
