//! Between `file:` URIs and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;

/// The path in a URI. For a text that is not saved yet, such as `untitled:1`, it is just a name.
pub fn path_of(uri: &Uri) -> PathBuf {
    let path = uri.path().as_estr().decode().into_string_lossy();
    // On Windows, `file:///C:/x` is `C:/x`.
    let has_drive = cfg!(windows) && matches!(path.as_bytes(), [b'/', _, b':', ..]);
    PathBuf::from(&path[usize::from(has_drive)..])
}

/// The URI of a file in the same folder as `neighbour`.
pub fn beside(neighbour: &Uri, path: &Path) -> Option<Uri> {
    let mut uri = format!("{}/", neighbour.as_str().rsplit_once('/')?.0);
    for &byte in path.file_name()?.as_encoded_bytes() {
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            uri.push(byte.into());
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri.parse().ok()
}
