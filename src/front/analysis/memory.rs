//! How a file uses memory: what it does with each letter, and whether it computes addresses.

use super::operands::Operands;
use crate::front::lexer::{Symbol, alphabet_index};
use crate::front::tokens::Tokens;
use crate::runtime::decimal::FUNCTIONS;

/// How many uses of one number a question looks at. A limit keeps the time linear if each of them asks.
const USES_CHECKED: usize = 64;

/// What becomes of a value that may be an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// `a.`
    Fetched,
    /// `5 a:`
    Stored,
    /// `a i. + .`
    Indexed,
    /// `a p:` or `#S,a;`: it is kept or handed on, alone or in a sum, and may be used as a pointer.
    Escaped,
    /// `a 2 *` or `a 1 + !`: it ends as a plain number.
    Counted,
}

/// A set of letters, in either case.
#[derive(Clone, Copy, Default)]
pub struct Letters(u32);

impl Letters {
    pub fn contains(self, letter: char) -> bool {
        self.0 >> alphabet_index(letter) & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn insert(&mut self, letter: char) {
        self.0 |= 1 << alphabet_index(letter);
    }

    pub fn meets(self, others: Self) -> bool {
        self.0 & others.0 != 0
    }

    pub fn add(&mut self, others: Self) {
        self.0 |= others.0;
    }

    /// In the order of the alphabet, and in lower case.
    pub fn iter(self) -> impl Iterator<Item = char> {
        ('a'..='z').filter(move |&letter| self.contains(letter))
    }
}

/// The letters of one section. Global capitals count as the main program's.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    pub mentioned: Letters,
    pub fetched: Letters,
    pub stored: Letters,
    pub indexed: Letters,
    pub escaped: Letters,
    /// Those whose first mention in the text is a fetch.
    pub fetched_first: Letters,
}

/// A number that is an address, as in `100 .`, or the base of an array, as in `100 i. + .`.
pub struct ConstantAddress {
    pub token: usize,
    pub address: i64,
    pub used: Use,
}

#[derive(Default)]
pub struct Memory {
    pub scopes: Vec<Scope>,
    /// In the order of their addresses, and then of the text.
    pub constants: Vec<ConstantAddress>,
    /// Some fetch has an address that is neither a letter nor a number.
    pub has_computed_fetch: bool,
    pub has_computed_store: bool,
    /// The address of some letter is `Use::Escaped`.
    pub has_escape: bool,
}

impl Operands {
    /// The token that gave a fetch or a store its address.
    pub fn address(&self, tokens: &Tokens<'_>, access: usize) -> Option<usize> {
        let [lower, top] = self.of(access);
        match tokens[access].symbol {
            Symbol::Fetch | Symbol::Store => top,
            Symbol::StoreAddressFirst => lower,
            _ => None,
        }
    }

    pub fn use_of(&self, tokens: &Tokens<'_>, index: usize) -> Use {
        let sum = self.whole_sum(index);
        let Some(consumer) = self.consumer(sum) else { return Use::Escaped };
        let is_address = self.address(tokens, consumer) == Some(sum);
        match tokens[consumer].symbol {
            _ if is_address && sum != index => Use::Indexed,
            Symbol::Fetch => Use::Fetched,
            _ if is_address => Use::Stored,
            Symbol::Function(row) if !FUNCTIONS[row].is_arithmetic() => Use::Escaped,
            Symbol::Store | Symbol::StoreAddressFirst | Symbol::Call(_) | Symbol::Parameter(_) => Use::Escaped,
            _ => Use::Counted,
        }
    }
}

impl Memory {
    pub fn new(tokens: &Tokens<'_>, operands: &Operands) -> Self {
        let mut memory = Self { scopes: vec![Scope::default(); tokens.sections.len()], ..Self::default() };
        for (number, section) in tokens.sections.iter().enumerate() {
            for (index, symbol) in tokens.code(section.tokens.clone()) {
                match symbol {
                    Symbol::Letter(letter) => {
                        memory.note_letter(tokens.scope(number, letter), letter, operands.use_of(tokens, index));
                    }
                    Symbol::Number(bits) => {
                        let (address, used) = (tokens.dialect.cell().rounded(bits), operands.use_of(tokens, index));
                        if matches!(used, Use::Fetched | Use::Stored | Use::Indexed) {
                            memory.constants.push(ConstantAddress { token: index, address, used });
                        }
                    }
                    Symbol::Fetch | Symbol::Store | Symbol::StoreAddressFirst => {
                        let address = operands.address(tokens, index).map(|address| tokens[address].symbol);
                        let is_computed = !matches!(address, Some(Symbol::Letter(_) | Symbol::Number(_)));
                        memory.has_computed_fetch |= is_computed && symbol == Symbol::Fetch;
                        memory.has_computed_store |= is_computed && symbol != Symbol::Fetch;
                    }
                    _ => {}
                }
            }
        }
        memory.keep_only_bases(tokens, operands);
        memory.constants.sort_by_key(|constant| constant.address);
        memory
    }

    fn note_letter(&mut self, scope: usize, letter: char, used: Use) {
        let scope = &mut self.scopes[scope];
        if used == Use::Fetched && !scope.mentioned.contains(letter) {
            scope.fetched_first.insert(letter);
        }
        scope.mentioned.insert(letter);
        match used {
            Use::Fetched => scope.fetched.insert(letter),
            Use::Stored => scope.stored.insert(letter),
            Use::Indexed => scope.indexed.insert(letter),
            Use::Escaped => {
                scope.escaped.insert(letter);
                self.has_escape = true;
            }
            Use::Counted => {}
        }
    }

    /// Of the numbers in one sum only the largest is a base, and none is if the sum has a letter.
    fn keep_only_bases(&mut self, tokens: &Tokens<'_>, operands: &Operands) {
        let mut has_base = vec![false; tokens.list.len()];
        for (index, symbol) in tokens.code(0..tokens.list.len()) {
            has_base[operands.whole_sum(index)] |= matches!(symbol, Symbol::Letter(_));
        }
        self.constants.sort_by_key(|constant| std::cmp::Reverse(constant.address));
        self.constants.retain(|constant| !std::mem::replace(&mut has_base[operands.whole_sum(constant.token)], true));
    }

    pub fn has_computed_access(&self) -> bool {
        self.has_computed_fetch || self.has_computed_store
    }

    /// Whether a variable may hold a letter's address, and be used as a pointer.
    pub fn has_pointers(&self) -> bool {
        self.has_escape && self.has_computed_access()
    }

    /// Whether a cell is fetched by its number, or is the base of an array.
    pub fn is_read_by_number(&self, address: i64) -> bool {
        self.constants_at(address).iter().take(USES_CHECKED).any(|constant| constant.used != Use::Stored)
    }

    /// Whether a cell is stored into by its number, or is the base of an array.
    pub fn is_written_by_number(&self, address: i64) -> bool {
        self.constants_at(address).iter().take(USES_CHECKED).any(|constant| constant.used != Use::Fetched)
    }

    /// The uses of one number as an address.
    pub fn constants_at(&self, address: i64) -> &[ConstantAddress] {
        let start = self.constants.partition_point(|constant| constant.address < address);
        let end = self.constants.partition_point(|constant| constant.address <= address);
        &self.constants[start..end]
    }
}
