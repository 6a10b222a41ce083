//! Errors for infix that is written as on paper, with the text that would work.

use std::ops::Range;

use super::operators::Operator;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// Advice quotes the user's text up to this many bytes.
const QUOTED: usize = 60;

pub fn needs_2002(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(span, format!("only Mouse-2002 has {what}")).help("add `--dialect 2002`")
}

/// For an operand at `next` that follows another, which ends at `previous`: `2x`, `3(4+5)` or `3 4 +`.
pub fn missing_operator(text: &str, previous: Span, next: Span) -> Diagnostic {
    let error = Diagnostic::error(next, "an operator is missing before this");
    let (before, after) = (&text[..previous.range().end], &text[next.range().start..]);
    let ends_in_operator = text.trim_end().ends_with(['+', '-', '*', '/', '\\', '^', '×', '÷', '−']);
    let is_two_numbers = before.ends_with(is_digit) && after.starts_with(is_digit);
    if ends_in_operator && previous.range().end < next.range().start {
        error.help("this looks like postfix, which is for `eval` without `--infix`, and for `rpn --to-infix`")
    } else if is_two_numbers {
        error.help("a number has no blanks in it")
    } else {
        error.help(to_multiply(before, after))
    }
}

/// For the texts on both sides of a missing `*`.
pub fn to_multiply(before: &str, after: &str) -> String {
    if before.len() + after.len() <= QUOTED {
        format!("to multiply, write `{}*{}`", before.trim_start(), after.trim_end())
    } else {
        "to multiply, put a `*` here".into()
    }
}

/// If the comma at this offset stands in a number, how to write that number: `12,500` or `1,5`.
pub fn for_comma(text: &str, comma: usize) -> Option<String> {
    let number = &text[number_around(text, comma)?];
    let (whole, _) = number.split_once('.').unwrap_or((number, ""));
    let (first, others) = whole.split_once(',')?;
    if first.len() <= 3 && !first.starts_with('0') && others.split(',').all(|group| group.len() == 3) {
        Some(format!("write the number without separators: `{}`", number.replace(',', "")))
    } else if number.matches([',', '.']).count() == 1 {
        Some(format!("a decimal is written with a point: `{}`", number.replace(',', ".")))
    } else {
        Some("a number has no commas in it, and a decimal is written with a point".into())
    }
}

/// For a function of one argument that is given more, with its first comma at this offset.
pub fn for_extra_argument(text: &str, function: &str, comma: usize) -> Option<String> {
    // No argument is written as `000`, so `log(1,000)` has a number with a separator.
    let is_padded = matches!(text.as_bytes()[comma + 1..], [b'0', b'0'..=b'9', ..]);
    let advice = match function {
        _ if is_padded => return for_comma(text, comma),
        "log" | "ln" | "log2" | "log10" => "for the logarithm of x to the base b, write `ln(x) / ln(b)`",
        "round" => "to round x to n decimals, write `round(x * 10^n) / 10^n`",
        "atan" => "for the angle of a point, write `atan2(y, x)`",
        _ => return for_comma(text, comma).map(|advice| format!("if this is one number, then {advice}")),
    };
    Some(advice.into())
}

pub const NO_PERCENT: &str = "for a percentage, divide by 100: 20% of 80 is `80 * 20 / 100`";

/// Whether the `%` at `span` is spaced as a percent sign is: `20% - 5`, `20 % - 5` or `20%-5`, but not `20 % -5`.
pub fn looks_like_percent(text: &str, span: Span) -> bool {
    let (before, after) = (&text[..span.range().start], &text[span.range().end..]);
    if &text[span.range()] != "%" || !before.trim_end().ends_with(is_digit) {
        return false;
    }
    let next = after.trim_start();
    match Operator::starting(next) {
        Some((_, length)) => before.ends_with(is_digit) || next[length..].starts_with(char::is_whitespace),
        None => next.is_empty() || next.starts_with([')', ']', '}', ',']),
    }
}

fn number_around(text: &str, comma: usize) -> Option<Range<usize>> {
    let (before, after) = (&text[..comma], &text[comma + 1..]);
    let is_numeric = |character| is_digit(character) || character == ',' || character == '.';
    let range = before.trim_end_matches(is_numeric).len()..text.len() - after.trim_start_matches(is_numeric).len();
    (before.ends_with(is_digit) && after.starts_with(is_digit) && range.len() <= QUOTED).then_some(range)
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}
