//! A loop whose tests give the same answer every time round.
//!
//! A loop without a `^`, or with a constant one, is often meant, and gets no warning.

use super::context::Context;
use crate::front::analysis::{Base, Depth, Letters, Use};
use crate::front::lexer::Symbol;
use crate::ir::FRAME_CELLS;
use crate::runtime::decimal::FUNCTIONS;
use crate::warning::Warning;

/// Cells that some code reads, or that it writes.
#[derive(Clone, Copy, Default)]
struct Cells {
    /// The main program's letters, and those of the macro that holds the code.
    global: Letters,
    local: Letters,
    /// Some cell whose address is a number above the letters, or is counted from one.
    has_array: bool,
}

/// What a loop's text does, as far as it has been read.
#[derive(Default)]
struct Body {
    first_test: Option<usize>,
    tested: Cells,
    stored: Cells,
    /// One of its own tests depends on more than memory, or on nothing.
    has_other_test: bool,
    /// It may end in another way, or store where that cannot be followed.
    is_in_doubt: bool,
    called: Letters,
    runs_parameter: bool,
}

/// What the file's macros and parameters may do to a loop that runs them.
#[derive(Default)]
struct OtherCode {
    /// Without the letters of their own frames.
    stored: Cells,
    /// One of them may end the program.
    has_end: bool,
    ending_macros: Letters,
}

/// `0 i: ( i. 3 < ^ "x" )`
pub fn endless_loops(context: &mut Context<'_>) {
    let tokens = context.tokens;
    let mut suspects = Vec::new();
    let mut open: Vec<Body> = Vec::new();
    for (section, index, symbol) in context.code() {
        if symbol == Symbol::Loop {
            open.push(Body::default());
        } else if symbol == Symbol::EndLoop
            && let Some(body) = open.pop()
        {
            if let Some(outer) = open.last_mut() {
                outer.take_in(&body);
            }
            if let Some(test) = body.first_test
                && body.keeps_what_it_tests()
                && context.analysis.flow.before(index) != Depth::Unreached
            {
                suspects.push((section, test, body));
            }
        } else if let Some(body) = open.last_mut() {
            body.read(context, section, index);
        }
    }
    if suspects.is_empty() {
        return;
    }

    let others = OtherCode::new(context);
    for (section, test, body) in suspects {
        if others.may_end(context, section, &body) {
            continue;
        }
        context.warn(Warning::EndlessLoop, |name, context| {
            let letters = tested_letters(context, test);
            let title = format!("nothing in this loop changes {letters}, so this test always gives the same answer");
            name.at(tokens[test].span, title).help("once the loop has got past the test, it never ends")
        });
    }
}

impl Cells {
    fn add_letter(&mut self, context: &Context<'_>, section: usize, letter: char) {
        let letters = if context.tokens.scope(section, letter) == 0 { &mut self.global } else { &mut self.local };
        letters.insert(letter);
    }

    /// Adds the cell that a store writes. The result says whether that cell is known well enough.
    fn add_target(&mut self, context: &Context<'_>, section: usize, store: usize) -> bool {
        let tokens = context.tokens;
        let Some(address) = context.analysis.operands.address(tokens, store) else { return false };
        match tokens[address].symbol {
            Symbol::Letter(letter) => self.add_letter(context, section, letter),
            Symbol::Number(bits) => {
                let offset = tokens.dialect.cell().rounded(bits).saturating_sub(tokens.dialect.first_frame());
                let letter = char::from(b'a' + offset.rem_euclid(FRAME_CELLS) as u8);
                // Above the main program's frame, a cell may be that letter of some call.
                let letters = if offset < FRAME_CELLS { &mut self.global } else { &mut self.local };
                letters.insert(letter);
                self.has_array = true;
            }
            _ if matches!(context.arrays().base_of(address), Some(Base::Number(_))) => self.has_array = true,
            _ => return false,
        }
        true
    }

    fn add(&mut self, others: Self) {
        self.global.add(others.global);
        self.local.add(others.local);
        self.has_array |= others.has_array;
    }

    fn meets(self, others: Self) -> bool {
        self.global.meets(others.global) || self.local.meets(others.local) || self.has_array && others.has_array
    }
}

impl Body {
    fn read(&mut self, context: &Context<'_>, section: usize, index: usize) {
        self.is_in_doubt |= context.explained[index];
        match context.tokens[index].symbol {
            Symbol::Break => {
                self.first_test.get_or_insert(index);
                match cells_tested(context, section, index) {
                    Some(cells) => self.tested.add(cells),
                    None => self.has_other_test = true,
                }
            }
            Symbol::Store | Symbol::StoreAddressFirst => {
                self.is_in_doubt |= !self.stored.add_target(context, section, index)
            }
            Symbol::Call(letter) => self.called.insert(letter),
            Symbol::Parameter(_) => self.runs_parameter = true,
            symbol => self.is_in_doubt |= symbol == Symbol::Return || symbol.ends_program(),
        }
    }

