//! The depth of the stack at each token, counted from the start of the token's routine.
//!
//! This is a forward data-flow analysis whose edges are the bracket partners. It sweeps the file
//! until nothing changes. A sweep takes the macros last to first, since callees tend to come later.

use super::depth::Depth::{self, Exactly, Unknown, Unreached};
use super::routines::{Callee, Routines, takes_and_leaves};
use crate::front::functions;
use crate::front::lexer::Symbol;
use crate::front::tokens::Tokens;
use crate::runtime::decimal::Primitive;

/// Most programs settle in four sweeps, and a chain of calls through all 26 macros in about 30.
const MOST_SWEEPS: usize = 64;

pub struct Flow {
    after: Vec<Depth>,
    /// For each routine, the depth at which it returns.
    pub results: Vec<Depth>,
}

struct Sweeper<'a> {
    tokens: &'a Tokens<'a>,
    routines: &'a Routines,
    /// The tokens that no run gets past. An empty list has none.
    stops: &'a [bool],
    flow: Flow,
    /// The depth on a path that is not the one being followed. A `[` holds that of the branch not
    /// taken, a `(` that of the way back, a `)` that of the ways out, and a `#X` that of its return.
    waiting: Vec<Depth>,
    /// The `[` whose `|` this sweep has passed.
    has_else: Vec<bool>,
    changed: bool,
    /// The routines whose end an earlier sweep has reached.
    had_result: Vec<bool>,
}

impl Flow {
    pub fn new(tokens: &Tokens<'_>, routines: &Routines) -> Self {
        Self::with_stops(tokens, routines, &[])
    }

    /// The flow if no run gets past the tokens that are marked in `stops`.
    pub fn with_stops(tokens: &Tokens<'_>, routines: &Routines, stops: &[bool]) -> Self {
        let length = tokens.list.len();
        let mut flow = Self { after: vec![Unreached; length], results: vec![Unreached; routines.count] };
        for defined in routines.macros() {
            // A parameter that a call leaves out does nothing.
            flow.results[defined.any_parameter] = Exactly(0);
            for number in defined.fewest_parameters + 1..=defined.most_parameters {
                flow.results[defined.any_parameter + number] = Exactly(0);
            }
        }
        let (waiting, has_else) = (vec![Unreached; length], vec![false; length]);
        let mut sweeper = Sweeper {
            tokens,
            routines,
            stops,
            flow,
            waiting,
            has_else,
            changed: false,
            had_result: vec![false; routines.count],
        };
        for _ in 0..MOST_SWEEPS {
            for section in (0..tokens.sections.len()).rev() {
                sweeper.sweep(section);
            }
            sweeper.had_result = sweeper.flow.results.iter().map(|&result| result != Unreached).collect();
            if !std::mem::take(&mut sweeper.changed) {
                return sweeper.flow;
            }
        }
        Self { after: vec![Unknown; length], results: vec![Unknown; routines.count] }
    }

    pub fn before(&self, index: usize) -> Depth {
        index.checked_sub(1).map_or(Exactly(0), |previous| self.after[previous])
    }

    pub fn after(&self, index: usize) -> Depth {
        self.after[index]
    }

    /// By how much running `callee` changes the depth.
    pub fn change(&self, callee: Callee) -> Depth {
        match callee {
            Callee::Routine(routine) => self.results[routine],
            Callee::Nothing => Exactly(0),
            Callee::Value => Exactly(1),
            Callee::Unknown => Unknown,
        }
    }
}

impl Sweeper<'_> {
    fn sweep(&mut self, section: usize) {
        let mut depth = Exactly(0);
        for index in self.tokens.sections[section].tokens.clone() {
            if self.stops.get(index) == Some(&true) {
                depth = Unreached;
            }
            if !self.tokens[index].symbol.is_trivia() {
                depth = self.step(section, index, depth);
            }
            self.flow.after[index] = depth;
        }
    }

    /// The depth after one token.
    fn step(&mut self, section: usize, index: usize, before: Depth) -> Depth {
        let token = self.tokens[index];
        let (takes, leaves) = takes_and_leaves(token.symbol);
        let mut depth = before.plus(Exactly(leaves - takes));
        if let Some(callee) = self.routines.callee(self.tokens, section, index) {
            depth = depth.plus(self.flow.change(callee));
        }
        match (token.symbol, token.partner()) {
            (Symbol::If, _) => {
                self.waiting[index] = depth;
                self.has_else[index] = false;
                depth
            }
            (Symbol::Else, Some(opener)) if self.has_else[opener] => {
                self.waiting[opener] = self.waiting[opener].join(depth);
                Unreached
            }
            (Symbol::Else, Some(opener)) => {
                self.has_else[opener] = true;
                std::mem::replace(&mut self.waiting[opener], depth)
            }
            (Symbol::EndIf, Some(opener)) => depth.join(self.waiting[opener]),
            (Symbol::Loop, _) => depth.join(self.waiting[index]),
            (Symbol::Break, Some(opener)) => {
                if let Some(closer) = self.tokens[opener].partner() {
                    self.waiting[closer] = self.waiting[closer].join(depth);
                }
                depth
            }
            (Symbol::EndLoop, Some(opener)) => {
                self.go_back(opener, depth);
                std::mem::replace(&mut self.waiting[index], Unreached)
            }
            // Only `&cont` has a partner.
            (Symbol::Function(_), Some(opener)) => {
                self.go_back(opener, depth);
                Unreached
            }
            (Symbol::Call(_) | Symbol::NamelessCall, _) => {
                self.waiting[index] = depth;
                Unreached
            }
            (Symbol::Comma | Symbol::Semicolon, Some(call)) => {
                if let Some(callee) = self.routines.called(self.tokens[call].symbol)
                    && self.tokens[call].partner().is_some()
                {
                    self.return_from(self.routines.owner(index), depth);
                    self.return_from(callee.any_parameter, depth);
                }
                if token.symbol == Symbol::Comma { Exactly(0) } else { self.waiting[call] }
            }
            (Symbol::Return, _) => {
                self.return_from(section, depth);
                Unreached
            }
            (symbol, _) if symbol.ends_program() => Unreached,
            (Symbol::Function(row), _) if functions::is_primitive(row, Primitive::ClearStack) => {
                let is_main_program = self.routines.owner(index) == 0;
                if is_main_program && depth != Unreached { Exactly(0) } else { depth.plus(Unknown) }
            }
            (Symbol::Invalid(_), _) => depth.plus(Unknown),
            _ => depth,
        }
    }

    /// Takes `depth` back to the top of the loop that `opener` begins.
    fn go_back(&mut self, opener: usize, depth: Depth) {
        let at_top = self.flow.after[opener];
        let widened = at_top.widen(depth);
        if widened != at_top {
            self.waiting[opener] = self.waiting[opener].join(widened);
            self.changed = true;
        }
    }

    fn return_from(&mut self, routine: usize, depth: Depth) {
        let old = self.flow.results[routine];
        // Within one sweep, a higher depth comes from another `@` or another call, and is no sign of recursion.
        let new = if self.had_result[routine] { old.widen(depth) } else { old.join(depth) };
        self.changed |= new != old;
        self.flow.results[routine] = new;
    }
}
