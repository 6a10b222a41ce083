//! Looking up the names of Mouse-2002's functions.

use crate::diagnostic::Diagnostic;
use crate::runtime::decimal::{Body, FUNCTIONS, Primitive};
use crate::source::Span;

/// The row of the table with this name, in any letter case.
pub fn find(name: &str) -> Option<usize> {
    FUNCTIONS.iter().position(|function| function.name.eq_ignore_ascii_case(name))
}

pub fn is_primitive(row: usize, primitive: Primitive) -> bool {
    matches!(FUNCTIONS[row].body, Body::Primitive(found) if found == primitive)
}

/// The function whose name is most like this one.
pub fn nearest(name: &str) -> &'static str {
    let name = shortened(name).to_lowercase();
    let likeness = |known: &str| {
        let shared_start = name.bytes().zip(known.bytes()).take_while(|(a, b)| a == b).count();
        (strsim::osa_distance(&name, known), known.len().abs_diff(name.len()), usize::MAX - shared_start)
    };
    FUNCTIONS.iter().map(|function| function.name).min_by_key(|known| likeness(known)).unwrap_or_default()
}

pub fn unknown(name: &str, span: Span) -> Diagnostic {
    if name.is_empty() {
        return Diagnostic::error(span, "`&` needs the name of a function").help("for instance, `&sqrt`");
    }
    let error = Diagnostic::error(span, format!("there is no function `&{}`", shortened(name)));
    let before_symbol = name.find([',', '.', ':', '[', ']', '(', ')', '|', '@', '^']).map(|end| &name[..end]);
    let with_string = name.get(..2).filter(|start| start.eq_ignore_ascii_case("f\""));
    match with_string.or(before_symbol).filter(|known| find(known).is_some()) {
        Some(known) => error.help(format!("a name runs to the next blank: put one after `&{known}`")),
        None => error.help(format!("did you mean `&{}`?", nearest(name))),
    }
}

fn shortened(name: &str) -> &str {
    &name[..name.floor_char_boundary(24)]
}
