//! What `print` and `watch` can name.
//!
//! ```text
//! expression = "stack" | "&" letter | array [ "[" ] [ range ] [ "]" ] | [ "memory" | "*" ] range
//! array      = "array" | "&sto" | "&rcl"
//! range      = cell [ ".." cell | "@" count ]
//! cell       = letter | number
//! ```
//!
//! gdb's `memory[1000]@10` and Mouse's `n.` are understood too.

use std::str::FromStr;

use super::commands::shortened;
use crate::debugger::{Cells, Debugger, Frame};
use crate::diagnostic::Diagnostic;
use crate::interpreter::cell_count;
use crate::ir::Type;
use crate::ir::stack::Store;

#[derive(Clone, Copy)]
pub enum Expression {
    Stack,
    AddressOf(char),
    Cells(Selection),
}

/// Cells as they were named. What a letter stands for depends on the frame.
#[derive(Clone, Copy)]
pub enum Selection {
    Whole(Store),
    Range { store: Store, first: Cell, end: End },
}

#[derive(Clone, Copy)]
pub enum Cell {
    Letter(char),
    Address(u64),
}

#[derive(Clone, Copy)]
pub enum End {
    Last(Cell),
    Count(u64),
}

impl FromStr for Expression {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        expression(text).ok_or_else(|| {
            let title = match text {
                "" => "this needs a letter or an address".into(),
                _ => format!("`{}` is neither a letter, an address nor a range", shortened(text)),
            };
            Diagnostic::plain(title).help("for instance, `n`, `100`, `100..109`, `100@10` or `array 0..9`")
        })
    }
}

fn expression(text: &str) -> Option<Expression> {
    if text == "stack" {
        return Some(Expression::Stack);
    }
    if let Some(letter) = text.strip_prefix('&').and_then(letter) {
        return Some(Expression::AddressOf(letter));
    }
    let names = [("array", Store::Array), ("&sto", Store::Array), ("&rcl", Store::Array), ("memory", Store::Memory)];
    let named = names.into_iter().find_map(|(name, store)| Some((store, text.strip_prefix(name)?)));
    let selection = match named {
        Some((store, "")) => Selection::Whole(store),
        Some((store, rest)) if rest.starts_with([' ', '\t', '[']) => range(store, &rest.replace(['[', ']'], " "))?,
        Some(_) => return None,
        None => range(Store::Memory, text.strip_prefix('*').unwrap_or(text))?,
    };
    Some(Expression::Cells(selection))
}

fn range(store: Store, text: &str) -> Option<Selection> {
    // The array has no letters.
    let cell = |text: &str| match letter(text.trim()) {
        Some(letter) if store == Store::Memory => Some(Cell::Letter(letter)),
        _ => text.trim().parse().ok().map(Cell::Address),
    };
    let (first, end) = if let Some((first, last)) = text.split_once("..") {
        (first, End::Last(cell(last)?))
    } else if let Some((first, count)) = text.split_once('@') {
        (first, End::Count(count.trim().parse().ok()?))
    } else {
        (text.strip_suffix('.').unwrap_or(text), End::Count(1))
    };
    Some(Selection::Range { store, first: cell(first)?, end })
}

pub fn letter(text: &str) -> Option<char> {
    text.parse().ok().filter(char::is_ascii_alphabetic)
}

impl Selection {
    /// The letter, if that is all that was named.
    pub fn letter(self) -> Option<char> {
        match self {
            Self::Range { first: Cell::Letter(letter), end: End::Count(1), .. } => Some(letter),
            _ => None,
        }
    }

    pub fn resolve(self, debugger: &Debugger, frame: &Frame) -> Result<Cells, Diagnostic> {
        let context = &debugger.program().context;
        let address = |cell| match cell {
            Cell::Letter(letter) => debugger.address_of(letter, frame),
            Cell::Address(address) => address,
        };
        let (store, addresses) = match self {
            Self::Whole(store) => (store, 0..cell_count(context, store)),
            Self::Range { store, first, end: End::Last(last) } => {
                (store, address(first)..address(last).saturating_add(1))
            }
            Self::Range { store, first, end: End::Count(count) } => {
                (store, address(first)..address(first).saturating_add(count))
            }
        };
        let count = cell_count(context, store);
        if store == Store::Array && context.cell != Type::Double {
            return Err(Diagnostic::plain("only Mouse-2002 has the array of `&sto`"));
        }
        if addresses.end > count {
            let name = if store == Store::Array { "the array" } else { "memory" };
            return Err(Diagnostic::plain(format!("that is out of range: {name} runs from 0 to {}", count - 1)));
        }
        if addresses.is_empty() {
            return Err(Diagnostic::plain("that range is empty").help("write its first cell, `..` and its last"));
        }
        Ok(Cells { store, addresses })
    }
}
