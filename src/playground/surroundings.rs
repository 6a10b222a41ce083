//! The console, the files and the clock of a program that runs in the page.

use std::collections::VecDeque;
use std::ffi::CStr;

use serde::Deserialize;

use super::files::Files;
use super::transcript::{Kind, Transcript};
use crate::interpreter::{Platform, Reading, System};
use crate::runtime::decimal::platform::{LocalTime, Mode, Stream};
use crate::runtime::error::Cause;

/// WebAssembly has no clock, so the page sends the time with each request to go on.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Clock {
    unix_seconds: i64,
    /// The first fields of C's `struct tm`, in their order.
    local: [i32; 8],
    entropy: u64,
}

/// What the visitor gives a program that waits.
#[derive(Deserialize)]
#[serde(tag = "kind", content = "text", rename_all = "camelCase")]
pub enum Typed {
    /// A key, or a line with its line break. It is echoed, as on a terminal.
    Text(String),
    End,
}

pub struct Surroundings {
    input: VecDeque<u8>,
    has_input_ended: bool,
    pub transcript: Transcript,
    pub clock: Clock,
    files: Files,
}

impl Surroundings {
    /// `input` is all that the program will read. Without it, the visitor is asked.
    pub fn new(input: Option<String>, files: Files) -> Self {
        Self {
            has_input_ended: input.is_some(),
            input: input.unwrap_or_default().into_bytes().into(),
            transcript: Transcript::new(),
            clock: Clock::default(),
            files,
        }
    }

    pub fn accept(&mut self, typed: Typed) {
        match typed {
            Typed::Text(text) => {
                self.transcript.add(Kind::Typed, text.as_bytes());
                self.input.extend(text.bytes());
            }
            Typed::End => self.has_input_ended = true,
        }
    }
}

impl System for Surroundings {
    fn read(&mut self) -> Result<Reading, Cause> {
        Ok(match self.input.pop_front() {
            Some(byte) => Reading::Byte(byte),
            None if self.has_input_ended => Reading::End,
            None => Reading::NotYet,
        })
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        self.transcript.add(Kind::Output, bytes);
        self.flush()
    }

    /// Each line of a trace is preceded by this, so an endless trace ends the run as endless output does.
    fn flush(&mut self) -> Result<(), Cause> {
        if self.transcript.has_overflowed() { Err(Cause::DISK_FULL) } else { Ok(()) }
    }

    fn trace(&mut self, line: &str) {
        self.transcript.add(Kind::Trace, line.as_bytes());
    }

    fn platform(&mut self) -> &mut dyn Platform {
        self
    }
}

impl Platform for Surroundings {
    fn open(&mut self, name: &CStr, mode: Mode) -> Result<Stream, Cause> {
        self.files.open(name, mode)
    }

    fn unix_seconds(&mut self) -> i64 {
        self.clock.unix_seconds
    }

    fn local_time(&mut self) -> LocalTime {
        let [second, minute, hour, day, month, year, weekday, day_of_year] = self.clock.local;
        LocalTime {
            second,
            minute,
            hour,
            day_of_month: day,
            months_since_january: month,
            years_since_1900: year,
            days_since_sunday: weekday,
            days_since_new_year: day_of_year,
            ..LocalTime::default()
        }
    }

    fn entropy(&mut self) -> u64 {
        self.clock.entropy
    }
}
