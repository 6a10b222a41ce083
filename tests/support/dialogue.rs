//! Talking to a process that is still running.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::Folder;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Dialogue {
    pub child: Child,
    chunks: Receiver<Vec<u8>>,
    heard: String,
}

impl Dialogue {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, chunks)) = (child.stdout.take().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = output.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        Self { child, chunks, heard: String::new() }
    }

    /// Runs a line of shell on a pseudo-terminal.
    pub fn on_terminal(folder: &Folder, line: &str) -> Self {
        let mut command = folder.command("script");
        Self::start(
            command
                .args(["-qfec", &format!("exec {line}"), "/dev/null"])
                .env("TERM", "xterm")
                .env("HOME", folder.path("")),
        )
    }

    pub fn say(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        self.child.stdin.as_mut().unwrap().write_all(text.as_ref()).unwrap();
        self
    }

    pub fn signal(&mut self, number: i32) -> &mut Self {
        let line = format!("kill -{number} {}", self.child.id());
        assert!(Command::new("bash").args(["-c", &line]).status().unwrap().success());
        self
    }

    /// Waits for these words, and forgets everything up to their end.
    #[track_caller]
    pub fn expect(&mut self, words: &str) -> &mut Self {
        while !self.heard.contains(words) {
            let Ok(chunk) = self.chunks.recv_timeout(PATIENCE) else {
                panic!("wanted {words:?}, heard {:?}", self.heard)
            };
            self.heard += &String::from_utf8_lossy(&chunk);
        }
        self.heard.drain(..self.heard.find(words).unwrap() + words.len());
        self
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
