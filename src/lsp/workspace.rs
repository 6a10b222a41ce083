//! All that the features may ask about files other than the open one. Only a CP/M program has any.

use std::path::{Path, PathBuf};

use crate::front::{self, Parsed};
use crate::source::{SourceFile, Sources};

/// The methods as given are for a place that has no files.
pub trait Workspace {
    /// Parses a source that stands at `path`. The sources gain the files that it chains to.
    fn parse(&self, source: SourceFile, _path: &Path, options: front::Options) -> (Sources, Parsed) {
        let mut sources = Sources::from_iter([source]);
        let parsed =
            front::parse(&mut sources, options, &mut |name| Err(format!("there is no file `{name}.MSE` here")));
        (sources, parsed)
    }

    /// The programs that a source could chain to.
    fn programs_beside(&self, _source: &Path) -> Vec<PathBuf> {
        Vec::new()
    }

    /// The program that `&name&` means in a source.
    fn find_chained(&self, _source: &Path, _name: &str) -> Option<PathBuf> {
        None
    }

    /// Whether one program leads to another, directly or not.
    fn chains_to(&self, _program: &Path, _target: &Path) -> bool {
        false
    }
}
