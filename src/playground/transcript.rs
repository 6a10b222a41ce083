//! What a terminal would show of a run: the output, the trace and what was typed.

use encoding_rs::{Decoder, UTF_8};
use serde::Serialize;

/// A page lays out this much text in about a second, even if every line is short.
pub const MOST_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Kind {
    Output,
    Trace,
    Typed,
}

#[derive(Serialize)]
pub struct Piece {
    kind: Kind,
    text: String,
}

pub struct Transcript {
    /// A program may write one character a byte at a time.
    decoder: Decoder,
    /// What the page has not been sent yet.
    unsent: Vec<Piece>,
    bytes: usize,
    /// The length of all its text, as JavaScript counts.
    length: usize,
    /// The times at which it grew, in order, and its length after each.
    growth: Vec<(u64, usize)>,
}

impl Transcript {
    pub fn new() -> Self {
        let decoder = UTF_8.new_decoder_without_bom_handling();
        Self { decoder, unsent: Vec::new(), bytes: 0, length: 0, growth: vec![(0, 0)] }
    }

    /// Whether something has been left out.
    pub fn has_overflowed(&self) -> bool {
        self.bytes > MOST_BYTES
    }

    pub fn add(&mut self, kind: Kind, bytes: &[u8]) {
        let room = MOST_BYTES.saturating_sub(self.bytes);
        self.bytes = self.bytes.saturating_add(bytes.len());
        let kept = &bytes[..bytes.len().min(room)];
        let text = if kind == Kind::Output { self.decode(kept, false) } else { String::from_utf8_lossy(kept).into() };
        self.push(kind, text);
    }

    /// Shows a character that the program began and did not finish.
    pub fn finish(&mut self) {
        let text = self.decode(&[], true);
        self.decoder = UTF_8.new_decoder_without_bom_handling();
        self.push(Kind::Output, text);
    }

    /// Notes that all of it was there once so many symbols had run.
    pub fn date(&mut self, time: u64) {
        if self.growth.last().is_some_and(|&(_, length)| length != self.length) {
            self.growth.push((time, self.length));
        }
    }

    pub fn length_at(&self, time: u64) -> usize {
        self.growth[self.growth.partition_point(|&(grown, _)| grown <= time) - 1].1
    }

    pub fn take_unsent(&mut self) -> Vec<Piece> {
        std::mem::take(&mut self.unsent)
    }

    fn decode(&mut self, bytes: &[u8], is_last: bool) -> String {
        let room = self.decoder.max_utf8_buffer_length(bytes.len()).expect("the text is short");
        let mut text = String::with_capacity(room);
        let _ = self.decoder.decode_to_string(bytes, &mut text, is_last);
        text
    }

    fn push(&mut self, kind: Kind, text: String) {
        self.length += text.encode_utf16().count();
        match self.unsent.last_mut() {
            Some(last) if last.kind == kind => last.text += &text,
            _ if text.is_empty() => {}
            _ => self.unsent.push(Piece { kind, text }),
        }
    }
}
