//! The public Rust interface. It is small on purpose: all of it must keep working.

use std::fmt;
use std::path::Path;

use crate::codegen::{self, Form};
use crate::compile;
use crate::diagnostic::{self, Diagnostic};
use crate::driver::{Input, NativePlatform};
use crate::front::{self, Dialect, Symbol, Tokens};
use crate::interpreter::{Console, Halt, Interpreter, Machine};
use crate::ir::arithmetic::CellBits;
use crate::ir::{Limits, stack};
use crate::rpn::{self, Conversion};
use crate::source::{FileId, SourceFile, Sources};
use crate::target::Target;

/// One or more errors. They display as the `mousec` command shows them, without colour.
#[derive(Clone, Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

fn plain(title: impl Into<String>) -> Error {
    rendered(Diagnostic::plain(title), &Sources::new())
}

fn rendered(diagnostic: Diagnostic, sources: &Sources) -> Error {
    Error(diagnostic::render(&[diagnostic], sources, false))
}

/// A Mouse program without compile errors.
pub struct Program {
    code: stack::Program,
    warnings: String,
}

/// What an interpreted program did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// Its standard output.
    pub output: Vec<u8>,
    /// Its standard error: the trace, and a run-time error with its notes.
    pub errors: String,
    /// Why it stopped.
    pub ending: Ending,
}

/// Why an interpreted program stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It came to its end.
    Finished,
    /// It met a run-time error.
    Failed,
    /// It used up its steps.
    OutOfSteps,
}

impl Program {
    /// Parses the bytes of a file. Messages name it by `path`, and the files that a CP/M program
    /// chains to are read from beside that path.
    ///
    /// # Errors
    /// The program's compile errors with its warnings, or a limit that is 0 or above 2^36.
    pub fn parse(path: impl AsRef<Path>, source: &[u8], dialect: Dialect, limits: Limits) -> Result<Self, Error> {
        Self::parse_with_cell_bits(path, source, dialect, limits, CellBits::default())
    }

    /// Parses a program whose cells have another width, as `--cell-bits` does.
    ///
    /// # Errors
    /// Those of [`Program::parse`], or narrow cells in Mouse-2002.
    pub fn parse_with_cell_bits(
        path: impl AsRef<Path>,
        source: &[u8],
        dialect: Dialect,
        limits: Limits,
        cell_bits: CellBits,
    ) -> Result<Self, Error> {
        if [limits.memory, limits.stack, limits.calls].iter().any(|limit| !(1..=Limits::HIGHEST).contains(limit)) {
            return Err(plain(format!("each limit must be from 1 to {}", Limits::HIGHEST)));
        }
        let source = SourceFile::decode(&path.as_ref().display().to_string(), source, None).map_err(plain)?;
        let options = front::Options { dialect, limits, cell_bits, ..front::Options::default() };
        let Input { sources, parsed, .. } = Input::parse(source, &[], path.as_ref(), None, options);
        let text = diagnostic::render(&parsed.diagnostics, &sources, false);
        match parsed.program {
            Some(code) => Ok(Self { code, warnings: text }),
            None => Err(Error(text)),
        }
    }

    /// The warnings, as the `mousec` command shows them. Empty if there are none.
    pub fn warnings(&self) -> &str {
        &self.warnings
    }

    /// Interprets the program for at most `steps` operations, with `input` as its standard input.
    /// It does what a compiled program does, far more slowly. Mouse-2002 can reach real files.
    pub fn interpret(&self, mut input: &[u8], steps: u64) -> Run {
        let (mut output, mut trace, mut machine) = (Vec::new(), Vec::new(), Machine::default());
        let mut console = Console::new(&mut input, &mut output, &mut trace).on(NativePlatform);
        let outcome = Interpreter::new(&self.code, &mut machine, &mut console).run(steps);
        let mut errors = String::from_utf8_lossy(&trace).into_owned();
        let ending = match outcome {
            Ok(Halt::Ended) => Ending::Finished,
            Ok(Halt::OutOfSteps) => Ending::OutOfSteps,
            Ok(Halt::NeedsInput) => unreachable!("a console waits for its input"),
            Err(failure) => {
                errors += &failure.report(&self.code.context);
                Ending::Failed
            }
        };
        Run { output, errors, ending }
    }

    /// Compiles the program to an object file, as `mousec build --emit obj --target TARGET` does.
    ///
    /// # Errors
    /// A target that mousec does not know.
    pub fn into_object(self, target: &str, optimise: bool) -> Result<Vec<u8>, Error> {
        let target: Target = target.parse().map_err(plain)?;
        let options = codegen::Options::new(target, optimise);
        compile::generate(self.code, &options, Form::Object).map_err(|error| rendered(error, &Sources::new()))
    }
}

/// Converts an infix expression to Mouse text, as `mousec rpn` does.
///
/// # Errors
/// The first thing that is wrong with the expression.
pub fn to_postfix(infix: &str, dialect: Dialect) -> Result<String, Error> {
    let sources = Sources::from_iter([SourceFile::decode("<rpn>", infix.as_bytes(), None).map_err(plain)?]);
    let conversion = Conversion::run(&sources[FileId::MAIN].text, FileId::MAIN, dialect, false);
    conversion.map(|conversion| conversion.postfix()).map_err(|error| rendered(error, &sources))
}

/// Converts Mouse text to an infix expression, as `mousec rpn --to-infix` does.
///
/// # Errors
/// Compile errors, or the reason why the text is not a single arithmetic expression.
pub fn to_infix(postfix: &str, dialect: Dialect) -> Result<String, Error> {
    let sources = Sources::from_iter([SourceFile::decode("<rpn>", postfix.as_bytes(), None).map_err(plain)?]);
    let tokens = Tokens::scan(&sources[FileId::MAIN].text, FileId::MAIN, dialect);
    if tokens.has(|symbol| matches!(symbol, Symbol::Invalid(_))) {
        // The parser has the best words for these.
        Program::parse("<rpn>", postfix.as_bytes(), dialect, Limits::default())?;
    }
    rpn::infix_of(&tokens, false).map_err(|error| rendered(error, &sources))
}
