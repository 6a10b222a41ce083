//! The words of one line of SSA code's text. Commas count as blanks.

use std::collections::VecDeque;
use std::str::FromStr;

use crate::ir::interval::Interval;
use crate::ir::ssa::words::Words;

pub type Result<T> = std::result::Result<T, String>;

pub struct Line<'t>(VecDeque<&'t str>);

impl<'t> Line<'t> {
    pub fn new(mut text: &'t str) -> Self {
        let mut words = VecDeque::new();
        loop {
            text = text.trim_start_matches([' ', ',']);
            let length = match text.chars().next() {
                None | Some(';') => return Self(words),
                Some('(' | ')' | '[' | ']' | ':') => 1,
                Some('"') => string_length(text),
                _ => text.find([' ', ',', '(', ')', '[', ']', ':']).unwrap_or(text.len()),
            };
            words.push_back(&text[..length]);
            text = &text[length..];
        }
    }

    pub fn peek(&self) -> Option<&'t str> {
        self.0.front().copied()
    }

    pub fn has(&self, word: &str) -> bool {
        self.0.contains(&word)
    }

    pub fn next(&mut self) -> Result<&'t str> {
        self.0.pop_front().ok_or_else(|| "the line ends too soon".into())
    }

    /// Takes the next word if it is this one.
    pub fn eat(&mut self, word: &str) -> bool {
        self.0.pop_front_if(|next| *next == word).is_some()
    }

    pub fn expect(&mut self, word: &str) -> Result<()> {
        if self.eat(word) { Ok(()) } else { Err(format!("`{word}` is missing")) }
    }

    pub fn end(&self) -> Result<()> {
        self.peek().map_or(Ok(()), |word| Err(format!("`{word}` is left over")))
    }

    pub fn optional_word<T: Copy>(&mut self, table: Words<T>) -> Option<T> {
        table.iter().find(|(_, word)| self.eat(word)).map(|&(meaning, _)| meaning)
    }

    pub fn word<T: Copy>(&mut self, table: Words<T>) -> Result<T> {
        self.optional_word(table).ok_or_else(|| format!("a word such as `{}` is missing", table[0].1))
    }

    pub fn number<T: FromStr>(&mut self) -> Result<T> {
        number(self.next()?)
    }

    pub fn interval(&mut self) -> Result<Interval> {
        let (low, high) = self.next()?.split_once("..").ok_or("an interval has two dots")?;
        let bound = |text: &str, none| if text.is_empty() { Ok(none) } else { number(text) };
        Ok(Interval::new(bound(low, i64::MIN)?, bound(high, i64::MAX)?))
    }

    /// A string with Rust's escapes.
    pub fn string(&mut self) -> Result<String> {
        let quoted = self.next()?.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let mut characters = quoted.ok_or("a string is missing")?.chars();
        let mut text = String::new();
        while let Some(character) = characters.next() {
            let escaped = if character == '\\' { characters.next() } else { None };
            text.push(match escaped {
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some('0') => '\0',
                Some('u') => {
                    let digits: String = characters.by_ref().skip(1).take_while(|&digit| digit != '}').collect();
                    u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32).ok_or("that is no character")?
                }
                other => other.unwrap_or(character),
            });
        }
        Ok(text)
    }
}

fn number<T: FromStr>(word: &str) -> Result<T> {
    word.parse().map_err(|_| format!("`{word}` is not a number"))
}

fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    for (index, character) in text.char_indices().skip(1) {
        if character == '"' && !is_escaped {
            return index + 1;
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    text.len()
}
