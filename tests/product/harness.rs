//! The tests' own tools, where a fault in one would let other tests pass unseen.

use std::time::Duration;

use crate::support::cases::Case;
use crate::support::{Folder, Outcome, finish_within};

#[test]
#[should_panic(expected = "there is no key `stdot`")]
fn a_case_may_not_have_an_unknown_key() {
    Case::new("typo".into(), "source = '1 !'\nstdot = '2'".parse().unwrap());
}

#[test]
#[should_panic(expected = "`run_error` needs `stdout`")]
fn a_case_that_expects_a_run_time_error_must_run() {
    Case::new("no run".into(), "source = '1 !'\nrun_error = 'division'".parse().unwrap());
}

#[test]
fn a_run_that_hangs_is_ended_with_all_that_it_started() {
    let folder = Folder::new();
    let mut command = folder.command("bash");
    command.args(["-c", "sleep 100000 & sleep 100000"]);
    assert_eq!(finish_within(Duration::from_millis(100), &mut command, b""), None);
}

#[test]
fn only_the_notes_of_an_error_may_differ() {
    let failure = |stderr: &str| Outcome { status: Some(1), stdout: Vec::new(), stderr: stderr.into() };
    let error = "p.mou:1:5: error: division by zero\n";
    assert_eq!(failure(error), failure(&format!("{error}  called at p.mou:2:1\n")));
    assert_ne!(failure(error), failure(&error.replace(":5", ":6")));
    assert_ne!(failure(error), failure(&format!("a trace\n{error}")));
    assert_ne!(failure("mousec: error: one\ntwo\n"), failure("mousec: error: one\nthree\n"));
}
