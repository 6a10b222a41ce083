//! Static libraries.

use std::io::Cursor;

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
