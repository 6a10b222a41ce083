//! The things that have a name, and where each is mentioned.

use std::ops::Range;

use gen_lsp_types::Position;

use crate::front::Symbol;
use crate::front::analysis::Use;
use crate::lsp::view::{Answer, View};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Name {
    Macro(char),
    /// A letter, as a capital, in the frame of a section.
    Variable {
        scope: usize,
        letter: char,
    },
}

impl View<'_> {
    /// The name at a position, and its token.
    pub(super) fn name_at(&self, position: Position) -> Answer<Option<(Name, usize)>> {
        Ok(self.tokens_at(position)?.find_map(|index| Some((self.name_of(index)?, index))))
    }

    pub(super) fn name_of(&self, index: usize) -> Option<Name> {
        match self.tokens[index].symbol {
            Symbol::Call(letter) | Symbol::Define(letter) => Some(Name::Macro(letter)),
            Symbol::Letter(letter) => {
                let scope = self.tokens.scope(self.tokens.section_of(index), letter);
                Some(Name::Variable { scope, letter: letter.to_ascii_uppercase() })
            }
            _ => None,
        }
    }

    pub(super) fn mentions(&self, name: Name) -> impl Iterator<Item = usize> {
        (0..self.tokens.list.len()).filter(move |&index| self.name_of(index) == Some(name))
    }

    /// Whether a token defines its macro, or stores into its variable.
    pub(super) fn is_write(&self, index: usize) -> bool {
        match self.tokens[index].symbol {
            Symbol::Letter(_) => self.analysis.operands.use_of(&self.tokens, index) == Use::Stored,
            symbol => matches!(symbol, Symbol::Define(_)),
        }
    }

    /// The bytes of the letter that ends a name's token.
    pub(super) fn letter_of(&self, index: usize) -> Range<usize> {
        let end = self.tokens[index].span.range().end;
        end - 1..end
    }
}
