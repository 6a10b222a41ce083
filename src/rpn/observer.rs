//! Watches a run token by token: it fills the table of steps, and keeps a fixed stack at its size.

use super::actions::Action;
use super::levels::Levels;
use super::table::{Table, stack_text};
use crate::front::{Dialect, Symbol, Tokens};
use crate::interpreter::Machine;
use crate::ir::Type;
use crate::ir::arithmetic::Relation;
use crate::source::{Sources, Span};

/// What one token did to the stack.
pub struct Effect {
    pub popped: Vec<i64>,
    /// How many values lay below those.
    pub untouched: usize,
    pub empties_stack: bool,
}

pub struct Observer<'a> {
    sources: &'a Sources,
    /// Those of each file.
    tokens: Vec<Tokens<'a>>,
    cell: Type,
    pub table: Option<Table>,
    pub levels: Option<Levels>,
    deepest: usize,
}

impl<'a> Observer<'a> {
    pub fn new(sources: &'a Sources, dialect: Dialect, with_steps: bool, levels: Option<Levels>) -> Self {
        let tokens = sources.iter().map(|(file, source)| Tokens::scan(&source.text, file, dialect)).collect();
        let table = with_steps.then(|| Table::new(&["Token", "Kind", "Stack", "Action"]));
        Self { sources, tokens, cell: dialect.cell(), table, levels, deepest: 0 }
    }

    /// Keeps a fixed stack at its size after the token at `span`, and adds that token's row.
    /// `farthest` is the value that was at the bottom before.
    pub fn note(&mut self, span: Span, effect: &Effect, farthest: i64, printed: &[u8], machine: &mut Machine) {
        let mut stack = std::mem::take(&mut machine.stack);
        let pushed = stack[effect.untouched..].to_vec();
        let token = span.text(self.sources);
        let show = |values: &[i64]| stack_text(values, machine, self.cell);
        if let Some(levels) = &mut self.levels {
            if effect.empties_stack {
                levels.clear();
            } else {
                levels.pop(effect.popped.len(), token, |span| span.text(self.sources).into());
            }
            let filler = if effect.empties_stack { 0 } else { farthest };
            levels.push(pushed.len(), span, &mut stack, filler, |value| show(&[value]));
        }
        self.deepest = self.deepest.max(self.levels.as_ref().map_or(stack.len(), Levels::depth));
        if let Some(table) = &mut self.table
            && let Some(symbol) = symbol_at(&self.tokens, span)
        {
            let was_positive = effect.popped.last().is_some_and(|&top| Relation::Greater.holds(self.cell, top, 0));
            let [popped, pushed] = [&effect.popped, &pushed].map(|values| values.chunks(1).map(show).collect());
            let action = Action { symbol, token, popped, pushed, printed, was_positive };
            table.add([token.into(), action.kind().into(), show(&stack), action.words()]);
        }
        machine.stack = stack;
    }

    /// The table with the program's output below it, and the result if the program has ended.
    pub fn summary(&self, output: &[u8], ended: Option<&Machine>) -> Vec<u8> {
        let Some(table) = &self.table else {
            return ended.map_or(Vec::new(), |machine| format!("{}\n", self.result(machine)).into_bytes());
        };
        let mut text = format!("{table}\n").into_bytes();
        if !output.is_empty() {
            text.extend([b"Output: ", output.strip_suffix(b"\n").unwrap_or(output), b"\n"].concat());
        }
        if let Some(machine) = ended {
            let result = if machine.stack.is_empty() { "(empty)".into() } else { self.result(machine) };
            text.extend(format!("Result: {result}\nDeepest stack: {}\n", self.deepest).bytes());
        }
        text
    }

    fn result(&self, machine: &Machine) -> String {
        let count = self.levels.as_ref().map_or(machine.stack.len(), Levels::results);
        let values = &machine.stack[machine.stack.len().saturating_sub(count)..];
        values.iter().map(|&value| machine.show(self.cell, value)).collect::<Vec<_>>().join(" ")
    }
}

/// `None` at the end of a file, where there is no token.
fn symbol_at(files: &[Tokens<'_>], span: Span) -> Option<Symbol> {
    let list = &files.iter().find(|tokens| tokens.file == span.file)?.list;
    list.binary_search_by_key(&span, |token| token.span).ok().map(|index| list[index].symbol)
}
