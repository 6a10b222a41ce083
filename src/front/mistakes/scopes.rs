//! A macro's own letter, used as if it were the main program's.
//!
//! Every call has its own letters. So `5 n: #A; $A n. ! @` prints whatever the frame held, and what
//! `#S; t. ! $S 42 t: @` stores is lost. On CP/M and in Mouse-2002 the capital is the main program's
//! letter, and the same slip is one of case.
//!
//! Using one letter in both places is no mistake in itself. The evidence is a half that is missing: the
//! macro reads what it never sets, or sets what it never reads, and the main program has the other half.

use super::context::Context;
use crate::diagnostic::Diagnostic;
use crate::front::Dialect;
use crate::front::analysis::{Frames, Use};
use crate::front::lexer::{Symbol, alphabet_index};
use crate::ir::FRAME_CELLS;
use crate::warning::Warning;

#[derive(Clone, Copy)]
struct Mention {
    token: usize,
    section: usize,
    used: Use,
}

/// The mentions of each letter in one scope, in the order of the text.
type Mentions = [Vec<Mention>; 26];

/// One letter of the alphabet, as a macro's own variable and as the main program's.
struct Namesakes<'a> {
    context: &'a Context<'a>,
    frames: &'a Frames,
    letter: char,
    /// The macro's.
    section: usize,
    own: &'a [Mention],
    shared: &'a [Mention],
}

pub fn unshared_letters(context: &mut Context<'_>) {
    let (tokens, routines) = (context.tokens, &context.analysis.routines);
    let sections: Vec<usize> =
        routines.macros().filter(|defined| defined.is_called).map(|defined| defined.section).collect();
    if sections.is_empty() || context.muted[0] {
        return;
    }
    let mut shared = Mentions::default();
    mentions(context, 0, &mut shared);
    let own: Vec<Mentions> = sections.iter().map(|&section| mentions(context, section, &mut shared)).collect();
    let frames = Frames::new(tokens, routines, context.surroundings.library);

    for (&section, own) in sections.iter().zip(&own) {
        for (letter, (own, shared)) in ('a'..='z').zip(own.iter().zip(&shared)) {
            let namesakes = Namesakes { context, frames: &frames, letter, section, own, shared };
            let Some(slip) = namesakes.slip() else { continue };
            let warning =
                if tokens.dialect.is_global('A') { namesakes.wrong_case(slip) } else { namesakes.unshared(slip) };
            context.found.push(warning);
            for mention in own {
                context.explained[mention.token] = true;
            }
        }
    }
}

/// The mentions of a section's own letters. Those of the main program's letters are added to `shared`.
fn mentions(context: &Context<'_>, section: usize, shared: &mut Mentions) -> Mentions {
    let tokens = context.tokens;
    let mut own = Mentions::default();
    for (token, symbol) in tokens.code(tokens.sections[section].tokens.clone()) {
        if let Symbol::Letter(letter) = symbol {
            let scope = if tokens.scope(section, letter) == 0 { &mut *shared } else { &mut own };
            scope[alphabet_index(letter)].push(Mention { token, section, used: context.use_of(token) });
        }
    }
    own
}

fn first(mentions: &[Mention], used: Use) -> Option<Mention> {
    mentions.iter().copied().find(|mention| mention.used == used)
}

