//! Which token's value each token takes: the expression trees of straight-line code.
//!
//! In `a i. + .` the `+` takes the values of `a` and of the first `.`. Values are followed only up
//! to the next bracket, or the next call whose effect varies.

use std::ops::Range;

use super::effects::Effects;
use super::routines::{Routines, takes_and_leaves};
use crate::front::lexer::Symbol;
use crate::front::tokens::Tokens;
use crate::ir::arithmetic::Binary;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Links {
    /// The tokens that gave the second value on the stack and the top one.
    operands: [u32; 2],
    consumer: u32,
    /// The last of the sums and differences that the value goes into, or else the token itself.
    whole_sum: u32,
    /// How many values are being followed when the token is reached.
    waiting: u32,
}

pub struct Operands(Vec<Links>);

fn known(index: u32) -> Option<usize> {
    (index != NONE).then_some(index as usize)
}

impl Operands {
    pub fn new(tokens: &Tokens<'_>, routines: &Routines, effects: &Effects) -> Self {
        let unlinked = |index| Links { operands: [NONE; 2], consumer: NONE, whole_sum: index as u32, waiting: 0 };
        let mut this = Self((0..tokens.list.len()).map(unlinked).collect());
        for section in 0..tokens.sections.len() {
            this.link(tokens, routines, effects, section);
        }
        for index in (0..tokens.list.len()).rev() {
            if let Some(consumer) = this.consumer(index)
                && matches!(tokens[consumer].symbol, Symbol::Binary(Binary::Add | Binary::Subtract))
            {
                this.0[index].whole_sum = this.0[consumer].whole_sum;
            }
        }
        this
    }

    fn link(&mut self, tokens: &Tokens<'_>, routines: &Routines, effects: &Effects, section: usize) {
        let mut stack: Vec<u32> = Vec::new();
        let mut around_calls: Vec<Vec<u32>> = Vec::new();
        for (index, symbol) in tokens.code(tokens.sections[section].tokens.clone()) {
            self.0[index].waiting = stack.len() as u32;
            self.apply(index, Some(takes_and_leaves(symbol)), &mut stack);
            if let Some(callee) = routines.callee(tokens, section, index) {
                self.apply(index, effects.takes_and_leaves(callee), &mut stack);
            }
            match symbol {
                Symbol::Call(_) | Symbol::NamelessCall => around_calls.push(std::mem::take(&mut stack)),
                Symbol::Semicolon => stack = around_calls.pop().unwrap_or_default(),
                Symbol::If | Symbol::Else | Symbol::EndIf | Symbol::Loop | Symbol::Break | Symbol::EndLoop => {
                    stack.clear()
                }
                Symbol::Comma | Symbol::Return | Symbol::End | Symbol::Invalid(_) => stack.clear(),
                _ => {}
            }
        }
    }

    fn apply(&mut self, index: usize, effect: Option<(i32, i32)>, stack: &mut Vec<u32>) {
        // A macro can leave millions of values, and nobody will name them one by one.
        let Some((takes, leaves @ 0..=8)) = effect else { return stack.clear() };
        for below in 0..takes as usize {
            let Some(operand) = stack.pop() else { break };
            self.0[operand as usize].consumer = index as u32;
            if below < 2 {
                self.0[index].operands[1 - below] = operand;
            }
        }
        stack.extend(std::iter::repeat_n(index as u32, leaves as usize));
    }

    /// The tokens that gave this one the second value on the stack and the top one.
    pub fn of(&self, index: usize) -> [Option<usize>; 2] {
        self.0[index].operands.map(known)
    }

    /// All the tokens that compute this one's value, if they compute nothing else and take nothing from before.
    pub fn expression(&self, tokens: &Tokens<'_>, value: usize) -> Option<Range<usize>> {
        let mut first = value;
        loop {
            let known = self.of(first);
            if (known.iter().flatten().count() as i32) < takes_and_leaves(tokens[first].symbol).0 {
                return None;
            }
            let Some(operand) = known.into_iter().flatten().next() else { break };
            first = operand;
        }
        // A call gives its value at its `#X`, but its text goes on to the `;`.
        let end = tokens[value].partner().unwrap_or(value) + 1;
        let (next, _) = tokens.code(end..tokens.list.len()).next()?;
        (self.waiting(next) == self.waiting(first) + 1).then_some(first..end)
    }

    /// The token that takes this one's value.
    pub fn consumer(&self, index: usize) -> Option<usize> {
        known(self.0[index].consumer)
    }

    /// The other operand of the token that takes this one's value.
    pub fn sibling(&self, index: usize) -> Option<usize> {
        let [lower, top] = self.of(self.consumer(index)?);
        if top == Some(index) { lower } else { top }
    }

    /// The last of the sums and differences that this token's value goes into, or else the token itself.
    pub fn whole_sum(&self, index: usize) -> usize {
        self.0[index].whole_sum as usize
    }

    /// How many values the code since the last bracket has left for this token.
    pub fn waiting(&self, index: usize) -> usize {
        self.0[index].waiting as usize
    }
}
