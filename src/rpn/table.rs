//! Text in aligned columns.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::interpreter::Machine;
use crate::ir::Type;

/// How many items of a long list are shown, and how many characters of a long token.
const SHOWN: usize = 24;

pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new(headings: &[&str]) -> Self {
        Self(vec![headings.iter().map(|&heading| heading.into()).collect()])
    }

    /// The headings come first.
    #[cfg(feature = "playground")]
    pub fn rows(&self) -> &[Vec<String>] {
        &self.0
    }

    /// The first cell is a token of the user's, which may be long, or run over several lines.
    pub fn add(&mut self, row: impl IntoIterator<Item = String>) {
        let mut row: Vec<String> = row.into_iter().collect();
        let rest = if row[0].chars().count() > SHOWN { "…" } else { "" };
        row[0] = row[0]
            .chars()
            .take(SHOWN)
            .map(|one| if one.is_control() { ' ' } else { one })
            .chain(rest.chars())
            .collect();
        self.0.push(row);
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width_of = |column: usize| self.0.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.0[0].len()).map(width_of).collect();
        for row in &self.0 {
            let padded =
                row.iter().zip(&widths).map(|(cell, width)| format!("{cell}{}", " ".repeat(width - cell.width() + 2)));
            writeln!(f, "{}", padded.collect::<String>().trim_end())?;
        }
        Ok(())
    }
}

/// The items with blanks between them, or only the last ones if there are many.
pub fn last_of<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    joined(items, " ", show)
}

pub fn joined<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    let hidden = items.len().saturating_sub(SHOWN);
    let count = (hidden > 0).then(|| format!("({hidden} more)"));
    count.into_iter().chain(items[hidden..].iter().map(show)).collect::<Vec<_>>().join(separator)
}

/// Values of a machine, bottom first.
pub fn stack_text(values: &[i64], machine: &Machine, cell: Type) -> String {
    last_of(values, |&value| machine.show(cell, value).trim_start().into())
}
