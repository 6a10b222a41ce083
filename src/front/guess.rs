//! Telling that a file is written in another dialect than the one it was read in.

use super::unit::Unit;
use super::{Builder, Dialect, Options, Tokens, parser};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, SourceFile, Span};
use crate::warning::Warning;

/// Adds the flag to try to the first error, or warns of a file that compiles but plainly is Mouse-79.
pub fn suggest_dialect(unit: &Unit, dialect: Dialect, file: FileId, source: &SourceFile, found: &mut Vec<Diagnostic>) {
    let hint = |other: Dialect| format!("this looks like {other}: try `--dialect {}`", other.flag());
    let errors = found.iter().filter(|diagnostic| diagnostic.is_error()).count();
    if let Some(first) = found.iter_mut().find(|diagnostic| diagnostic.is_error()) {
        let culprit =
            first.span.filter(|span| span.file == file).and_then(|span| source.text[span.range()].chars().next());
        let candidates = Dialect::ALL.into_iter().filter(|&other| other != dialect);
        let better = candidates.filter_map(|other| {
            let (unit, other_errors) = trial(other, file, source);
            (other_errors < errors && explains(other, dialect, culprit, &unit)).then_some((other_errors, other))
        });
        first.help.extend(better.min_by_key(|(errors, _)| *errors).map(|(_, other)| hint(other)));
    } else if dialect != Dialect::Mouse79
        && !unit.has_colon
        && let Some(dollars) = source.text.rfind("$$")
        && let (unit, 0) = trial(Dialect::Mouse79, file, source)
        && unit.has_equals
        && unit.ends_with_dollars
    {
        let title = format!("`$$`, and `=` with no `:`, are unusual in {dialect}");
        found.push(Warning::OtherDialect.at(Span::new(file, dollars..dollars + 2), title).help(hint(Dialect::Mouse79)));
    }
}

/// Whether `other` is more than merely lenient with a file whose first error is at `culprit`.
fn explains(other: Dialect, current: Dialect, culprit: Option<char>, as_other: &Unit) -> bool {
    match other {
        _ if current == Dialect::Mouse79 => true,
        Dialect::Mouse2002 => matches!(culprit, Some('&' | '_')),
        Dialect::Cpm => culprit == Some('&'),
        Dialect::Mouse79 => as_other.ends_with_dollars,
        Dialect::Mouse83 => false,
    }
}

/// Parses the file in another dialect, and counts its errors there.
fn trial(dialect: Dialect, file: FileId, source: &SourceFile) -> (Unit, usize) {
    let mut builder = Builder::new(Options { dialect, ..Options::default() }, false);
    let mut unit = parser::parse(&mut builder, &Tokens::scan(&source.text, file, dialect), source);
    let errors = unit.resolve(&builder, false).diagnostics.iter().filter(|found| found.is_error()).count();
    (unit, errors)
}
