//! What the interpreter makes of a generated program whose files are in a folder.

use mousec::{Ending, Program};

use super::random::Random;
use super::sample::{MAIN_FILE, STEPS, Sample};
use crate::support::{Folder, Outcome};

/// What the host of a library prints between its calls of macros and that of the main program.
const HOST_IS_DONE: &str = "(main)";

impl Sample {
    pub fn write_to(&self, folder: &Folder) {
        for (name, text) in &self.files {
            folder.write(name, text);
        }
    }

    /// What the program must do, or `None` if the interpreter cannot tell. The files must be in the
    /// folder.
    ///
    /// The main file's first line is empty. The calls of a library's host are put there, which
    /// leaves every symbol in its place.
    pub fn interpret(&self, folder: &Folder) -> Result<Option<Outcome>, mousec::Error> {
        let mut source = self.files[0].1.clone();
        if self.kind.is_library {
            source = format!("{} \"{HOST_IS_DONE}\"{source}", self.host_calls);
        }
        let (dialect, cell_bits) = (self.kind.dialect(), self.kind.width());
        let program =
            Program::parse_with_cell_bits(folder.path(MAIN_FILE), source.as_bytes(), dialect, self.limits, cell_bits)?;
        let run = program.interpret(self.input.as_bytes(), STEPS);
        if run.ending == Ending::OutOfSteps {
            return Ok(None);
        }
        let outcome = Outcome::from(run).relative_to(&folder.path(""));
        // A real host has no place for its errors, and goes on after a macro's `$`.
        let failed_in_host = outcome.stderr.contains(&format!("{MAIN_FILE}:1:"));
        let ended_in_host = self.kind.is_library && outcome.status == Some(0) && !outcome.text().contains(HOST_IS_DONE);
        Ok(if failed_in_host || ended_in_host { None } else { Some(outcome) })
    }

    /// Lowers the limit on the stack or on calls to about what the program needs, so that it only
    /// just passes, or fails at its deepest point.
    pub fn tighten(&mut self, random: &mut Random, folder: &Folder) {
        let is_stack = random.one_in(2);
        let complaint = if is_stack { "stack overflow" } else { "nested too deep" };
        let mut set_limit_and_run = |limit| {
            *(if is_stack { &mut self.limits.stack } else { &mut self.limits.calls }) = limit;
            self.interpret(folder).ok().flatten()
        };
        let (mut too_low, mut enough) = (0, 128);
        while enough - too_low > 1 {
            let middle = (too_low + enough) / 2;
            match set_limit_and_run(middle) {
                Some(outcome) if outcome.stderr.contains(complaint) => too_low = middle,
                Some(_) => enough = middle,
                None => return,
            }
        }
        set_limit_and_run(enough.saturating_sub(random.pick(&[0, 0, 1, 1, 2, 5])).max(1));
    }
}
