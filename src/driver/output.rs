//! Writing results so that nothing is lost: a file is replaced whole or not at all, and never if
//! it is a source.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::{TempDir, TempPath};

use super::interrupts::Hold;
use super::precious;
use super::result::Result;
use crate::diagnostic::Diagnostic;

/// The system's own words for an error, without its number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().trim_end_matches('.').to_lowercase()
}

/// A temporary folder, which is removed even after Ctrl-C.
pub struct Scratch {
    folder: TempDir,
    /// Fields are dropped in order, so an interrupt takes effect after the removal.
    _hold: Hold,
}

impl Scratch {
    pub fn new() -> Result<Self> {
        let hold = Hold::new();
        let parent = std::path::absolute(std::env::temp_dir());
        let folder = parent.and_then(|parent| tempfile::Builder::new().prefix("mousec-").tempdir_in(parent));
        let folder = folder.map_err(|error| temporary_error(&error))?;
        Ok(Self { folder, _hold: hold })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

pub fn temporary_error(error: &io::Error) -> Diagnostic {
    let folder = std::env::temp_dir();
    Diagnostic::plain(format!(
        "cannot work in `{}` ({}): set TMPDIR to a folder with room",
        folder.display(),
        reason(error)
    ))
}

/// Where a result goes: a file, or standard output.
#[derive(Clone)]
pub struct Destination {
    path: Option<PathBuf>,
    sources: Vec<PathBuf>,
    /// The option by which the user can name another.
    option: &'static str,
}

/// One of the files that a build makes.
pub struct Product {
    pub destination: Destination,
    pub bytes: Vec<u8>,
    pub is_executable: bool,
}

impl Product {
    pub fn plain(destination: Destination, bytes: impl Into<Vec<u8>>) -> Self {
        Self { destination, bytes: bytes.into(), is_executable: false }
    }
}

/// Writes all products in full before any of them takes its place.
pub fn write_all(products: &[Product]) -> Result<()> {
    let mut staged = Vec::new();
    for product in products {
        staged.push((product.destination.stage(&product.bytes, product.is_executable)?, product.destination.option));
    }
    // Writing to a stream is the step that may still fail.
    staged.sort_by_key(|(result, _)| matches!(result, Staged::File { .. }));
    staged.into_iter().try_for_each(|(result, option)| result.commit(option))
}

/// A result that is ready to take its place.
enum Staged<'a> {
    File {
        temporary: TempPath,
        path: PathBuf,
        _hold: Hold,
    },
    /// Standard output, a device or a pipe, which cannot be replaced and is simply written to.
    Stream {
        path: Option<PathBuf>,
        bytes: &'a [u8],
    },
}

impl Destination {
    /// `None` and `-` are standard output.
    pub fn new(path: Option<PathBuf>, sources: Vec<PathBuf>) -> Result<Self> {
        Self::named_by("-o", path, sources)
    }

    pub(super) fn named_by(option: &'static str, path: Option<PathBuf>, sources: Vec<PathBuf>) -> Result<Self> {
        let path = path.filter(|path| path != Path::new("-"));
        if let Some(path) = &path {
            let refuse = |what: &str| {
                Err(Diagnostic::plain(format!("the output `{}` {what}: name another with {option}", path.display())))
            };
            if path.is_dir() {
                return refuse("is a folder");
            }
            if path.is_file() && sources.iter().any(|source| precious::is_same_file(source, path)) {
                return refuse("would overwrite the source");
            }
            if precious::is_mouse_source(path) {
                return refuse("would overwrite a Mouse source");
            }
        }
        Ok(Self { path, sources, option })
    }

    /// Writes to standard output, and reports a failure like that of any other output.
    pub fn print(bytes: &[u8]) -> Result<()> {
        Staged::Stream { path: None, bytes }.commit("-o")
    }

