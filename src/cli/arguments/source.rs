//! The options that say how to read a source.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::report::{self, Failed, Outcome};
use crate::diagnostic::{Diagnostic, Severity};
use crate::driver::Input;
use crate::front::{self, Dialect};
use crate::ir::stack;
use crate::source::{Encoding, Sources};
use crate::warning::Warning;

#[derive(Args)]
pub struct DialectArgument {
    /// The version of Mouse [default: by the file's extension, or else 83]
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

impl SourceArguments {
    pub fn dialect_of(&self, file: &Path) -> Dialect {
        self.dialect.dialect.unwrap_or_else(|| Dialect::of_file(file))
    }

    /// Reads and parses a program, and shows its errors and warnings.
    pub fn read(&self, file: &Path, options: front::Options) -> Outcome<(stack::Program, Vec<PathBuf>)> {
        let Input { sources, parsed, paths } = Input::read(file, self.encoding, options)?;
        self.warnings.report(parsed.diagnostics, &sources)?;
        Ok((parsed.program.ok_or(Failed::ERROR)?, paths))
    }
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    let named = |flag: String| Dialect::ALL.into_iter().find(|dialect| dialect.flag().eq_ignore_ascii_case(&flag));
    PossibleValuesParser::new(Dialect::ALL.map(Dialect::flag)).map(move |flag| named(flag).unwrap_or_default())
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
