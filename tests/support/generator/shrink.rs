//! Makes a failing program as short as it can, by deleting words: delta debugging.

use std::time::{Duration, Instant};

use super::sample::Sample;

/// After this long, the shortest program so far will do.
const TIME: Duration = Duration::from_secs(60);
/// Up to this many words, a deletion is tried at every place, since it may be a whole statement.
const STATEMENT: usize = 8;

pub fn shrink(mut sample: Sample, still_fails: impl Fn(&Sample) -> bool) -> Sample {
    let deadline = Instant::now() + TIME;
    let size = |sample: &Sample| sample.to_string().len();
    loop {
        let before = size(&sample);
        // A file's first line must stay empty.
        for file in 0..sample.files.len() {
            let text = delete_words(&sample.files[file].1[1..], deadline, |text| {
                let mut shorter = sample.clone();
                shorter.files[file].1 = format!("\n{text}");
                still_fails(&shorter)
            });
            sample.files[file].1 = format!("\n{text}");
        }
        sample.input = delete_words(&sample.input, deadline, |input| {
            still_fails(&Sample { input: input.into(), ..sample.clone() })
        });
        if size(&sample) == before {
            return sample;
        }
    }
}

/// Tries to delete runs of words, first long ones and then shorter.
fn delete_words(text: &str, deadline: Instant, still_fails: impl Fn(&str) -> bool) -> String {
    let mut words: Vec<&str> = text.split_inclusive([' ', '\n', ',', ';']).collect();
    let mut length = words.len();
    while length > 0 {
        let mut start = 0;
        while start + length <= words.len() && Instant::now() < deadline {
            let shorter = [&words[..start], &words[start + length..]].concat();
            if still_fails(&shorter.concat()) {
                words = shorter;
            } else {
                start += if length <= STATEMENT { 1 } else { length / 3 };
            }
        }
        length = if length <= STATEMENT { length - 1 } else { (length / 2).max(STATEMENT) };
    }
    words.concat()
}
