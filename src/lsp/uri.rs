//! Between URIs and paths.
//!
//! Editors differ in what they escape: Helix leaves a `[` as it is. So a URI is never checked, and goes
//! back to the editor as it came.

use std::path::{Path, PathBuf};

use gen_lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

/// What RFC 3986 does not call unreserved.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The path in a URI. For a text that is not saved yet, such as `untitled:1`, it is just a name.
pub fn path_of(uri: &Uri) -> PathBuf {
    let place = without_query(uri);
    let place = place.split_once(':').map_or(place, |(_scheme, rest)| rest);
    let path = match place.strip_prefix("//").map(|rest| rest.split_at(rest.find('/').unwrap_or(rest.len()))) {
        Some((host, path)) if host.is_empty() || host.eq_ignore_ascii_case("localhost") => path,
        // Another host stays in the path, where `//server/share/p.mou` names a network share.
        _ => place,
    };
    let path = percent_decode_str(path).decode_utf8_lossy();
    // On Windows, `file:///C:/x` is `C:/x`.
    let has_drive = cfg!(windows) && matches!(path.as_bytes(), [b'/', _, b':', ..]);
    PathBuf::from(&path[usize::from(has_drive)..])
}

/// The URI of a file in the same folder as `neighbour`.
pub fn beside(neighbour: &Uri, path: &Path) -> Option<Uri> {
    let (folder, _) = without_query(neighbour).rsplit_once('/')?;
    Some(format!("{folder}/{}", percent_encode(path.file_name()?.as_encoded_bytes(), ESCAPED)).into())
}

fn without_query(uri: &Uri) -> &str {
    uri.0.split(['?', '#']).next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_keeps_its_host_and_whatever_was_not_escaped() {
        let cases = [
            ("file:///a%20b/[é] 100%/p.mou", "/a b/[é] 100%/p.mou"),
            ("file://localhost/p.mou", "/p.mou"),
            ("file:/p.mou", "/p.mou"),
            ("file://server/share/p.mou", "//server/share/p.mou"),
            ("git:/p.m02?ref=a/b", "/p.m02"),
            ("untitled:1", "1"),
        ];
        for (uri, path) in cases {
            assert_eq!(path_of(&uri.into()).to_str(), Some(path));
        }
    }
}
