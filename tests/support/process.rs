//! Running a process to its end, within a time limit.

use std::io::{Read, Seek, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::outcome::Outcome;

/// Only a hang takes this long, even where a runtime must be built first on a busy machine.
const PATIENCE: Duration = Duration::from_secs(300);
/// An endless loop that prints must not fill the memory. After this many bytes its pipe closes.
const MOST_OUTPUT: u64 = 256 << 20;

#[track_caller]
pub fn finish(command: &mut Command, input: &[u8]) -> Outcome {
    match finish_within(PATIENCE, command, input) {
        Some(outcome) => outcome,
        None => panic!("{command:?} did not end within {PATIENCE:?}"),
    }
}

/// Gives `None` if the time ran out. The process has then been killed, with all that it started.
pub fn finish_within(limit: Duration, command: &mut Command, input: &[u8]) -> Option<Outcome> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).unwrap();
    file.rewind().unwrap();
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let started = command.stdin(file).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = started
        .unwrap_or_else(|error| panic!("cannot run {:?}, which this test needs: {error}", command.get_program()));

    let group = child.id();
    let (running, ended) = mpsc::channel::<()>();
    let watchdog = thread::spawn(move || {
        let is_late = ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
        if is_late {
            kill_group(group);
        }
        is_late
    });
    let errors = child.stderr.take().unwrap();
    let errors = thread::spawn(|| read_all(errors));
    let stdout = read_all(child.stdout.take().unwrap());
    let stderr = String::from_utf8_lossy(&errors.join().unwrap()).into_owned();
    let status = child.wait().unwrap().code();
    drop(running);
    if watchdog.join().unwrap() { None } else { Some(Outcome { status, stdout, stderr }) }
}

fn kill_group(leader: u32) {
    if cfg!(windows) {
        Command::new("taskkill").args(["/f", "/t", "/pid", &leader.to_string()]).status().unwrap();
    } else {
        Command::new("bash").args(["-c", &format!("kill -KILL -- -{leader}")]).status().unwrap();
    }
}

fn read_all(stream: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    stream.take(MOST_OUTPUT).read_to_end(&mut bytes).unwrap();
    bytes
}
