//! What a token did, in words.

use super::terms::function_of;
use crate::interpreter::Step;
use crate::ir::stack::{Exit, Op, Service};

/// One token's work. The values are as they print, the deepest first.
pub struct Action<'a> {
    pub token: &'a str,
    /// The last of the token's operations.
    pub step: Step<'a>,
    pub popped: Vec<String>,
    pub pushed: Vec<String>,
    pub printed: &'a [u8],
    /// Whether the value that a branch popped was above 0.
    pub was_positive: bool,
}

/// Such as `3 + 4 = 7`, or `sqrt(9) = 3`.
pub fn calculation(token: &str, operands: &[String], result: &str) -> String {
    match (function_of(token), operands) {
        (Some(function), _) => format!("{}({}) = {result}", function.name, operands.join(", ")),
        (None, [y, x]) if "<=>".contains(token) => format!("{y} {token} {x} is {}", result != "0"),
        (None, [y, x]) => format!("{y} {token} {x} = {result}"),
        _ => format!("-({}) = {result}", operands.join(", ")),
    }
}

impl Action<'_> {
    pub fn kind(&self) -> &'static str {
        match self.step {
            Step::Instruction(one) if matches!(one.op, Op::Number(_) | Op::Address(..)) => "operand",
            _ => "operator",
        }
    }

    pub fn words(&self) -> String {
        let top_first: Vec<&str> = self.popped.iter().rev().map(String::as_str).collect();
        let pop = (!top_first.is_empty()).then(|| format!("pop {}", top_first.join(" and ")));
        let push = (!self.pushed.is_empty()).then(|| format!("push {}", self.pushed.join(" and ")));
        let work = match self.step {
            _ if !self.printed.is_empty() => Some(format!("print {:?}", String::from_utf8_lossy(self.printed))),
            Step::Instruction(instruction) => self.work(&instruction.op),
            Step::Exit(block) => Some(self.jump(&block.exit).into()),
        };
        [pop, work, push].into_iter().flatten().collect::<Vec<_>>().join("; ")
    }

    fn work(&self, op: &Op) -> Option<String> {
        let function = function_of(self.token);
        Some(match (op, &self.popped[..]) {
            (Op::Number(_), _) => return None,
            (Op::Address(..), _) => format!("take the address of {}", self.token),
            _ if let Some(function) = function.filter(|function| !function.is_arithmetic()) => function.summary.into(),
            (Op::Fetch(_), [address]) => format!("fetch from cell {address}"),
            // Mouse-79's `=` has them the other way round.
            (Op::Store(_), [address, value]) if self.token == "=" => format!("store {value} in cell {address}"),
            (Op::Store(_), [value, address]) => format!("store {value} in cell {address}"),
            (Op::Call { .. }, _) => {
                format!("call macro {}", self.token.chars().last().unwrap_or('?').to_ascii_uppercase())
            }
            (Op::Parameter, _) => "run that parameter, if there is one".into(),
            (Op::Service(Service::ReadNumber), _) => "read a number".into(),
            (Op::Service(Service::ReadByte), _) => "read a byte".into(),
            (Op::Service(Service::SetTracing(on)), _) => format!("switch tracing {}", if *on { "on" } else { "off" }),
            (_, []) => "do nothing".into(),
            (_, operands) => calculation(self.token, operands, &self.pushed.join(", ")),
        })
    }

    fn jump(&self, exit: &Exit) -> &'static str {
        match (exit, self.token) {
            (Exit::Branch(_), _) if self.was_positive => "it is above 0, so go on",
            (Exit::Branch(_), "[") => "it is not above 0, so skip ahead",
            (Exit::Branch(_), _) => "it is not above 0, so leave the loop",
            (Exit::Jump(_), "(") => "begin the loop",
            (Exit::Jump(_), "|") => "skip to the `]`",
            (Exit::Jump(_), "]") => "end the condition",
            (Exit::Jump(_), _) => "go back to the top of the loop",
            (Exit::Return, "@") => "return from the macro",
            (Exit::Return, _) => "end the parameter",
            (Exit::Chain(_), _) => "go on with that program",
            (Exit::End | Exit::Switch { .. }, _) => "end the program",
        }
    }
}
