//! Static libraries.

use std::io::Cursor;
use std::path::Path;

use ar_archive_writer::{ArchiveKind, DEFAULT_OBJECT_READER, NewArchiveMember, write_archive_to_stream};

use super::result::Result;
use super::runtime::Object;
use crate::diagnostic::Diagnostic;
use crate::target::{System, Target};

/// An archive with a symbol index and no time stamps.
pub fn pack(objects: &[Object], target: Target) -> Result<Vec<u8>> {
    let mut members = Vec::new();
    for Object { name, bytes } in objects {
        members.push(NewArchiveMember::new(&**bytes, &DEFAULT_OBJECT_READER, name.clone()));
    }
    let kind = if target.system == System::MacOs { ArchiveKind::Darwin } else { ArchiveKind::Gnu };
    let mut archive = Cursor::new(Vec::new());
    write_archive_to_stream(&mut archive, &members, kind, false, None)
        .map_err(|error| Diagnostic::plain(format!("cannot pack the library: {error}")))?;
    Ok(archive.into_inner())
}

/// Refuses the name of a shared library, under which an archive would only puzzle a loader.
pub fn check_archive_name(output: &Path, library: &str, target: Target) -> Result<()> {
    let file_name = output.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    // A version may follow, as in `libx.so.1.2`.
    let unversioned = file_name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '.');
    if ![".so", ".dylib", ".dll"].iter().any(|extension| unversioned.ends_with(extension)) {
        return Ok(());
    }
    let output = output.display().to_string();
    let is_plain = output.chars().all(|character| character.is_alphanumeric() || "./_-+".contains(character));
    let quoted = if is_plain { output.clone() } else { format!("'{}'", output.replace('\'', r"'\''")) };
    let prefix = if target.system == System::MacOs { "_" } else { "" };
    let compiler = if Target::host() == Some(target) { "" } else { " with a `cc` for the target" };
    let command = format!("cc -shared -Wl,-u,{prefix}{library}_main lib{library}.a -o {quoted}");
    Err(Diagnostic::plain(format!("`{output}` names a shared library, but --emit lib writes a static one"))
        .help(format!("build with `-o lib{library}.a`, and then run `{command}`{compiler}")))
}
