//! `--depfile`: a rule for make that names the sources which a build read.
//!
//! ```text
//! game: game.mse SCORE.MSE
//! SCORE.MSE:
//! ```
//!
//! The empty rule keeps make from stopping when a chained file has been deleted or renamed.

use std::path::{Path, PathBuf};

use super::output::{Destination, Product};
use super::precious;
use super::result::Result;
use crate::diagnostic::Diagnostic;

/// The rule that makes `products` from `sources`, of which `main` is the one that the user named.
pub fn depfile(path: PathBuf, products: &[Product], main: &Path, sources: Vec<PathBuf>) -> Result<Product> {
    let outputs: Vec<&Path> = products.iter().filter_map(|product| product.destination.file()).collect();
    let absolute = |path: &Path| std::path::absolute(path).ok();
    if outputs.iter().any(|output| absolute(output) == absolute(&path) || precious::is_same_file(output, &path)) {
        let name = path.display();
        return Err(Diagnostic::plain(format!("the build writes `{name}` already: name another with --depfile")));
    }
    let mut chained = sources.clone();
    chained.retain(|source| source != main && source != Path::new("/dev/stdin"));
    chained.sort();
    chained.dedup();
    let main = if main == Path::new("-") { None } else { Some(main) };
    let text = text(&outputs, main, &chained)?;
    Ok(Product::plain(Destination::named_by("--depfile", Some(path), sources)?, text))
}

fn text(outputs: &[&Path], main: Option<&Path>, chained: &[PathBuf]) -> Result<Vec<u8>> {
    let mut targets = Vec::new();
    for output in outputs {
        targets.push(escape(output, true)?);
    }
    let mut text = targets.join(&b' ');
    text.push(b':');
    for source in main.into_iter().chain(chained.iter().map(PathBuf::as_path)) {
        text.push(b' ');
        text.extend(escape(source, false)?);
    }
    text.push(b'\n');
    for source in chained {
        text.extend(escape(source, true)?);
        text.extend(b":\n");
    }
    Ok(text)
}

/// The name as make must find it before or after the colon, so that it stays a name.
fn escape(path: &Path, is_target: bool) -> Result<Vec<u8>> {
    let name = path.as_os_str().as_encoded_bytes();
    let mut escaped = Vec::new();
    for (index, &byte) in name.iter().enumerate() {
        let is_last = index + 1 == name.len();
        match byte {
            b'\\' if cfg!(windows) => escaped.push(b'/'),
            b':' if cfg!(windows) => escaped.push(byte),
            b'$' => escaped.extend(b"$$"),
            b' ' | b'#' | b':' | b'*' | b'?' | b'[' => escaped.extend([b'\\', byte]),
            b'%' if is_target => escaped.extend([b'\\', byte]),
            b'|' if !is_target => escaped.extend([b'\\', byte]),
            // A name such as `a(b)` would mean a member of an archive.
            b')' if is_last => return Err(unwritable(path, byte)),
            b'\\' | b';' | b'=' | ..b' ' => return Err(unwritable(path, byte)),
            _ => escaped.push(byte),
        }
    }
    Ok(escaped)
}

fn unwritable(path: &Path, byte: u8) -> Diagnostic {
    let character = char::from(byte).escape_debug();
    Diagnostic::plain(format!(
        "make cannot read the `{character}` in the name `{}`: rename the file, or leave out --depfile",
        path.display()
    ))
}
