//! Reading source files.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::output::reason;
use super::result::Result;
use crate::diagnostic::Diagnostic;
use crate::front::{self, Parsed};
use crate::source::{Encoding, SIZE_LIMIT, SourceFile, Sources};

/// A program as it was read and parsed.
pub struct Input {
    pub sources: Sources,
    pub parsed: Parsed,
    /// Every file that was read, so that no output overwrites one.
    pub paths: Vec<PathBuf>,
}

impl Input {
    /// Reads a file, or standard input for `-`, and the files that it chains to.
    pub fn read(path: &Path, encoding: Option<Encoding>, options: front::Options) -> Result<Self> {
        let is_standard_input = path == Path::new("-");
        let source = if is_standard_input {
            decode("<stdin>", Ok(io::stdin()), encoding)
        } else {
            decode(&path.display().to_string(), open(path), encoding)
        };
        let mut input = Self::parse(source.map_err(Diagnostic::plain)?, &[], path, encoding, options);
        // Standard input may itself be a file.
        input.paths.push(if is_standard_input { "/dev/stdin".into() } else { path.to_owned() });
        Ok(input)
    }

    /// Parses a source that stands at `path`, beside the files that it chains to. It may use the
    /// macros of the `earlier` texts.
    pub fn parse(
        source: SourceFile,
        earlier: &[SourceFile],
        path: &Path,
        encoding: Option<Encoding>,
        options: front::Options,
    ) -> Self {
        let (mut sources, mut paths): (Sources, _) =
            ([source].into_iter().chain(earlier.iter().cloned()).collect(), Vec::new());
        let parsed = front::parse(&mut sources, options, &mut |name| {
            let found = Self::find_chained(path, name)?;
            let source = decode(&found.display().to_string(), open(&found), encoding);
            paths.push(found);
            source
        });
        Self { sources, parsed, paths }
    }

    /// The files `*.MSE`, in any letter case, that a source can chain to, in order.
    pub fn programs_beside(source: &Path) -> Vec<PathBuf> {
        let folder = source.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| source.with_file_name(entry.file_name())).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mse")));
        paths.sort();
        paths
    }

    /// NAME.MSE beside the source, in any letter case. The exact spelling wins.
    pub fn find_chained(source: &Path, name: &str) -> std::result::Result<PathBuf, String> {
        let stem = |path: &PathBuf| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let programs = Self::programs_beside(source).into_iter();
        let matching = programs.filter(|path| stem(path).to_lowercase() == name.to_lowercase());
        matching
            .min_by_key(|path| stem(path) != name)
            .ok_or_else(|| format!("there is no file `{name}.MSE` beside this one"))
    }
}

fn open(path: &Path) -> io::Result<File> {
    if path.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { File::open(path) }
}

fn decode(
    name: &str,
    reader: io::Result<impl Read>,
    encoding: Option<Encoding>,
) -> std::result::Result<SourceFile, String> {
    let mut bytes = Vec::new();
    // One byte past the limit is enough to refuse a file, however large it is.
    match reader.and_then(|reader| reader.take(SIZE_LIMIT as u64 + 1).read_to_end(&mut bytes)) {
        Ok(_) => SourceFile::decode(name, &bytes, encoding),
        Err(error) => Err(match error.kind() {
            ErrorKind::NotFound => format!("there is no file `{name}`: check the name and the folder"),
            ErrorKind::IsADirectory => format!("`{name}` is a folder: name a Mouse file in it"),
            _ => format!("cannot read `{name}` ({}): check the file and its permissions", reason(&error)),
        }),
    }
}
