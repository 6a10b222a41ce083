//! A source line as a run-time error shows it: safe for a terminal, and short enough to read.

use std::ops::Range;

use unicode_width::UnicodeWidthChar;

/// A line of more bytes is cut down to a window around the symbol.
const LONGEST_LINE: usize = 120;
/// A window is three steps long and begins at a multiple of one, so that nearby symbols share it.
const STEP: usize = 32;
const CUT: &str = "...";

/// The line of a symbol, and where the carets go under it.
pub struct Quotation {
    pub line: String,
    pub indent: u16,
    pub carets: u16,
}

impl Quotation {
    pub fn of(text: &str, symbol: Range<usize>) -> Self {
        let window = Window::around(text, symbol.start);
        let (indent, carets) = window.mark(text, symbol);
        Self { line: window.quote(text), indent, carets }
    }
}

/// The part of a file's text that is shown for a symbol.
pub struct Window(Range<usize>);

impl Window {
    /// It takes constant time, however long the line is.
    pub fn around(text: &str, position: usize) -> Self {
        let is_break = |&byte: &u8| byte == b'\n';
        let (before, after) = text.as_bytes().split_at(position);
        let start = position - before.iter().rev().take(LONGEST_LINE + 1).take_while(|byte| !is_break(byte)).count();
        let end = position + after.iter().take(LONGEST_LINE + 1).take_while(|byte| !is_break(byte)).count();
        if end - start <= LONGEST_LINE {
            return Self(start..end);
        }
        let middle = position / STEP * STEP;
        let first = text.floor_char_boundary(middle.saturating_sub(STEP)).max(start);
        Self(first..text.floor_char_boundary(middle + 2 * STEP).min(end))
    }

    /// The line as it is shown. A blank line gives nothing.
    pub fn quote(&self, text: &str) -> String {
        let mut line = String::from(self.opening(text));
        for character in text[self.0.clone()].chars() {
            match character {
                '\t' => line.push_str("    "),
                other => line.push(visible(other)),
            }
        }
        if !text[self.0.end..].is_empty() && !text[self.0.end..].starts_with('\n') {
            line.push_str(CUT);
        }
        line.truncate(line.trim_end().len());
        line
    }

    /// The columns of the quotation before a symbol, and the number of carets under it.
    fn mark(&self, text: &str, symbol: Range<usize>) -> (u16, u16) {
        let indent = self.opening(text).len() + width(&text[self.0.start..symbol.start]);
        let carets = width(&text[symbol.start..symbol.end.min(self.0.end)]).max(1);
        (indent as u16, carets as u16)
    }

    fn opening(&self, text: &str) -> &'static str {
        if self.0.start == 0 || text[..self.0.start].ends_with('\n') { "" } else { CUT }
    }
}

/// Replaces a character that a terminal would obey, or that would reorder the line.
fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\0'..='\x1F' => char::from_u32(CONTROL_PICTURES + u32::from(character)).expect("each has a picture"),
        '\x7F' => '␡',
        '\u{80}'..='\u{9F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        other => other,
    }
}

fn width(text: &str) -> usize {
    text.chars().map(|character| if character == '\t' { 4 } else { visible(character).width().unwrap_or(1) }).sum()
}

/// A `#X` or a `%` without the blanks and comments that may stand before its letter.
pub fn call_symbol(symbol: &str) -> String {
    let mut characters = symbol.chars();
    [characters.next(), characters.next_back()].into_iter().flatten().collect()
}
