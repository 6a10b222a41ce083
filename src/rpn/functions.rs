//! The functions of infix notation: those of Mouse-2002 that are arithmetic, and a few that it lacks.

use crate::front::functions::{self, DERIVED, Derived};
use crate::runtime::decimal::{FUNCTIONS, Function};

#[derive(Clone, Copy)]
pub enum Callee {
    Builtin(&'static Function),
    Derived(&'static Derived),
}

impl Callee {
    /// The function with this name, in any letter case. `min` is the minimum, and `&min` the clock's minute.
    pub fn named(name: &str) -> Option<Self> {
        if let Some(derived) = DERIVED.iter().find(|derived| derived.name.eq_ignore_ascii_case(name)) {
            return Some(Self::Derived(derived));
        }
        functions::find(name.strip_prefix('&').unwrap_or(name)).map(|row| Self::Builtin(&FUNCTIONS[row]))
    }

    /// Of the functions that can stand in an expression, one whose name is much like this.
    pub fn nearest(name: &str) -> Option<Self> {
        let all = FUNCTIONS.iter().map(Self::Builtin).chain(DERIVED.iter().map(Self::Derived));
        let callable = all.filter(|callee| callee.is_arithmetic() && callee.takes() > 0);
        Self::named(functions::nearest(name.trim_start_matches('&'), callable.map(Self::name))?)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Builtin(function) => function.name,
            Self::Derived(derived) => derived.name,
        }
    }

    pub fn takes(self) -> usize {
        match self {
            Self::Builtin(function) => function.takes,
            Self::Derived(derived) => derived.takes,
        }
    }

    pub fn is_arithmetic(self) -> bool {
        match self {
            Self::Builtin(function) => function.is_arithmetic(),
            Self::Derived(_) => true,
        }
    }

    pub fn in_mouse(self) -> String {
        match self {
            Self::Builtin(function) => format!("&{}", function.name),
            Self::Derived(derived) => derived.mouse.into(),
        }
    }

    pub fn in_infix(self) -> String {
        let name = self.name();
        // One letter would be a variable, and `2x` or `c>f` would not be a name at all.
        let is_word = name.len() > 1 && name.starts_with(char::is_alphabetic) && !name.contains('>');
        if is_word { name.into() } else { format!("&{name}") }
    }
}