impl Namesakes<'_> {
    /// The macro's fetch or store that was meant for the main program's letter.
    fn slip(&self) -> Option<Mention> {
        if self.own.is_empty() || self.shared.is_empty() || self.context.muted[self.section] {
            return None;
        }
        if first(self.own, Use::Counted).is_some() || self.can_be_reached_by_address(self.section) {
            return None;
        }
        let shared_is_set = first(self.shared, Use::Stored).is_some();
        match (first(self.own, Use::Fetched), first(self.own, Use::Stored)) {
            (Some(fetch), None) => (shared_is_set && !self.is_handed_in()).then_some(fetch),
            (None, Some(store)) => self.is_set_for_the_main_program(store).then_some(store),
            (Some(fetch), Some(store)) if shared_is_set => {
                (fetch.token < store.token && self.updates_the_main_programs(fetch)).then_some(fetch)
            }
            (Some(_), Some(store)) => {
                let has_rival = self
                    .other_macros()
                    .any(|other| self.context.analysis.memory.scopes[other].stored.contains(self.letter));
                (self.shared_is_never_set() && (!has_rival || self.only_this_macro_has_both())).then_some(store)
            }
            (None, None) => None,
        }
    }

    /// `0 c: #I; c. ! $I c. 1 + c: @`. But a macro may also count on a fresh frame to start a letter at 0.
    fn updates_the_main_programs(&self, fetch: Mention) -> bool {
        let tokens = self.context.tokens;
        // A macro that has both cases of the letter, each with its own use, knows the difference.
        if self.is_handed_in() || self.shared.iter().any(|mention| mention.section == self.section) {
            return false;
        }
        let is_capital =
            tokens.dialect == Dialect::Mouse83 && self.is_capital(fetch) && self.is_capital(self.shared[0]);
        let is_local_elsewhere = self.other_macros().any(|other| self.sets_first(other));
        is_capital && !is_local_elsewhere || !self.shared_is_read() || self.shared_is_only_initialised()
    }

    fn is_set_for_the_main_program(&self, store: Mention) -> bool {
        let (operands, scopes) = (&self.context.analysis.operands, &self.context.analysis.memory.scopes);
        let is_handed_on = self.frame_sharers().any(|other| {
            scopes[other].fetched_first.contains(self.letter) && !scopes[other].stored.contains(self.letter)
        });
        if !self.shared_is_read() {
            return false;
        }
        match self.context.symbol(operands.sibling(store.token)) {
            _ if self.shared_is_never_set() => true,
            _ if is_handed_on => false,
            // Mouse-83 cannot drop a value, so programs store it in a spare letter.
            None | Some(Symbol::Call(_) | Symbol::ReadByte) => false,
            // It may just be a parameter that the macro no longer needs.
            Some(Symbol::Parameter(_)) => self.shared_is_only_initialised(),
            Some(_) => true,
        }
    }

    /// Whether code may get at the letter in this scope without naming it: as part of an array, or by its number.
    fn can_be_reached_by_address(&self, scope: usize) -> bool {
        let (tokens, memory) = (self.context.tokens, &self.context.analysis.memory);
        let letters = memory.scopes[scope];
        let follows_pointer = memory.has_computed_access() && letters.escaped.iter().any(|base| base < self.letter);
        let cell = tokens.dialect.cell_of(self.letter);
        let mut depths = (0..Frames::DEPTHS).filter(|&depth| self.frames.runs_at(scope, depth));
        let has_number = depths.any(|depth| {
            memory
                .constants_at(cell + depth * FRAME_CELLS)
                .first()
                .is_some_and(|constant| constant.used != Use::Indexed)
        });
        letters.escaped.contains(self.letter) || !letters.indexed.is_empty() || follows_pointer || has_number
    }

    /// A frame is not cleared, so a macro that sets a letter and never reads it may leave it for this one.
    fn is_handed_in(&self) -> bool {
        let scopes = &self.context.analysis.memory.scopes;
        self.frame_sharers().any(|other| self.sets_first(other) && !scopes[other].fetched.contains(self.letter))
    }

    fn sets_first(&self, section: usize) -> bool {
        let scope = self.context.analysis.memory.scopes[section];
        scope.stored.contains(self.letter) && !scope.fetched_first.contains(self.letter)
    }

    fn other_macros(&self) -> impl Iterator<Item = usize> {
        self.context.analysis.routines.macros().map(|defined| defined.section).filter(|&other| other != self.section)
    }

    fn frame_sharers(&self) -> impl Iterator<Item = usize> {
        self.other_macros().filter(|&other| self.frames.can_share(self.section, other))
    }

    fn shared_is_read(&self) -> bool {
        first(self.shared, Use::Fetched).is_some()
    }

    fn shared_is_never_set(&self) -> bool {
        let around = self.context.surroundings;
        let is_only_read = self.shared.iter().all(|mention| mention.used == Use::Fetched);
        is_only_read && !around.is_chained && !around.stack_is_given && !self.can_be_reached_by_address(0)
    }

    /// Whether the main program's letter is set just once, and to a number.
    fn shared_is_only_initialised(&self) -> bool {
        let mut others = self.shared.iter().filter(|mention| mention.used != Use::Fetched);
        let (Some(only), None) = (others.next(), others.next()) else { return false };
        let value = self.context.symbol(self.context.analysis.operands.sibling(only.token));
        only.used == Use::Stored && matches!(value, Some(Symbol::Number(_)))
    }

    /// Whether the capital stands only in this macro, so that it is the capital that was a slip.
    fn only_this_macro_has_both(&self) -> bool {
        !self.context.surroundings.is_chained && self.shared.iter().all(|mention| mention.section == self.section)
    }

    fn is_capital(&self, mention: Mention) -> bool {
        matches!(self.context.tokens[mention.token].symbol, Symbol::Letter('A'..='Z'))
    }

    /// The warning in a dialect whose capitals are global.
    fn wrong_case(&self, slip: Mention) -> Diagnostic {
        let tokens = self.context.tokens;
        let (small, capital) = (self.letter, self.letter.to_ascii_uppercase());
        let (wrong, slip, right) = if self.only_this_macro_has_both() {
            (self.shared, self.shared[0], small)
        } else {
            (self.own, slip, capital)
        };
        let title = format!("`{small}` and `{capital}` are two variables: a macro's own, and a global one");
        let kind = if right == capital { "the global one" } else { "the macro's own" };
        let sign = if slip.used == Use::Stored { ':' } else { '.' };
        let edits = wrong.iter().map(|mention| (tokens[mention.token].span, right.to_string()));
        Warning::WrongCase.at(tokens[slip.token].span, title).fix(format!("for {kind}, write `{right}{sign}`"), edits)
    }

    /// The warning in a dialect without global letters.
    fn unshared(&self, slip: Mention) -> Diagnostic {
        let tokens = self.context.tokens;
        let (letter, macro_name) = (tokens.text(slip.token), tokens.sections[self.section].letter.unwrap_or('X'));
        let cell = tokens.dialect.cell_of(self.letter);
        let (does, main_does, main_use) =
            if slip.used == Use::Fetched { ("reads", "sets", Use::Stored) } else { ("sets", "reads", Use::Fetched) };
        let advice = if slip.used == Use::Stored {
            format!("leave the value on the stack for the caller, or store it at the address {cell}")
        } else if first(self.own, Use::Stored).is_some() {
            format!("to change it, pass its address `{letter}` as a parameter, or use the address {cell}")
        } else {
            format!("pass `{letter}.` as a parameter, or fetch it by its address: `{cell} .`")
        };
        let title =
            format!("macro {macro_name} {does} its own `{letter}`, not the one that the main program {main_does}");
        let span = tokens[slip.token].span;
        let warning = if tokens.dialect == Dialect::Mouse83 && self.is_capital(slip) {
            let warning = Warning::GlobalCapital.at(span, title);
            warning
                .help("capitals are global only with `--dialect cpm` or `--dialect 2002`")
                .help(format!("in Mouse-83, {advice}"))
        } else {
            Warning::UnsharedLetter.at(span, title).help(format!("each call has its own letters: {advice}"))
        };
        let other_half = first(self.shared, main_use).unwrap_or(self.shared[0]);
        warning.related(tokens[other_half.token].span, format!("the main program {main_does} it here"))
    }
}
