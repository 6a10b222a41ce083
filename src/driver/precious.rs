//! Files that somebody wrote, and that a build must not replace.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use super::header;

const SOURCE_EXTENSIONS: [&str; 6] = ["mou", "mouse", "m83", "m79", "mse", "m02"];

/// The first bytes of a plain file, or `None` if there is none. A file that cannot be read counts
/// as unknown text.
fn beginning(path: &Path) -> Option<Vec<u8>> {
    if !path.is_file() {
        return None;
    }
    let mut bytes = Vec::new();
    let outcome = File::open(path).and_then(|file| file.take(1024).read_to_end(&mut bytes));
    Some(if outcome.is_ok() { bytes } else { b"?".into() })
}

fn first_line(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == b'\n').next().unwrap_or_default()).into_owned()
}

/// Whether the file has the extension of a source, or is a script that mousec runs.
pub fn is_mouse_source(path: &Path) -> bool {
    let Some(bytes) = beginning(path).filter(|bytes| !bytes.is_empty()) else { return false };
    if bytes.starts_with(b"#!") && first_line(&bytes).contains("mousec") {
        return true;
    }
    let has_extension = |path: &Path| {
        let extension = path.extension().unwrap_or(OsStr::new(""));
        SOURCE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
    };
    // The file behind a symbolic link is the one that would be replaced.
    let is_named_so =
        has_extension(path) || (path.is_symlink() && fs::canonicalize(path).is_ok_and(|real| has_extension(&real)));
    // An earlier build may have been given this name.
    is_named_so && object::FileKind::parse(&*bytes).is_err()
}

/// Whether the file holds anything but a header that mousec wrote.
pub fn is_foreign_header(path: &Path) -> bool {
    beginning(path).is_some_and(|bytes| !bytes.is_empty() && !first_line(&bytes).contains(header::SIGNATURE))
}

#[cfg(unix)]
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).ok().map(|found| (found.dev(), found.ino()));
    identity(one).is_some_and(|found| Some(found) == identity(other))
}

#[cfg(not(unix))]
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    fs::canonicalize(one).is_ok_and(|found| fs::canonicalize(other).is_ok_and(|other| other == found))
}