    /// The path, unless this is standard output, a device or a pipe.
    pub fn file(&self) -> Option<&Path> {
        self.path.as_deref().filter(|path| !is_stream(path))
    }

    /// A library's header, in the same folder.
    pub(super) fn header(&self, name: &str) -> Result<Self> {
        let Some(library) = self.file().filter(|path| path.file_name().is_some_and(|own| own != name)) else {
            return Err(Diagnostic::plain(format!(
                "a library needs a file of its own beside `{name}`: name one with -o"
            )));
        };
        let path = library.with_file_name(name);
        let header = Self::new(Some(path.clone()), self.sources.clone())?;
        if precious::is_foreign_header(&path) {
            return Err(Diagnostic::plain(format!(
                "the library's header would overwrite `{}`, which mousec did not write: \
                 give the library another --name, or another folder with -o",
                path.display()
            )));
        }
        Ok(header)
    }

    /// The file in `OUT.dSYM` where debuggers for macOS look for DWARF. This makes its folders.
    pub(super) fn debug_file(&self) -> Result<Option<Self>> {
        let Some(path) = self.file() else { return Ok(None) };
        let folder = path.with_added_extension("dSYM").join("Contents/Resources/DWARF");
        fs::create_dir_all(&folder).map_err(|error| write_error(&folder, &error, self.option))?;
        Self::new(Some(folder.join(path.file_name().unwrap_or_default())), self.sources.clone()).map(Some)
    }

    fn stage<'a>(&self, bytes: &'a [u8], executable: bool) -> Result<Staged<'a>> {
        let Some(given) = self.file() else {
            return Ok(Staged::Stream { path: self.path.clone(), bytes });
        };
        // A symbolic link stays one, and the file behind it is replaced.
        let path = fs::canonicalize(given).unwrap_or_else(|_| given.to_owned());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let hold = Hold::new();
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if executable { 0o777 } else { 0o666 }));
        #[cfg(not(unix))]
        let _ = executable;
        let mut file =
            builder.prefix(".mousec-").tempfile_in(folder).map_err(|error| write_error(given, &error, self.option))?;
        file.as_file_mut().write_all(bytes).map_err(|error| write_error(given, &error, self.option))?;
        Ok(Staged::File { temporary: file.into_temp_path(), path, _hold: hold })
    }
}

impl Staged<'_> {
    fn commit(self, option: &str) -> Result<()> {
        let (path, outcome) = match self {
            Self::File { temporary, path, _hold } => {
                let outcome = temporary.persist(&path).map_err(|failure| failure.error);
                (path, outcome)
            }
            Self::Stream { path: Some(path), bytes } => {
                let outcome = OpenOptions::new()
                    .write(true)
                    .append(cfg!(unix))
                    .open(&path)
                    .and_then(|mut file| file.write_all(bytes));
                (path, outcome)
            }
            Self::Stream { path: None, bytes } => {
                ("-".into(), io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()))
            }
        };
        // Whoever closed the pipe has seen enough.
        outcome.or_else(|error| {
            if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(write_error(&path, &error, option)) }
        })
    }
}

fn is_stream(path: &Path) -> bool {
    // Windows turns a name such as `NUL` or `CON` into a path to a device.
    let is_device =
        cfg!(windows) && std::path::absolute(path).is_ok_and(|full| full.to_string_lossy().starts_with(r"\\.\"));
    is_device || path.starts_with("/dev/stdout") || fs::metadata(path).is_ok_and(|found| !found.is_file())
}

fn write_error(path: &Path, error: &io::Error, option: &str) -> Diagnostic {
    Diagnostic::plain(match error.kind() {
        _ if path == Path::new("-") => format!("cannot write to standard output ({})", reason(error)),
        ErrorKind::NotFound => {
            format!("cannot write `{}` (no such folder): create it, or name another with {option}", path.display())
        }
        _ => format!("cannot write `{}` ({}): name another place with {option}", path.display(), reason(error)),
    })
}
