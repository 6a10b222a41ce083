//! What a token did, in words.

use super::operators::Precedence;
use super::terms::TermKind;
use crate::front::Symbol;
use crate::runtime::decimal::FUNCTIONS;

/// One token's work. The values are as they print, the deepest first.
pub struct Action<'a> {
    pub symbol: Symbol,
    pub token: &'a str,
    pub popped: Vec<String>,
    pub pushed: Vec<String>,
    pub printed: &'a [u8],
    /// Whether the value that a branch popped was above 0.
    pub was_positive: bool,
}

/// Such as `3 + 4 = 7`, or `sqrt(9) = 3`.
pub fn calculation(kind: TermKind, token: &str, operands: &[String], result: &str) -> String {
    match (kind, operands) {
        (TermKind::Binary(operator), [y, x]) => {
            let sign = if token.starts_with('&') { operator.sign() } else { token };
            if operator.precedence == Precedence::Comparison {
                format!("{y} {sign} {x} is {}", result.contains('1'))
            } else {
                format!("{y} {sign} {x} = {result}")
            }
        }
        (TermKind::Function(callee), _) => format!("{}({}) = {result}", callee.name(), operands.join(", ")),
        _ => format!("-({}) = {result}", operands.join(", ")),
    }
}

impl Action<'_> {
    pub fn kind(&self) -> &'static str {
        let is_operand = TermKind::of(self.symbol).is_some_and(|kind| kind.operands() == 0);
        if is_operand { "operand" } else { "operator" }
    }

    pub fn words(&self) -> String {
        let mut words = Vec::new();
        if !self.popped.is_empty() {
            let top_first: Vec<&str> = self.popped.iter().rev().map(String::as_str).collect();
            words.push(format!("pop {}", top_first.join(" and ")));
        }
        if self.printed.is_empty() {
            words.extend(self.work());
        } else {
            words.push(format!("print {:?}", String::from_utf8_lossy(self.printed)));
        }
        if !self.pushed.is_empty() {
            words.push(format!("push {}", self.pushed.join(" and ")));
        }
        words.join("; ")
    }

    /// `None` if its pops and pushes say all.
    fn work(&self) -> Option<String> {
        if let Some(words) = self.control() {
            return Some(words.into());
        }
        Some(match (self.symbol, &self.popped[..]) {
            (Symbol::Letter(letter), _) => format!("take the address of {letter}"),
            (Symbol::Fetch, [address]) => format!("fetch from cell {address}"),
            (Symbol::Store, [value, address]) | (Symbol::StoreAddressFirst, [address, value]) => {
                format!("store {value} in cell {address}")
            }
            (Symbol::Call(letter), _) => format!("call macro {letter}"),
            (Symbol::ReadNumber, _) => "read a number".into(),
            (Symbol::ReadByte, _) => "read a byte".into(),
            (Symbol::SetTracing(on), _) => format!("switch tracing {}", if on { "on" } else { "off" }),
            (Symbol::Function(row), _) if !FUNCTIONS[row].is_arithmetic() => FUNCTIONS[row].summary.into(),
            (symbol, operands) => match TermKind::of(symbol) {
                Some(_) if operands.is_empty() => return None,
                Some(kind) => calculation(kind, self.token, operands, &self.pushed.join(", ")),
                None => "do nothing".into(),
            },
        })
    }

    /// The words for a symbol that decides what runs next.
    fn control(&self) -> Option<&'static str> {
        Some(match self.symbol {
            Symbol::If | Symbol::Break if self.was_positive => "it is above 0, so go on",
            Symbol::If => "it is not above 0, so skip ahead",
            Symbol::Break => "it is not above 0, so leave the loop",
            Symbol::Else => "skip to the `]`",
            Symbol::EndIf => "end the condition",
            Symbol::Loop => "begin the loop",
            Symbol::EndLoop => "go back to the top of the loop",
            Symbol::Parameter(_) => "run that parameter, if there is one",
            Symbol::Comma | Symbol::Semicolon => "end the parameter",
            Symbol::Return => "return from the macro",
            Symbol::Chain => "go on with that program",
            Symbol::End | Symbol::Define(_) | Symbol::EndOfText => "end the program",
            _ => return None,
        })
    }
}
