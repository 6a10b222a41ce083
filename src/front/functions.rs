//! Looking up the names of Mouse-2002's functions, and what to write for those that it lacks.

use std::cmp::Reverse;

use crate::diagnostic::Diagnostic;
use crate::runtime::decimal::{Body, FUNCTIONS, Primitive};
use crate::source::Span;

/// A function of arithmetic that takes several symbols of Mouse.
pub struct Derived {
    pub name: &'static str,
    pub takes: usize,
    /// With one blank between symbols.
    pub mouse: &'static str,
}

pub static DERIVED: [Derived; 5] = [
    Derived { name: "min", takes: 2, mouse: "&over &over > [ &swap ] &drop" },
    Derived { name: "max", takes: 2, mouse: "&over &over < [ &swap ] &drop" },
    // `&int` rounds toward zero, which is 1 off if it moves the number the wrong way.
    Derived { name: "floor", takes: 1, mouse: "&dup &int &swap &over < -" },
    Derived { name: "ceil", takes: 1, mouse: "&dup &int &swap &over > +" },
    // `&cubert` refuses a negative number.
    Derived { name: "cbrt", takes: 1, mouse: "&dup 0 < [ _ &cubert _ | &cubert ]" },
];

/// Words of Forth and of other calculators, and how Mouse spells them.
const FOREIGN_WORDS: [(&[&str], &str); 20] = [
    (&["neg", "negate", "chs"], "_"),
    (&["mod", "rem"], "\\"),
    (&["add", "plus"], "+"),
    (&["sub", "minus"], "-"),
    (&["mul", "times"], "*"),
    (&["div"], "/"),
    (&["lt"], "<"),
    (&["gt"], ">"),
    (&["eq"], "="),
    (&["print"], "!"),
    (&["emit", "chr", "putchar"], "!'"),
    (&["key", "getchar"], "?'"),
    (&["cr", "newline"], "\"!\""),
    (&["pop"], "&drop"),
    (&["trunc"], "&int"),
    (&["inv"], "&recip"),
    (&["square"], "&sqr"),
    (&["power"], "&pow"),
    (&["random", "rnd"], "&rand"),
    (&["sign", "sgn"], "&dup 0 > &swap 0 < -"),
];

/// A message quotes this much of a name.
const LONGEST_NAME: usize = 24;

/// The row of the table with this name, in any letter case.
pub fn find(name: &str) -> Option<usize> {
    FUNCTIONS.iter().position(|function| function.name.eq_ignore_ascii_case(name))
}

pub fn is_primitive(row: usize, primitive: Primitive) -> bool {
    matches!(FUNCTIONS[row].body, Body::Primitive(found) if found == primitive)
}

/// The Mouse for an operation that other languages call by this name, such as `max` or `emit`.
pub fn spelling(name: &str) -> Option<&'static str> {
    let is_name = |known: &str| known.eq_ignore_ascii_case(name);
    let derived = DERIVED.iter().find(|derived| is_name(derived.name)).map(|derived| derived.mouse);
    derived.or_else(|| FOREIGN_WORDS.iter().find(|(words, _)| words.iter().copied().any(is_name)).map(|found| found.1))
}

/// Of the `known` names, the one that `name` may be a slip for. One letter in three may be wrong.
pub fn nearest(name: &str, known: impl Iterator<Item = &'static str>) -> Option<&'static str> {
    let name = shortened(name).to_lowercase();
    let distance = |known: &str| strsim::osa_distance(&name, known);
    let shared_start = |known: &str| name.bytes().zip(known.bytes()).take_while(|(a, b)| a == b).count();
    let nearest =
        known.min_by_key(|known| (distance(known), known.len().abs_diff(name.len()), Reverse(shared_start(known))))?;
    (name.len() > 1 && distance(nearest) <= (name.len() / 3).max(1)).then_some(nearest)
}

/// The error for `written`, the text of `span`, which begins with `&` and names no function.
pub fn unknown(written: &str, span: Span) -> Diagnostic {
    let whole = written.trim_matches('&');
    if whole.is_empty() {
        return Diagnostic::error(span, "`&` needs the name of a function").help("for instance, `&sqrt`");
    }
    let error = Diagnostic::error(span, format!("there is no function `&{}`", shortened(whole)));
    let (name, touching) = whole.split_at(length_of_name(whole));
    let start = span.range().start;
    let name_span =
        if touching.is_empty() { span } else { Span::new(span.file, start..start + "&".len() + name.len()) };
    let then = if touching.is_empty() { String::new() } else { format!(" {}", shortened(touching)) };
    if find(name).is_some() {
        let advice = format!("a name runs to the next blank: write `&{name}{then}`");
        return error.fix(advice, [(name_span.end(), " ".into())]);
    }
    if let Some(mouse) = spelling(name) {
        return error.fix(format!("in Mouse, write `{mouse}{then}`"), [(name_span, mouse.into())]);
    }
    // `&mon` is no nearer to the clock's minute than to `mod`, so the words that Mouse lacks compete too.
    let lacking = DERIVED.iter().map(|derived| derived.name).chain(FOREIGN_WORDS.iter().flat_map(|row| row.0).copied());
    match nearest(name, FUNCTIONS.iter().map(|function| function.name).chain(lacking)) {
        Some(meant) => match spelling(meant) {
            Some(mouse) => error.help(format!("for `{meant}`, write `{mouse}{then}`")),
            None => error.help(format!("did you mean `&{meant}{then}`?")),
        },
        None => error.help("`mousec functions` lists the functions"),
    }
}

/// How much of the text after a `&` was meant as the name, and not as symbols that touch it.
fn length_of_name(text: &str) -> usize {
    // A name is letters and digits, but it may begin as `&!hex` does, or have an arrow as `&c>f` does.
    let ends_word = |&(offset, character): &(usize, char)| {
        let is_arrow = character == '>' && text[offset + 1..].starts_with(char::is_alphabetic);
        offset > 0 && !character.is_alphanumeric() && !is_arrow
    };
    let word = text.char_indices().find(ends_word).map_or(text.len(), |(offset, _)| offset);
    // The names for files go on with symbols, as `&f!'` does.
    let starts_with = |name: &&str| text.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name));
    FUNCTIONS.iter().map(|function| function.name).filter(starts_with).map(str::len).fold(word, usize::max)
}

fn shortened(name: &str) -> &str {
    &name[..name.floor_char_boundary(LONGEST_NAME)]
}
