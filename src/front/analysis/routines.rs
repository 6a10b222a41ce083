//! Which code runs which: the routines of a file, and the one that each token belongs to.
//!
//! A routine is a section, or a parameter of a macro. One routine stands for the first parameter of
//! all calls to a macro, one for the second, and so on. So what is learnt of it holds for any call.

use crate::front::lexer::{Symbol, alphabet_index};
use crate::front::tokens::Tokens;
use crate::runtime::decimal::FUNCTIONS;

/// The definition of a macro that counts, and what its calls give it.
#[derive(Clone, Copy)]
pub struct Macro {
    pub section: usize,
    pub is_called: bool,
    pub fewest_parameters: usize,
    pub most_parameters: usize,
    /// The routine that stands for any parameter, as a computed `%` runs. Those for the first, the
    /// second and so on follow it.
    pub any_parameter: usize,
}

/// What a `#X` or a `%` runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Callee {
    Routine(usize),
    /// A parameter that no call gives.
    Nothing,
    /// A numbered parameter of a macro that this file never calls. It is taken to leave one value.
    Value,
    Unknown,
}

/// Routines are numbered: the sections first, so the main program is 0.
pub struct Routines {
    pub count: usize,
    macros: [Option<Macro>; 26],
    /// The routine of each token. A `,` or `;` belongs to the parameter that it ends.
    owners: Vec<u32>,
}

impl Routines {
    pub fn new(tokens: &Tokens<'_>) -> Self {
        let mut routines = Self { count: tokens.sections.len(), macros: [None; 26], owners: Vec::new() };
        for (section, letter) in tokens.sections.iter().map(|section| section.letter).enumerate() {
            if let Some(letter) = letter {
                let uncalled =
                    Macro { section, is_called: false, fewest_parameters: 0, most_parameters: 0, any_parameter: 0 };
                routines.macros[alphabet_index(letter)] = Some(uncalled);
            }
        }
        for (index, symbol) in tokens.code(0..tokens.list.len()) {
            if let Symbol::Call(letter) = symbol
                && tokens[index].partner().is_some()
                && let Some(callee) = &mut routines.macros[alphabet_index(letter)]
            {
                let given = tokens.parameters(index).count();
                callee.fewest_parameters = if callee.is_called { callee.fewest_parameters.min(given) } else { given };
                callee.most_parameters = callee.most_parameters.max(given);
                callee.is_called = true;
            }
        }
        for defined in routines.macros.iter_mut().flatten() {
            defined.any_parameter = routines.count;
            routines.count += defined.most_parameters + 1;
        }
        routines.count += 1;
        routines.find_owners(tokens);
        routines
    }

    /// The last routine, which stands for all the text in calls that never runs.
    fn never_run(&self) -> usize {
        self.count - 1
    }

    fn find_owners(&mut self, tokens: &Tokens<'_>) {
        for (number, section) in tokens.sections.iter().enumerate() {
            let mut owner = number;
            // For each open call, the routine that holds it and the number of its `,` so far.
            let mut calls: Vec<(usize, usize)> = Vec::new();
            for index in section.tokens.clone() {
                self.owners.push(owner as u32);
                match (tokens[index].symbol, calls.last_mut()) {
                    (Symbol::Call(_) | Symbol::NamelessCall, _) => {
                        calls.push((owner, 0));
                        owner = self.never_run();
                    }
                    (Symbol::Comma, Some((_, commas))) => {
                        *commas += 1;
                        owner = match tokens[index].partner().and_then(|call| self.called(tokens[call].symbol)) {
                            Some(callee) if *commas <= callee.most_parameters => callee.any_parameter + *commas,
                            _ => self.never_run(),
                        };
                    }
                    (Symbol::Semicolon, Some(&mut (holder, _))) => {
                        owner = holder;
                        calls.pop();
                    }
                    _ => {}
                }
            }
        }
    }

    pub fn owner(&self, index: usize) -> usize {
        self.owners[index] as usize
    }

    pub fn macros(&self) -> impl Iterator<Item = &Macro> {
        self.macros.iter().flatten()
    }

    pub fn named(&self, letter: char) -> Option<Macro> {
        self.macros[alphabet_index(letter)]
    }

    /// The macro that a symbol calls, if it is a call and the macro is defined.
    pub fn called(&self, symbol: Symbol) -> Option<Macro> {
        if let Symbol::Call(letter) = symbol { self.named(letter) } else { None }
    }

    /// The macro that a section defines, unless a later definition replaces it.
    pub fn defined_by(&self, tokens: &Tokens<'_>, section: usize) -> Option<Macro> {
        self.named(tokens.sections[section].letter?).filter(|defined| defined.section == section)
    }

    /// What the token at `index` in `section` runs, if it runs other code.
    pub fn callee(&self, tokens: &Tokens<'_>, section: usize, index: usize) -> Option<Callee> {
        Some(match tokens[index].symbol {
            Symbol::Call(letter) => self.named(letter).map_or(Callee::Unknown, |found| Callee::Routine(found.section)),
            Symbol::NamelessCall => Callee::Unknown,
            Symbol::Parameter(_) => {
                let called = self.defined_by(tokens, section).filter(|defined| defined.is_called);
                match (called, tokens.parameter_number(index)) {
                    (Some(called), None) => Callee::Routine(called.any_parameter),
                    (Some(called), Some(number)) if (1..=called.most_parameters).contains(&number) => {
                        Callee::Routine(called.any_parameter + number)
                    }
                    (Some(_), Some(_)) => Callee::Nothing,
                    (None, Some(_)) => Callee::Value,
                    (None, None) => Callee::Unknown,
                }
            }
            _ => return None,
        })
    }
}

/// How many values a symbol pops and pushes by itself, without the code that it runs.
pub fn takes_and_leaves(symbol: Symbol) -> (i32, i32) {
    match symbol {
        Symbol::Number(_) | Symbol::Letter(_) | Symbol::ReadNumber | Symbol::ReadByte => (0, 1),
        Symbol::Binary(_) | Symbol::Compare(_) => (2, 1),
        Symbol::Negate | Symbol::Fetch => (1, 1),
        Symbol::Store | Symbol::StoreAddressFirst => (2, 0),
        Symbol::WriteNumber | Symbol::WriteByte | Symbol::If | Symbol::Break | Symbol::Parameter(None) => (1, 0),
        Symbol::Function(row) => (FUNCTIONS[row].takes as i32, FUNCTIONS[row].leaves as i32),
        _ => (0, 0),
    }
}
