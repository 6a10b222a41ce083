//! The comment `~ ( x y -- z )` directly after a `$X`, which declares the macro's effect on the stack.

use super::list::Tokens;
use crate::front::lexer::Symbol;

pub struct StackComment<'a> {
    pub token: usize,
    /// The part in parentheses, with them.
    pub picture: &'a str,
    /// The text that follows it.
    pub remark: &'a str,
}

impl<'a> Tokens<'a> {
    /// The stack comment of the macro that a section defines.
    pub fn stack_comment(&self, section: usize) -> Option<StackComment<'a>> {
        self.sections[section].letter?;
        let token = self.sections[section].tokens.clone().skip(1).find(|&index| self[index].symbol != Symbol::Blank)?;
        if self[token].symbol != Symbol::Comment {
            return None;
        }
        let text = self.text(token)[1..].trim();
        // A name may have parentheses of its own, as `gcd(a,b)` does.
        let mut open = 0;
        let end = text.find(|character| {
            open += i32::from(character == '(') - i32::from(character == ')');
            open == 0
        })?;
        if !text.starts_with('(') {
            return None;
        }
        let (picture, remark) = text.split_at(end + 1);
        picture.contains("--").then_some(StackComment { token, picture, remark: remark.trim_start() })
    }
}

impl StackComment<'_> {
    /// How many values the macro is said to take and to leave. `None` if the comment says that this varies.
    pub fn takes_and_leaves(&self) -> Option<(i32, i32)> {
        let varies = ["..", "…", "|"].iter().any(|sign| self.picture.contains(sign));
        let (taken, left) = self.picture[1..self.picture.len() - 1].split_once("--").filter(|_| !varies)?;
        Some((count_names(taken), count_names(left.trim_start_matches(['-', '>']))))
    }
}

/// Blanks separate the names, but not within parentheses.
fn count_names(names: &str) -> i32 {
    let (mut count, mut open) = (0, 0);
    for word in names.split_whitespace() {
        count += i32::from(open == 0);
        open += word.matches('(').count() as i32 - word.matches(')').count() as i32;
    }
    count
}