    /// Adds what an inner loop does. Its tests end only itself.
    fn take_in(&mut self, inner: &Self) {
        self.stored.add(inner.stored);
        self.is_in_doubt |= inner.is_in_doubt;
        self.called.add(inner.called);
        self.runs_parameter |= inner.runs_parameter;
    }

    fn keeps_what_it_tests(&self) -> bool {
        !self.has_other_test && !self.is_in_doubt && !self.tested.meets(self.stored)
    }
}

/// The cells whose values decide a `^`, if they alone do, and one is a letter.
fn cells_tested(context: &Context<'_>, section: usize, test: usize) -> Option<Cells> {
    let (tokens, operands) = (context.tokens, &context.analysis.operands);
    let mut cells = Cells::default();
    for (index, symbol) in tokens.code(operands.expression(tokens, operands.of(test)[1]?)?) {
        match symbol {
            Symbol::Letter(letter) if context.use_of(index) == Use::Fetched => {
                cells.add_letter(context, section, letter)
            }
            Symbol::Fetch => {
                let address = operands.address(tokens, index)?;
                match tokens[address].symbol {
                    Symbol::Letter(_) => {}
                    _ if matches!(context.arrays().base_of(address), Some(Base::Number(_))) => cells.has_array = true,
                    _ => return None,
                }
            }
            Symbol::Number(_) | Symbol::Binary(_) | Symbol::Compare(_) | Symbol::Negate => {}
            Symbol::Function(row) if FUNCTIONS[row].is_arithmetic() => {}
            _ => return None,
        }
    }
    (!cells.global.is_empty() || !cells.local.is_empty()).then_some(cells)
}

impl OtherCode {
    fn new(context: &Context<'_>) -> Self {
        let (tokens, routines) = (context.tokens, &context.analysis.routines);
        let mut others = Self::default();
        let mut calls = Vec::new();
        for (number, section) in tokens.sections.iter().enumerate() {
            let mut called = Letters::default();
            for (index, symbol) in tokens.code(section.tokens.clone()).filter(|&(index, _)| routines.owner(index) != 0)
            {
                match symbol {
                    Symbol::Store | Symbol::StoreAddressFirst => others.note_store(context, number, index),
                    Symbol::Call(letter) => called.insert(letter),
                    _ if symbol.ends_program() && symbol != Symbol::EndOfText => {
                        others.has_end = true;
                        if let Some(letter) = section.letter {
                            others.ending_macros.insert(letter);
                        }
                    }
                    _ => {}
                }
            }
            calls.extend(section.letter.map(|caller| (caller, called)));
        }
        // Each round follows the calls one macro further.
        for _ in routines.macros() {
            for &(caller, called) in &calls {
                if called.meets(others.ending_macros) {
                    others.ending_macros.insert(caller);
                }
            }
        }
        others
    }

    fn note_store(&mut self, context: &Context<'_>, section: usize, store: usize) {
        let mut target = Cells::default();
        self.stored.has_array |= !target.add_target(context, section, store);
        // A letter by its name is in the frame of the code that names it. One by its number may be in any.
        if !target.has_array {
            target.local = Letters::default();
        }
        self.stored.add(target);
    }

    /// Whether the code that a loop runs may change what the loop tests, or end the program.
    fn may_end(&self, context: &Context<'_>, section: usize, body: &Body) -> bool {
        if body.called.is_empty() && !body.runs_parameter {
            return false;
        }
        // The REPL's earlier macros are not in this text.
        context.surroundings.stack_is_given
            || body.called.meets(self.ending_macros)
            || body.runs_parameter && self.has_end
            || body.tested.meets(self.stored)
            || can_be_given_away(context, section, body.tested)
    }
}

/// Whether other code may have been given the address of a tested letter, and store through it.
fn can_be_given_away(context: &Context<'_>, section: usize, tested: Cells) -> bool {
    let scopes = &context.analysis.memory.scopes;
    let has_only_plain_letters = |scope: usize| scopes[scope].escaped.is_empty() && scopes[scope].indexed.is_empty();
    let tested_scopes = [(0, tested.global), (section, tested.local)];
    tested_scopes.into_iter().any(|(scope, letters)| !letters.is_empty() && !has_only_plain_letters(scope))
}

/// The letters in the test before a `^`, for a message.
fn tested_letters(context: &Context<'_>, test: usize) -> String {
    let (tokens, operands) = (context.tokens, &context.analysis.operands);
    let expression = operands.of(test)[1].and_then(|value| operands.expression(tokens, value)).unwrap_or_default();
    let mut names = Vec::new();
    for (_, symbol) in tokens.code(expression) {
        if let Symbol::Letter(letter) = symbol
            && !names.contains(&format!("`{letter}`"))
        {
            names.push(format!("`{letter}`"));
        }
    }
    names.join(" or ")
}
