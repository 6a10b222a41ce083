//! What all the checks read, and where they leave their findings.

use std::cell::OnceCell;

use crate::diagnostic::Diagnostic;
use crate::front::analysis::{Analysis, Arrays, Use, takes_and_leaves};
use crate::front::lexer::Symbol;
use crate::front::tokens::Tokens;
use crate::warning::Warning;

/// The most warnings of one name for one file.
const KEPT: usize = 100;
/// How many symbols a check looks ahead. That is more than a statement has, and keeps the time linear.
const LOOKAHEAD: usize = 64;

/// What a file cannot tell about the code around it.
#[derive(Clone, Copy, Default)]
pub struct Surroundings {
    /// A host calls its macros.
    pub library: bool,
    /// It goes on from earlier text, as a line of the REPL does.
    pub stack_is_given: bool,
    /// It shares its memory with other files.
    pub is_chained: bool,
}

pub struct Context<'a> {
    pub tokens: &'a Tokens<'a>,
    pub analysis: &'a Analysis,
    pub surroundings: Surroundings,
    pub found: Vec<Diagnostic>,
    arrays: OnceCell<Arrays>,
    counts: [usize; Warning::ALL.len()],
    /// The sections in which further warnings would be noise.
    pub muted: Vec<bool>,
    /// The tokens that a warning has accounted for.
    pub explained: Vec<bool>,
    /// The tokens past which the stack is not as its author meant, for a reason that a warning has given.
    pub upsets: Vec<bool>,
    /// Code that runs has an error, which accounts for any lack of values.
    pub has_broken_code: bool,
}

impl<'a> Context<'a> {
    pub fn new(tokens: &'a Tokens<'a>, analysis: &'a Analysis, surroundings: Surroundings) -> Self {
        let mut context = Self {
            tokens,
            analysis,
            arrays: OnceCell::new(),
            surroundings,
            found: Vec::new(),
            counts: [0; Warning::ALL.len()],
            muted: Vec::new(),
            explained: vec![false; tokens.list.len()],
            upsets: vec![false; tokens.list.len()],
            has_broken_code: false,
        };
        for section in 0..tokens.sections.len() {
            let is_used = section == 0 || context.is_called(section);
            let is_broken = is_broken(tokens, section);
            context.has_broken_code |= is_broken && is_used;
            context.muted.push(is_broken || !is_used && stands_in_prose(tokens, section));
        }
        context
    }

    fn is_called(&self, section: usize) -> bool {
        self.analysis.routines.defined_by(self.tokens, section).is_some_and(|defined| defined.is_called)
    }

    /// The section, index and symbol of all the code that is worth checking.
    pub fn code(&self) -> impl Iterator<Item = (usize, usize, Symbol)> + use<'a> {
        let (tokens, muted) = (self.tokens, self.muted.clone());
        let sections = tokens.sections.iter().enumerate().filter(move |(number, _)| !muted[*number]);
        sections.flat_map(move |(number, section)| {
            tokens.code(section.tokens.clone()).map(move |(index, symbol)| (number, index, symbol))
        })
    }

    /// They are found when a check first asks, since many files have none.
    pub fn arrays(&self) -> &Arrays {
        self.arrays.get_or_init(|| Arrays::new(self.tokens, &self.analysis.operands))
    }

    pub fn use_of(&self, index: usize) -> Use {
        self.analysis.operands.use_of(self.tokens, index)
    }

    pub fn symbol(&self, index: Option<usize>) -> Option<Symbol> {
        Some(self.tokens.list.get(index?)?.symbol)
    }

    /// Whether the stack surely holds fewer than `count` values when a token is reached.
    pub fn surely_lacks(&self, index: usize, count: i32) -> bool {
        let depth = self.analysis.depth_of_stack(index).upper_bound();
        !self.surroundings.stack_is_given && depth.is_some_and(|depth| depth < count)
    }

    /// How many values the code from `start` to the next bracket takes from those that it finds on the stack.
    pub fn values_needed(&self, start: usize) -> i32 {
        let (tokens, section) = (self.tokens, self.tokens.section_of(start));
        let (mut depth, mut lowest) = (0_i32, 0);
        let mut apply = |(takes, leaves): (i32, i32)| {
            lowest = lowest.min(depth.saturating_sub(takes));
            depth = depth.saturating_sub(takes).saturating_add(leaves);
        };
        let mut next = start;
        for _ in 0..LOOKAHEAD {
            let Some((index, symbol)) = tokens.code(next..tokens.list.len()).next() else { break };
            apply(takes_and_leaves(symbol));
            if let Some(callee) = self.analysis.routines.callee(tokens, section, index) {
                let Some(effect) = self.analysis.effects.takes_and_leaves(callee) else { break };
                apply(effect);
            }
            next = match (symbol, tokens[index].partner()) {
                (Symbol::Call(_), Some(semicolon)) => semicolon + 1,
                (Symbol::Return | Symbol::Define(_), _) | (_, Some(_)) => break,
                _ if symbol.ends_program() => break,
                _ => index + 1,
            };
        }
        lowest.saturating_neg()
    }

    /// Adds a warning, which is made only if there are not too many of its name already.
    pub fn warn(&mut self, name: Warning, make: impl FnOnce(Warning, &Self) -> Diagnostic) {
        if self.counts[name as usize] < KEPT {
            self.counts[name as usize] += 1;
            self.found.push(make(name, self));
        }
    }
}

/// Whether a section has text that is no symbol, or a bracket that needs a partner and has none.
fn is_broken(tokens: &Tokens<'_>, section: usize) -> bool {
    tokens.code(tokens.sections[section].tokens.clone()).any(|(index, symbol)| match symbol {
        Symbol::Invalid(_) | Symbol::UnclosedString | Symbol::NamelessCall => true,
        Symbol::If | Symbol::Else | Symbol::Loop | Symbol::Break | Symbol::EndLoop => tokens[index].partner().is_none(),
        Symbol::Call(_) | Symbol::Comma | Symbol::Semicolon => tokens[index].partner().is_none(),
        _ => false,
    })
}

/// Whether a section's `$X` may be part of a sentence, as in "see $HOME".
fn stands_in_prose(tokens: &Tokens<'_>, section: usize) -> bool {
    let mut before = (0..tokens.sections[section].tokens.start).rev();
    let nearest = before.find(|&index| tokens[index].symbol != Symbol::Blank || tokens.text(index).contains('\n'));
    nearest.is_some_and(|index| tokens[index].symbol == Symbol::Prose)
}
