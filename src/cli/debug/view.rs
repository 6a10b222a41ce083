//! The debugger's answers, as text.

use crate::debugger::{Cells, Change, Code, Debugger, Frame, Trigger};
use crate::interpreter;
use crate::ir::stack::Store;
use crate::ir::{FRAME_CELLS, SiteId};
use crate::rpn::last_of;
use crate::runtime::decimal::Format;
use crate::source::Span;
use crate::source::quotation::{Quotation, Window};

/// No list of cells is longer. A wider range shows only the cells that are not 0.
const MOST_CELLS: usize = 200;
/// A long backtrace shows so many of its innermost frames, and of its outermost.
const INNER_FRAMES: usize = 20;
const OUTER_FRAMES: usize = 3;
/// `list` shows so many lines before the one that it is about, and after it.
const LINES_AROUND: usize = 5;
/// The most characters of a call that a backtrace quotes.
const LONGEST_CALL: usize = 40;

pub struct View<'a>(pub &'a Debugger);

impl View<'_> {
    /// Like a trace, this ignores `&fix` and `&width`, which would hide digits.
    fn value(&self, value: i64) -> String {
        interpreter::show(self.0.program().context.cell, Format::default(), value)
    }

    pub fn stack(&self) -> String {
        format!("[{}]\n", last_of(&self.0.machine().stack, |&value| self.value(value)))
    }

    pub fn place(&self, site: SiteId) -> String {
        let context = &self.0.program().context;
        let place = context.sites[site].place;
        format!("{}:{}:{}", context.file_names[place.file()], place.line(), place.column())
    }

    /// Where the program stands: the place, its source line and the stack.
    pub fn stop(&self) -> String {
        let frame = self.0.frame(0);
        format!("{}, in {}\n{}{}", self.place(frame.site), frame.code, self.marked_line(frame.site), self.stack())
    }

    /// A symbol's line, with carets below the symbol.
    pub fn marked_line(&self, site: SiteId) -> String {
        let context = &self.0.program().context;
        let (place, range) = (context.sites[site].place, context.sites[site].span.range());
        if range.is_empty() {
            return "The text ends here.\n".into();
        }
        let line = place.line().to_string();
        let Quotation { line: quoted, indent, carets } = context.quotation(site);
        let [margin, indent] = [line.len(), indent.into()].map(|width| " ".repeat(width));
        format!("{line} | {quoted}\n{margin} | {indent}{}\n", "^".repeat(carets.into()))
    }

    /// The lines around one of them, where that of `current` has a mark. `None` if the file is too short.
    pub fn listing(&self, current: SiteId, middle: Option<usize>) -> Option<String> {
        let context = &self.0.program().context;
        let place = context.sites[current].place;
        let (text, current) = (&context.file_texts[place.file()], place.line() as usize);
        let middle = middle.unwrap_or(current);
        let shown = middle.saturating_sub(LINES_AROUND)..=middle.saturating_add(LINES_AROUND);
        let width = shown.end().to_string().len();
        let (mut listing, mut start) = (String::new(), 0);
        for (number, line) in (1..=*shown.end()).zip(text.split_inclusive('\n')) {
            if shown.contains(&number) {
                let mark = if number == current { '>' } else { ' ' };
                listing += format!("{mark} {number:width$} | {}", Window::around(text, start).quote(text)).trim_end();
                listing.push('\n');
            }
            start += line.len();
        }
        (!listing.is_empty()).then_some(listing)
    }

    /// A line of a backtrace.
    pub fn frame(&self, frame: &Frame) -> String {
        let call = match frame.code {
            Code::Macro { call, .. } => format!(" ({})", self.call(call)),
            _ => String::new(),
        };
        let letters = if frame.owner == frame.level {
            "its own letters".into()
        } else {
            format!("the letters of #{}, {},", frame.owner, self.0.frame(frame.owner).code)
        };
        let (first, last) = (frame.first_letter, frame.first_letter + FRAME_CELLS as u64 - 1);
        let (level, name, place) = (frame.level, frame.code, self.place(frame.site));
        format!("#{level:<2} {place}, in {name}{call}, with {letters} at {first}..{last}\n")
    }

    /// A call's text on one short line.
    fn call(&self, span: Span) -> String {
        let text = &self.0.program().context.file_texts[span.file.as_u32() as usize][span.range()];
        let kept: String = text.chars().take(LONGEST_CALL).collect();
        let line = kept.split_whitespace().collect::<Vec<_>>().join(" ");
        Window::around(&line, 0).quote(&line) + if kept.len() < text.len() { "..." } else { "" }
    }

    /// The innermost `count` frames, or else as many from both ends as anyone reads.
    pub fn backtrace(&self, count: Option<usize>) -> String {
        let depth = self.0.depth();
        let (inner, outer) = count.map_or((INNER_FRAMES, OUTER_FRAMES), |count| (count, 0));
        let lines = |levels: std::ops::Range<usize>| -> String {
            levels.map(|level| self.frame(&self.0.frame(level))).collect()
        };
        if depth <= inner.saturating_add(outer) {
            return lines(0..depth);
        }
        let left_out = depth - inner - outer;
        format!("{}({left_out} more; `backtrace {depth}` shows all)\n{}", lines(0..inner), lines(depth - outer..depth))
    }

    pub fn letter(&self, letter: char, frame: &Frame) -> String {
        format!("{letter} = {}\n", self.value(self.letter_value(letter, frame)))
    }

    fn letter_value(&self, letter: char, frame: &Frame) -> i64 {
        self.0.machine().cells(Store::Memory).get(self.0.address_of(letter, frame))
    }

    /// The letters that a frame sees and that are not 0.
    pub fn letters(&self, frame: &Frame) -> String {
        let in_use = self.0.letters_of(frame).filter(|&letter| self.letter_value(letter, frame) != 0);
        let lines: String = in_use.map(|letter| self.letter(letter, frame)).collect();
        if lines.is_empty() { "Every letter is 0.\n".into() } else { lines }
    }

    pub fn cells(&self, cells: &Cells) -> String {
        let memory = self.0.machine().cells(cells.store);
        let line = |address| format!("{} = {}\n", cell_name(cells.store, address), self.value(memory.get(address)));
        if cells.addresses.end - cells.addresses.start <= MOST_CELLS as u64 {
            return cells.addresses.clone().map(line).collect();
        }
        let mut in_use = memory.in_use(cells.addresses.clone());
        let lines: String = in_use.by_ref().take(MOST_CELLS).map(line).collect();
        match in_use.next() {
            Some(next) => format!("{lines}The next that is not 0 is {}.\n", cell_name(cells.store, next)),
            None if lines.is_empty() => "Every cell is 0.\n".into(),
            None => format!("{lines}The other cells are 0.\n"),
        }
    }

    /// A breakpoint or a watchpoint. `letter` is the one that the user named, if any.
    pub fn trigger(&self, number: usize, trigger: &Trigger, letter: Option<char>) -> String {
        match trigger {
            Trigger::Symbols(sites) => {
                let places: Vec<String> = sites.iter().map(|&site| self.place(site)).collect();
                format!("Breakpoint {number} at {}\n", places.join(" and "))
            }
            Trigger::Cells(Cells { store, addresses }) => {
                let (first, last) = (addresses.start, addresses.end - 1);
                let cells = if first == last {
                    cell_name(*store, first)
                } else {
                    cell_name(*store, format!("{first}..{last}"))
                };
                match letter {
                    Some(letter) => format!("Watchpoint {number} on {letter}, which is {cells}\n"),
                    None => format!("Watchpoint {number} on {cells}\n"),
                }
            }
        }
    }

    /// Such as "n from 0 to 9".
    pub fn change(&self, change: Change, letter: Option<char>) -> String {
        let cell = letter.map_or_else(|| cell_name(change.store, change.address), String::from);
        format!("{cell} from {} to {}", self.value(change.old), self.value(change.new))
    }
}

fn cell_name(store: Store, index: impl std::fmt::Display) -> String {
    match store {
        Store::Memory => format!("memory[{index}]"),
        Store::Array => format!("array[{index}]"),
    }
}
