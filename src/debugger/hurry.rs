//! Running without a history. The web page runs every program in the debugger, so that any run can be paused.

use super::{Debugger, Ending, Stop};
use crate::interpreter::{Halt, Interpreter, System};

impl Debugger {
    /// Runs at most so many steps at the interpreter's own speed. It gives up the history, heeds no breakpoint,
    /// and does not count the time. What has been undone is first redone, by [`Self::run`].
    pub fn hurry(&mut self, steps: u64, system: &mut dyn System) -> Option<Stop> {
        if self.is_in_past() || self.ending.is_some() {
            return self.run(steps, system);
        }
        self.history.forget();
        self.ending = Some(match Interpreter::resume(&self.program, &mut self.machine, system).run(steps) {
            Ok(Halt::OutOfSteps) => return None,
            Ok(Halt::NeedsInput) => return Some(Stop::NeedsInput(self.input_kind())),
            Ok(Halt::Ended) => Ending::Finished,
            Err(failure) => Ending::Failed(failure),
        });
        self.has_ended = true;
        Some(Stop::Ended)
    }

    pub fn can_go_back(&self) -> bool {
        self.history.has_past()
    }

    /// Whether a symbol has been undone, and not redone yet.
    pub fn is_in_past(&self) -> bool {
        self.history.has_future()
    }
}
