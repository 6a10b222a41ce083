//! The notes below a run-time error: the source line, and the calls that led there.
//!
//! ```text
//!   |
//! 4 | $B 100 1% / @
//!   |           ^
//!   = note: reached from `#B` at p.mou:3:10, 5 times
//!   = note: reached from `#A` at p.mou:2:1
//! ```
//!
//! Compiled programs and the interpreter share this wording.

use core::fmt::Arguments;

use super::abi::{Place, Shortage};

/// The most callers that one round of a recursion may have, if it is to be folded.
const LONGEST_CYCLE: usize = 16;
/// So many callers are searched for a cycle.
const LOOKAHEAD: usize = 3 * LONGEST_CYCLE;
/// The lines for the innermost callers, and for the outermost. The rest are only counted.
const INNER_LINES: usize = LONGEST_CYCLE + 2;
const OUTER_LINES: usize = 3;

/// Takes one line, without its line break.
pub type Sink<'a> = dyn FnMut(Arguments<'_>) + 'a;

/// A `#X` or a `%` that has not returned, or a gap where the optimiser may have removed some.
#[derive(Clone, Copy)]
pub struct Caller<'a> {
    /// A gap has line 0.
    pub place: Place,
    /// The symbol, or what to say of the gap.
    pub text: &'a str,
}

impl Caller<'_> {
    fn is_gap(self) -> bool {
        self.place.line() == 0
    }
}

/// All that is told of one error below its first line.
pub struct Notes<'a, C> {
    pub place: Place,
    /// Its source line as it is shown, or nothing.
    pub source_line: &'a str,
    /// The columns before the carets, and how many carets there are.
    pub indent: u16,
    pub carets: u16,
    pub shortage: Option<Shortage>,
    /// An iterator from the innermost caller outward. There may be millions, so they are never collected.
    pub callers: C,
    pub file_name: &'a dyn Fn(Place) -> &'a str,
}

impl<'a, C: Iterator<Item = Caller<'a>> + Clone> Notes<'_, C> {
    /// Writes the source line and the notes, laid out as a compile error is.
    pub fn write(&self, line: &mut Sink<'_>) {
        let number = self.place.line();
        let margin = number.checked_ilog10().unwrap_or(0) as usize + 2;
        if !self.source_line.is_empty() {
            let (indent, carets) = (usize::from(self.indent), usize::from(self.carets));
            line(format_args!("{:margin$}|", ""));
            line(format_args!("{number} | {}", self.source_line));
            line(format_args!("{:margin$}| {:indent$}{:^<carets$}", "", "", ""));
        }
        self.sentences(&mut |note| line(format_args!("{:margin$}= note: {note}", "")));
    }

    /// Gives the text of each note.
    pub fn sentences(&self, note: &mut Sink<'_>) {
        if let Some(Shortage { needed, held }) = self.shortage {
            let plural = if needed == 1 { "" } else { "s" };
            note(format_args!("it needs {needed} value{plural}, and the stack holds {held}"));
        }
        let mut rest = self.callers.clone();
        let mut lines = 0;
        while let Some(length) = cycle_length(rest.clone()) {
            lines += if length == 1 { 1 } else { length + 1 };
            if lines > INNER_LINES {
                return self.tell_outermost(rest, note);
            }
            let round = rest.clone();
            let times = skip_rounds(&mut rest, length);
            for caller in round.take(length) {
                self.tell(caller, if length == 1 { times } else { 1 }, note);
            }
            if length > 1 {
                note(format_args!("the {} lines above repeat, {times} times in all", length as u64));
            }
        }
    }

    fn tell(&self, caller: Caller<'_>, times: u64, note: &mut Sink<'_>) {
        let Caller { place, text } = caller;
        if caller.is_gap() {
            return note(format_args!("{text}"));
        }
        let (file, line, column) = ((self.file_name)(place), place.line(), place.column());
        let call = format_args!("reached from `{text}` at {file}:{line}:{column}");
        if times == 1 { note(call) } else { note(format_args!("{call}, {times} times")) }
    }

    /// Tells the last few callers, and counts those before them.
    fn tell_outermost(&self, mut rest: C, note: &mut Sink<'_>) {
        let skipped = rest.clone().count().saturating_sub(OUTER_LINES);
        let calls = rest.by_ref().take(skipped).filter(|caller| !caller.is_gap()).count();
        if skipped > 0 {
            note(format_args!("and from {}{} more", if calls < skipped { "at least " } else { "" }, calls as u64));
        }
        for caller in rest {
            self.tell(caller, 1, note);
        }
    }
}

/// The length of the cycle that accounts for most of the next callers. It is 1 if nothing repeats,
/// and `None` if no caller is left.
fn cycle_length<'a>(callers: impl Iterator<Item = Caller<'a>>) -> Option<usize> {
    let mut places = [Place(0); LOOKAHEAD];
    let mut count = 0;
    for (place, caller) in places.iter_mut().zip(callers) {
        *place = caller.place;
        count += 1;
    }
    let (mut best, mut farthest) = (1, 0);
    for length in 1..=LONGEST_CYCLE {
        let later = places.iter().take(count).skip(length);
        let repeated = later.zip(&places).take_while(|(later, earlier)| later == earlier).count();
        if repeated >= length && length + repeated > farthest {
            (best, farthest) = (length, length + repeated);
        }
    }
    if count == 0 { None } else { Some(best) }
}

/// Moves past all whole rounds of a cycle of this length, and counts them.
fn skip_rounds<'a>(callers: &mut (impl Iterator<Item = Caller<'a>> + Clone), length: usize) -> u64 {
    let mut round = [Place(0); LONGEST_CYCLE];
    for (place, caller) in round.iter_mut().take(length).zip(callers.clone()) {
        *place = caller.place;
    }
    let mut rounds = 0;
    loop {
        let mut ahead = callers.clone();
        if !round.iter().take(length).all(|&place| ahead.next().is_some_and(|caller| caller.place == place)) {
            return rounds;
        }
        *callers = ahead;
        rounds += 1;
    }
}
