//! Warnings for numbers that are written as on a calculator, and mean something else in Mouse.

use crate::diagnostic::Diagnostic;
use crate::ir::Type;
use crate::ir::arithmetic::Binary;
use crate::ir::stack::{Op, Program, Store};
use crate::source::{FileId, Sources, Span};

pub fn warnings(program: &Program, sources: &Sources, file: FileId) -> Vec<Diagnostic> {
    let (text, mut found) = (&sources[file].text, Vec::new());
    let is_numeric = |character: char| character.is_ascii_digit() || character == '.';
    for instruction in
        program.routines.values().flat_map(|routine| routine.blocks.values()).flat_map(|block| &block.code)
    {
        let span = program.context.sites[instruction.site].span;
        let Some((before, after)) =
            (span.file == file).then(|| (&text[..span.range().start], &text[span.range().end..]))
        else {
            continue;
        };
        if !after.starts_with(|next: char| next.is_ascii_digit()) {
            continue;
        }
        let number = &after[..after.len() - after.trim_start_matches(is_numeric).len()];
        let whole = |start| Span::new(file, start..span.range().end + number.len());
        match instruction.op {
            Op::Binary(Binary::Subtract) if before.is_empty() || before.ends_with([' ', '\n', ',']) => {
                let instead =
                    if program.context.cell == Type::Double { format!("{number}_") } else { format!("0 {number} -") };
                let title = "Mouse has no negative numbers to write: this subtracts, and then pushes";
                found.push(
                    Diagnostic::warning(whole(before.len()), title)
                        .help(format!("for the negative number, write `{instead}`")),
                );
            }
            Op::Fetch(Store::Memory)
                if program.context.cell == Type::Integer && before.ends_with(|last: char| last.is_ascii_digit()) =>
            {
                let start = before.trim_end_matches(|digit: char| digit.is_ascii_digit()).len();
                let title = "this is no decimal: the `.` fetches from the address before it";
                found.push(Diagnostic::warning(whole(start), title).help("for decimals, add `--dialect 2002`"));
            }
            _ => {}
        }
    }
    found
}
