//! Running other tools. No shell is involved, so a file name is never more than an argument.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use super::output::reason;
use super::result::Result;
use crate::diagnostic::Diagnostic;

/// Writes a line to standard error, if that can be done.
pub fn note(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// The same for a line that only someone who is waiting cares about.
pub fn note_to_terminal(line: &str) {
    if std::io::stderr().is_terminal() {
        note(line);
    }
}

/// Prints a command as a shell would take it.
pub fn show(command: &Command) {
    let quoted = |word: &std::ffi::OsStr| {
        let word = word.to_string_lossy();
        let is_plain = !word.is_empty()
            && word.chars().all(|character| character.is_alphanumeric() || "-_=+.,/:".contains(character));
        if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    note(&[command.get_program()].into_iter().chain(command.get_args()).map(quoted).collect::<Vec<_>>().join(" "));
}

/// Runs a tool to its end, and gives its standard output. `advice` is for when it fails.
pub fn run(command: &mut Command, verbose: bool, advice: &str) -> Result<String> {
    if verbose {
        show(command);
    }
    let name = Path::new(command.get_program()).display().to_string();
    let output = command.stdin(Stdio::null()).output();
    let output =
        output.map_err(|error| Diagnostic::plain(format!("cannot run `{name}` ({}): {advice}", reason(&error))))?;
    let [printed, complaints] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).trim_end().to_owned());
    if !output.status.success() {
        let error = Diagnostic::plain(format!("`{name}` failed ({}): {advice}", output.status));
        let said: Vec<&str> = complaints.lines().chain(printed.lines()).take(30).collect();
        return Err(if said.is_empty() { error } else { error.help(format!("it said:\n{}", said.join("\n"))) });
    }
    if verbose && !complaints.is_empty() {
        note(&complaints);
    }
    Ok(printed)
}
