//! The options that say how to read a source.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::report::{self, Failed, Outcome};
use crate::diagnostic::{Diagnostic, Severity};
use crate::driver::Input;
use crate::front::{self, Dialect};
use crate::ir::arithmetic::CellBits;
use crate::ir::stack;
use crate::source::{Encoding, Sources};
use crate::warning::Warning;

#[derive(Args)]
pub struct DialectArgument {
    /// The version of Mouse [default: by the file's extension or text, or else 83]
    #[arg(long, value_parser = dialect(), ignore_case = true)]
    pub dialect: Option<Dialect>,
}

#[derive(Args)]
pub struct SourceArguments {
    #[command(flatten)]
    pub dialect: DialectArgument,
    /// The source's encoding, such as cp437, latin2 or macintosh [default: UTF-8, or else Windows-1252]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<Encoding>,
    #[command(flatten)]
    pub warnings: WarningArguments,
}

#[derive(Args)]
pub struct CellArguments {
    /// The width of an integer cell, for programs that rely on wrapping
    #[arg(long, value_name = "BITS", default_value = "64", value_parser = width())]
    pub cell_bits: CellBits,
}

#[derive(Args, Default)]
pub struct WarningArguments {
    /// Turn off the warning with this name, which ends its first line
    #[arg(long, value_name = "NAME", value_parser = warning(), value_delimiter = ',', hide_possible_values = true)]
    allow: Vec<Warning>,
    /// Fail if there is a warning that is not allowed
    #[arg(long)]
    deny_warnings: bool,
}

impl WarningArguments {
    /// Shows all but the allowed warnings. It fails if there is an error, or a warning that is denied.
    pub fn report(&self, mut diagnostics: Vec<Diagnostic>, sources: &Sources) -> Outcome {
        diagnostics.retain(|found| !found.name.is_some_and(|name| self.allow.contains(&name)));
        let has = |severity| diagnostics.iter().any(|found| found.severity == severity);
        if self.deny_warnings && has(Severity::Warning) && !has(Severity::Error) {
            let error = Diagnostic::plain("stopped because of --deny-warnings");
            diagnostics.push(error.help("mend each warning, or turn it off with `--allow NAME`"));
        }
        report::show(&diagnostics, sources);
        if diagnostics.iter().any(Diagnostic::is_error) { Err(Failed::ERROR) } else { Ok(()) }
    }
}

pub struct ReadProgram {
    pub program: stack::Program,
    /// The one in which it was read, which its text may have decided.
    pub dialect: Dialect,
    /// Every file that was read.
    pub paths: Vec<PathBuf>,
}

impl SourceArguments {
    pub fn dialect_of(&self, file: &Path) -> Dialect {
        self.dialect.dialect.or_else(|| Dialect::of_file(file)).unwrap_or_default()
    }

    /// Reads and parses a program, and shows its errors and warnings.
    pub fn read(&self, file: &Path, options: front::Options) -> Outcome<ReadProgram> {
        let detect_dialect = self.dialect.dialect.is_none() && Dialect::of_file(file).is_none();
        let options = front::Options { detect_dialect, ..options };
        let Input { sources, parsed, paths } = Input::read(file, self.encoding, options)?;
        self.warnings.report(parsed.diagnostics, &sources)?;
        Ok(ReadProgram { program: parsed.program.ok_or(Failed::ERROR)?, dialect: parsed.dialect, paths })
    }
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.map(Dialect::flag)).map(|flag| Dialect::of_flag(&flag).unwrap_or_default())
}

fn width() -> impl TypedValueParser<Value = CellBits> {
    PossibleValuesParser::new(["16", "32", "64"]).map(|bits| match bits.as_str() {
        "16" => CellBits::Sixteen,
        "32" => CellBits::ThirtyTwo,
        _ => CellBits::SixtyFour,
    })
}

fn warning() -> impl TypedValueParser<Value = Warning> {
    let names = PossibleValuesParser::new(Warning::ALL.iter().map(|warning| warning.name()));
    names.map(|name| Warning::named(&name).expect("clap has checked the name"))
}

fn encoding(label: &str) -> Result<Encoding, &'static str> {
    Encoding::named(label).ok_or(
        "it is neither cp437, cp850 nor an encoding of the WHATWG standard, such as utf-8, latin1, koi8-r or macintosh",
    )
}
