//! The stack of a classic pocket calculator: always the same number of levels.

use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::warning::Warning;

pub struct Levels {
    count: usize,
    /// The values that the program has pushed and not popped, as an endless stack would hold them.
    /// One that has fallen off has its text, and the token that pushed it off.
    entered: Vec<Option<(String, Span)>>,
    warned_at: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
}

impl Levels {
    /// Fills the stack with zeros.
    pub fn new(count: usize, stack: &mut Vec<i64>) -> Self {
        stack.resize(count, 0);
        Self { count, entered: Vec::new(), warned_at: Vec::new(), warnings: Vec::new() }
    }

    /// Notes that a token has popped `popped` values, and says so if one of them had been lost.
    pub fn pop(&mut self, popped: usize, token: &str, text_of: impl Fn(Span) -> String) {
        let needed = self.entered.split_off(self.entered.len().saturating_sub(popped));
        for (value, span) in needed.into_iter().flatten() {
            if !self.warned_at.contains(&span) {
                self.warned_at.push(span);
                let title =
                    format!("`{}` pushes {value} off the {}-level stack, so it is lost", text_of(span), self.count);
                self.warnings.push(
                    Warning::LostValue
                        .at(span, title)
                        .help(format!("a later `{token}` needs it, and gets another value")),
                );
            }
        }
    }

    /// Notes that the token at `span` has pushed values, and brings the stack back to its size:
    /// the farthest value is lost on a push, and repeated on a drop.
    pub fn push(
        &mut self,
        pushed: usize,
        span: Span,
        stack: &mut Vec<i64>,
        farthest: i64,
        lost_text: impl Fn(i64) -> String,
    ) {
        self.entered.extend(std::iter::repeat_n(None, pushed));
        while stack.len() > self.count {
            let (index, value) = (self.entered.len().checked_sub(stack.len()), stack.remove(0));
            if let Some(index) = index {
                self.entered[index].get_or_insert_with(|| (lost_text(value), span));
            }
        }
        stack.splice(..0, std::iter::repeat_n(farthest, self.count - stack.len()));
    }

    pub fn clear(&mut self) {
        self.entered.clear();
    }

    /// The levels that it would take to lose nothing.
    pub fn depth(&self) -> usize {
        self.entered.len()
    }

    /// How many levels hold results. The display of a calculator always shows one.
    pub fn results(&self) -> usize {
        self.entered.iter().rev().take_while(|entry| entry.is_none()).count().max(1)
    }
}
