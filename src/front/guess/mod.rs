//! Telling which dialect a text is written in, by reading it in each.
//!
//! The rule above all others: a program that works as Mouse-83 stays Mouse-83.

mod extensions;
mod mouse79;
#[cfg(test)]
mod tests;

use super::builder::Builder;
use super::dialect::Dialect::{self, Cpm, Mouse79, Mouse83, Mouse2002};
use super::lexer::Symbol;
use super::options::Options;
use super::parser;
use super::tokens::Tokens;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, SourceFile};
use crate::warning::Warning;

/// The dialect other than Mouse-83 that a text plainly is, and the note that says so.
pub fn plain_dialect(source: &SourceFile) -> Option<(Dialect, Diagnostic)> {
    let tokens = Tokens::scan(&source.text, FileId::MAIN, Mouse83);
    let has_errors = count_errors(&tokens, source) > 0;
    let dialect = if mouse79::likeness(&tokens, has_errors).is_some_and(|likeness| likeness.is_plain) {
        Mouse79
    } else if has_errors {
        extensions::plain_extension(&tokens)?
    } else {
        return None;
    };
    let note =
        format!("reading `{}` as {dialect}, to judge by its text; `--dialect {}` says so", source.name, dialect.flag());
    Some((dialect, Diagnostic::note(note)))
}

/// If the text looks like another dialect than it was read in, adds the flag to try to the first
/// error, or else warns. The result says whether it did.
pub fn suggest_dialect(tokens: &Tokens<'_>, source: &SourceFile, found: &mut Vec<Diagnostic>) -> bool {
    let errors = found.iter().filter(|diagnostic| diagnostic.is_error()).count();
    if let Some(first) = found.iter_mut().find(|diagnostic| diagnostic.is_error()) {
        let culprit = first
            .span
            .filter(|span| span.file == tokens.file)
            .and_then(|span| source.text[span.range()].chars().next());
        let mut better: Vec<(usize, Dialect)> = Vec::new();
        for dialect in Dialect::ALL.into_iter().filter(|&other| other != tokens.dialect) {
            let other = Tokens::scan(&source.text, tokens.file, dialect);
            if explains(&other, tokens, culprit) {
                better.push((count_errors(&other, source), dialect));
            }
        }
        let best = better.iter().copied().filter(|&(count, _)| count < errors).min_by_key(|&(count, _)| count);
        if let Some((count, dialect)) = best {
            first.help.push(hint(dialect));
            if dialect == Mouse2002 && tokens.dialect != Mouse79 && better.contains(&(count, Cpm)) {
                first.help.push("if it chains to another program, try `--dialect cpm`".into());
            }
        }
        return best.is_some();
    }

    if let Some(likeness) = mouse79::likeness(tokens, false)
        && !likeness.may_be_slip
        && (likeness.is_plain || count_errors(&Tokens::scan(&source.text, tokens.file, Mouse79), source) == 0)
    {
        let title = format!("{} unusual in {}", likeness.evidence, tokens.dialect);
        found.push(Warning::OtherDialect.at(likeness.span, title).help(hint(Mouse79)));
        return true;
    }
    false
}

fn hint(other: Dialect) -> String {
    format!("this looks like {other}: try `--dialect {}`", other.flag())
}

/// Whether the `other` reading is more than merely lenient with a text whose first error is at `culprit`.
fn explains(other: &Tokens<'_>, current: &Tokens<'_>, culprit: Option<char>) -> bool {
    match other.dialect {
        _ if current.dialect == Mouse79 => !mouse79::likeness(other, false).is_some_and(|likeness| likeness.is_plain),
        Mouse2002 => matches!(culprit, Some('&' | '_')),
        Cpm => culprit == Some('&'),
        Mouse79 => other.has(|symbol| symbol == Symbol::EndOfText) || mouse79::likeness(current, true).is_some(),
        Mouse83 => false,
    }
}

fn count_errors(tokens: &Tokens<'_>, source: &SourceFile) -> usize {
    let mut builder = Builder::new(Options { dialect: tokens.dialect, ..Options::default() }, false);
    let mut unit = parser::parse(&mut builder, tokens, source);
    unit.resolve(&builder, false).diagnostics.iter().filter(|found| found.is_error()).count()
}
