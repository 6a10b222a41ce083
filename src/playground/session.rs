//! One run of a program. The page asks for it a slice at a time, and so can stop it between any two.

use serde::Deserialize;
use serde_json::{Value, json};

use super::files::Files;
use super::program::Program;
use super::surroundings::{Clock, Surroundings, Typed};
use super::{Answer, picture, transcript};
use crate::debugger::{Breakpoints, Debugger, Direction, Ending, InputKind, Location, Stop, Stride, Trigger};
use crate::lsp::page::Ranges;

/// A run is recorded for so many symbols, so that one can step back from the error in a short program.
/// A longer run that has no breakpoints then gives up its history, and goes several times faster.
const RECORDED_SYMBOLS: u64 = 100_000;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Motion {
    Run,
    Step,
    Back,
}

#[derive(Deserialize)]
pub struct Advance {
    motion: Motion,
    /// The most symbols to pass.
    symbols: u64,
    /// The numbers of the lines that have a breakpoint.
    breakpoints: Vec<u64>,
    typed: Option<Typed>,
    clock: Clock,
}

pub struct Session {
    debugger: Debugger,
    surroundings: Surroundings,
    ranges: Ranges,
    breakpoint_lines: Vec<u64>,
    has_begun: bool,
}

impl Session {
    pub fn new(program: &Program, input: Option<String>, files: Files) -> Answer<Self> {
        let code = program.code()?;
        Ok(Self {
            ranges: Ranges::new(&program.text, &code.context),
            debugger: Debugger::new(code, program.dialect()?),
            surroundings: Surroundings::new(input, files),
            breakpoint_lines: Vec::new(),
            has_begun: false,
        })
    }

    pub fn advance(&mut self, Advance { motion, symbols, breakpoints, typed, clock }: Advance) -> Value {
        self.set_breakpoints(breakpoints);
        self.surroundings.clock = clock;
        if let Some(typed) = typed {
            self.surroundings.accept(typed);
        }
        let stop = self.go(motion, symbols);
        self.has_begun = true;
        if stop == Some(Stop::Ended) {
            // A program that fails has its files written too.
            let _ = self.debugger.flush(&mut self.surroundings);
            self.surroundings.transcript.finish();
        }
        self.report(stop, motion)
    }

    fn set_breakpoints(&mut self, lines: Vec<u64>) {
        if lines == self.breakpoint_lines {
            return;
        }
        self.debugger.breakpoints = Breakpoints::default();
        for &line in &lines {
            let sites = self.debugger.resolve(Location::Line { file: 0, line });
            self.debugger.breakpoints.add(Trigger::Symbols(sites));
        }
        self.breakpoint_lines = lines;
    }

    fn go(&mut self, motion: Motion, symbols: u64) -> Option<Stop> {
        let Self { debugger, surroundings, .. } = self;
        // The debugger looks for a breakpoint only after a move.
        if !self.has_begun
            && let Some(number) = debugger.breakpoints.at(debugger.site())
        {
            return Some(Stop::Breakpoint(number));
        }
        debugger.aim(if motion == Motion::Back { Direction::Backward } else { Direction::Forward }, Stride::Unlimited);
        if motion == Motion::Run && self.breakpoint_lines.is_empty() && debugger.time() >= RECORDED_SYMBOLS {
            let stop = debugger.hurry(symbols, surroundings);
            surroundings.transcript.date(debugger.time());
            return stop;
        }
        for _ in 0..symbols {
            let stop = debugger.run(1, surroundings);
            surroundings.transcript.date(debugger.time());
            if stop.is_some() {
                return stop;
            }
        }
        None
    }

    fn report(&mut self, stop: Option<Stop>, motion: Motion) -> Value {
        let Self { debugger, surroundings: Surroundings { transcript, .. }, .. } = self;
        let (state, error) = match (debugger.ending(), stop) {
            (Some(Ending::Finished), _) => ("finished", None),
            (Some(Ending::Failed(_)), _) if transcript.has_overflowed() => ("failed", Some(too_much_output())),
            (Some(Ending::Failed(failure)), _) => ("failed", Some(failure.report(&debugger.program().context))),
            (None, Some(Stop::NeedsInput(InputKind::Line))) => ("needsLine", None),
            (None, Some(Stop::NeedsInput(InputKind::Key))) => ("needsKey", None),
            (None, Some(Stop::Breakpoint(_))) => ("breakpoint", None),
            (None, None) if motion == Motion::Run => ("running", None),
            (None, _) => ("paused", None),
        };
        json!({
            "state": state,
            "error": error,
            "pieces": transcript.take_unsent(),
            "shownLength": debugger.is_in_past().then(|| transcript.length_at(debugger.time())),
            "canGoBack": debugger.can_go_back(),
            "picture": picture::of(debugger, &self.ranges),
        })
    }
}

fn too_much_output() -> String {
    format!(
        "The program was stopped after {} KiB of output, the most that this page shows.\n\
         An executable that you download has no such limit.\n",
        transcript::MOST_BYTES >> 10
    )
}
