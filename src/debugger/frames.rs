//! The calls and the parameters that have not ended, and the letters that each one sees.

use std::fmt;

use super::Debugger;
use crate::front::alphabet_index;
use crate::interpreter::Activation;
use crate::ir::stack::Op;
use crate::ir::{Kind, RoutineId, SiteId};
use crate::source::Span;

/// A line of a backtrace. Levels count outward from the innermost, which is 0.
pub struct Frame {
    pub level: usize,
    pub code: Code,
    /// The next symbol, or the call or the `%` that it waits for.
    pub site: SiteId,
    /// The level whose letters it sees. Only for a parameter is that not its own.
    pub owner: usize,
    /// The address of the first of those letters.
    pub first_letter: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Code {
    Main,
    /// `call` is the text that called it, from the `#` to the last parameter's `;`.
    Macro {
        letter: char,
        call: Span,
    },
    Parameter {
        number: usize,
        of_macro: char,
    },
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Main => f.write_str("the main program"),
            Self::Macro { letter, .. } => write!(f, "macro {letter}"),
            Self::Parameter { number, of_macro } => write!(f, "parameter {number} of {of_macro}"),
        }
    }
}

impl Debugger {
    /// How many frames there are. The main program always has one.
    pub fn depth(&self) -> usize {
        self.machine.activations.len()
    }

    /// `level` must be below the depth.
    pub fn frame(&self, level: usize) -> Frame {
        let outermost = self.depth() - 1;
        let here = self.machine.activations[outermost - level];
        Frame {
            level,
            code: self.code_of(outermost - level),
            site: if level == 0 { self.site() } else { here.awaited(&self.program).site },
            owner: outermost - here.owner,
            first_letter: self.machine.activations[here.owner].frame(&self.program.context).cast_unsigned(),
        }
    }

    /// The address that a letter has in the code of a frame.
    pub fn address_of(&self, letter: char, frame: &Frame) -> u64 {
        let first = if self.dialect.is_global(letter) { 0 } else { frame.first_letter };
        first + alphabet_index(letter) as u64
    }

    /// The letters that a frame sees. A capital appears only where it is another cell.
    pub fn letters_of(&self, frame: &Frame) -> impl Iterator<Item = char> {
        let has_globals = self.address_of('A', frame) != self.address_of('a', frame);
        ('a'..='z').chain(('A'..='Z').filter(move |_| has_globals))
    }

    /// The capital letter in a macro's `$X`.
    pub(super) fn letter_of(&self, routine: RoutineId) -> char {
        let heading = self.text_of(self.program.routines[routine].heading.site);
        heading.chars().next_back().expect("a macro has a letter").to_ascii_uppercase()
    }

    fn code_of(&self, index: usize) -> Code {
        let activations = &self.machine.activations;
        let routine = activations[index].routine;
        match self.program.routines[routine].heading.kind {
            Kind::Macro => {
                Code::Macro { letter: self.letter_of(routine), call: self.call_text(activations[index - 1]) }
            }
            Kind::Parameter => {
                // The `%` that runs it may itself stand in a parameter. Its owner is the macro.
                let called = activations[index - 1].owner;
                let parameters = self.parameters_given_by(activations[called - 1]);
                let position = parameters.iter().position(|&one| one == routine).expect("the call gave it");
                Code::Parameter { number: position + 1, of_macro: self.letter_of(activations[called].routine) }
            }
            _ => Code::Main,
        }
    }

    fn parameters_given_by(&self, caller: Activation) -> &[RoutineId] {
        match &caller.awaited(&self.program).op {
            Op::Call { parameters, .. } => parameters,
            _ => unreachable!("only a call begins a macro"),
        }
    }

    fn call_text(&self, caller: Activation) -> Span {
        let span_of = |site: SiteId| self.program.context.sites[site].span;
        let start = span_of(caller.awaited(&self.program).site);
        let Some(&last) = self.parameters_given_by(caller).last() else { return start };
        let exits = self.program.routines[last].blocks.values().map(|block| span_of(block.exit_site));
        start.to(exits.max().expect("a routine has a block"))
    }
}
