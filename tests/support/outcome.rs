//! What a process did, and assertions about it.

use std::path::Path;

use mousec::{Ending, Run};

/// All that a process did. Bytes outside ASCII are kept apart from text, so nothing is lost.
#[derive(Clone)]
pub struct Outcome {
    /// `None` if a signal killed it.
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

/// Two outcomes are equal even if the notes below a run-time error differ. Those show the source line
/// and the calls, and they depend on what the optimiser has kept.
impl PartialEq for Outcome {
    fn eq(&self, other: &Self) -> bool {
        self.status == other.status
            && self.stdout == other.stdout
            && without_notes(&self.stderr) == without_notes(&other.stderr)
    }
}

/// The text up to the end of the first line that reads `FILE:LINE:COLUMN: error: ...`.
fn without_notes(errors: &str) -> &str {
    let mut end = 0;
    for line in errors.split_inclusive('\n') {
        end += line.len();
        let place = line.split_once(": error: ").map_or("", |(place, _)| place);
        if place.rsplit(':').take(2).filter(|number| number.parse::<u32>().is_ok()).count() == 2 {
            break;
        }
    }
    &errors[..end]
}

impl std::fmt::Debug for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "status {:?}, stdout \"{}\", stderr {:?}", self.status, self.stdout.escape_ascii(), self.stderr)
    }
}

impl From<Run> for Outcome {
    fn from(run: Run) -> Self {
        assert_ne!(run.ending, Ending::OutOfSteps);
        Self { status: Some((run.ending == Ending::Failed).into()), stdout: run.output, stderr: run.errors }
    }
}

impl Outcome {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    /// As if the program had been named without this folder, which ends in a `/`.
    pub fn relative_to(mut self, folder: &Path) -> Self {
        self.stderr = self.stderr.replace(folder.to_str().unwrap(), "");
        self
    }

    /// Asserts a success without a word on standard error, and gives the output.
    #[track_caller]
    pub fn quiet(&self) -> String {
        assert!(self.status == Some(0) && self.stderr.is_empty(), "{self:?}");
        self.text()
    }

    /// Asserts a success, and gives the output.
    #[track_caller]
    pub fn ok(&self) -> String {
        assert_eq!(self.status, Some(0), "{self:?}");
        self.text()
    }

    /// Asserts this status, and these words on standard error.
    #[track_caller]
    pub fn fails(&self, status: i32, words: &str) -> &Self {
        assert!(
            self.status == Some(status) && self.stderr.contains(words),
            "wanted {status} and {words:?}, got {self:?}"
        );
        self
    }
}
