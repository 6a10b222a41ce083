//! What `break` can name.
//!
//! ```text
//! place = [ "#" | "$" ] letter | [ file ":" ] line [ ":" column ]
//! ```

use std::path::Path;

use super::commands::shortened;
use super::expression::letter;
use crate::debugger::{Debugger, Location};
use crate::diagnostic::Diagnostic;
use crate::ir::SiteId;

/// The symbols at which a breakpoint on this place stops. A place without a file is in `current_file`.
pub fn sites(text: &str, debugger: &Debugger, current_file: usize) -> Result<Vec<SiteId>, Diagnostic> {
    let names = &debugger.program().context.file_names;
    let location = location(text, names, current_file)?;
    let sites = debugger.resolve(location);
    if !sites.is_empty() {
        return Ok(sites);
    }
    Err(Diagnostic::plain(match location {
        Location::Line { file, line } => format!("{} has no code on line {line} or after it", names[file]),
        Location::Symbol { file, line, column } => {
            format!("line {line} of {} has no code at column {column} or after it", names[file])
        }
        Location::Macro(letter) => format!("there is no macro {letter}"),
    }))
}

fn location(text: &str, names: &[String], current_file: usize) -> Result<Location, Diagnostic> {
    if let Some(letter) = letter(text.strip_prefix(['#', '$']).unwrap_or(text)) {
        return Ok(Location::Macro(letter.to_ascii_uppercase()));
    }
    let Some((before, last)) = split_number(text) else {
        let error = Diagnostic::plain(format!("`{}` is neither a line nor a macro", shortened(text)));
        return Err(error.help("for instance, `break 12`, `break 12:5` or `break F`"));
    };
    let find = |name: &str| if name.is_empty() { Ok(current_file) } else { file_named(name, names) };
    Ok(match split_number(before) {
        Some((name, line)) => Location::Symbol { file: find(name)?, line, column: last },
        None => Location::Line { file: find(before)?, line: last },
    })
}

/// Takes a line or a column off the end. A file's name may itself hold a colon.
fn split_number(text: &str) -> Option<(&str, u64)> {
    let (before, last) = text.rsplit_once(':').unwrap_or(("", text));
    Some((before, last.parse().ok().filter(|&number| number > 0)?))
}

/// The folders may be left out. Letter case does not count, since it does not in `&name&`.
fn file_named(name: &str, names: &[String]) -> Result<usize, Diagnostic> {
    let exact = names.iter().position(|known| known == name);
    let alike = || names.iter().position(|known| Path::new(&known.to_lowercase()).ends_with(name.to_lowercase()));
    exact.or_else(alike).ok_or_else(|| Diagnostic::plain(format!("the program has no file `{}`", shortened(name))))
}
