//! Telling the user what went wrong.

use std::io::Write;

use anstream::{AutoStream, ColorChoice};
use clap::CommandFactory;
use clap::error::ErrorKind;

use super::arguments::Arguments;
use crate::diagnostic::{self, Diagnostic};
use crate::source::Sources;

/// A command has failed, and has said why. This is its exit status.
#[derive(Clone, Copy)]
pub struct Failed(pub u8);

pub type Outcome<T = ()> = Result<T, Failed>;

impl Failed {
    pub const ERROR: Self = Self(1);

    /// Reports options that do not go together.
    pub fn usage(message: &str) -> Self {
        let _ = Arguments::command().error(ErrorKind::ArgumentConflict, message).print();
        Self(2)
    }
}

impl From<Diagnostic> for Failed {
    fn from(diagnostic: Diagnostic) -> Self {
        show(&[diagnostic], &Sources::new());
        Self::ERROR
    }
}

/// Writes to standard error, in colour if that is a terminal and `NO_COLOR` is not set.
pub fn show(diagnostics: &[Diagnostic], sources: &Sources) {
    if diagnostics.is_empty() {
        return;
    }
    let colour = AutoStream::choice(&std::io::stderr()) != ColorChoice::Never;
    // If this cannot be written, there is nowhere left to say so.
    let _ = anstream::stderr().write_all(diagnostic::render(diagnostics, sources, colour).as_bytes());
}

/// Makes a panic read as what it is: mousec's fault, not the user's.
pub fn blame_panics_on_mousec() {
    let standard = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        standard(panic);
        let error = Diagnostic::plain("mousec has a bug, and had to stop");
        show(&[error.help("please report it, with the program that caused it; -O0 may avoid it")], &Sources::new());
    }));
}
