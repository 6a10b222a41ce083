//! The options that say how to read a source.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::report::{self, Failed, Outcome};
use crate::driver::Input;
use crate::front::{self, Dialect};
use crate::ir::stack;
use crate::source::Encoding;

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
    /// The source's encoding, such as latin2 or macintosh [default: UTF-8, or else Windows-1252]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
}

impl SourceArguments {
    pub fn dialect_of(&self, file: &Path) -> Dialect {
        self.dialect.dialect.unwrap_or_else(|| Dialect::of_file(file))
    }

    /// Reads and parses a program, and shows its errors and warnings.
    pub fn read(&self, file: &Path, options: front::Options) -> Outcome<(stack::Program, Vec<PathBuf>)> {
        let Input { sources, parsed, paths } = Input::read(file, self.encoding, options)?;
        report::show(&parsed.diagnostics, &sources);
        Ok((parsed.program.ok_or(Failed::ERROR)?, paths))
    }
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    let named = |flag: String| Dialect::ALL.into_iter().find(|dialect| dialect.flag().eq_ignore_ascii_case(&flag));
    PossibleValuesParser::new(Dialect::ALL.map(Dialect::flag)).map(move |flag| named(flag).unwrap_or_default())
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("it is not an encoding of the WHATWG standard, such as utf-8, latin1, koi8-r or macintosh")
}
