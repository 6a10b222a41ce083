//! The server's workspace: the files on disk, found as the compiler finds them.

use std::path::{Path, PathBuf};

use crate::driver::Input;
use crate::front::{self, Dialect, Parsed};
use crate::lsp::workspace::Workspace;
use crate::source::{SourceFile, Sources};

pub struct Disk;

impl Workspace for Disk {
    fn parse(&self, source: SourceFile, path: &Path, options: front::Options) -> (Sources, Parsed) {
        let Input { sources, parsed, .. } = Input::parse(source, &[], path, None, options);
        (sources, parsed)
    }

    fn programs_beside(&self, source: &Path) -> Vec<PathBuf> {
        Input::programs_beside(source)
    }

    fn find_chained(&self, source: &Path, name: &str) -> Option<PathBuf> {
        Input::find_chained(source, name).ok()
    }

    fn chains_to(&self, program: &Path, target: &Path) -> bool {
        let options = front::Options { dialect: Dialect::Cpm, ..front::Options::default() };
        Input::read(program, None, options).is_ok_and(|input| input.paths.iter().any(|path| path == target))
    }
}
