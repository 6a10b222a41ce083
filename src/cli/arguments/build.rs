//! The arguments of `build`.

use std::path::PathBuf;

use clap::Args;

use super::code::CodeArguments;
use super::passes::StageParser;
use super::source::SourceArguments;
use crate::compile::Stage;
use crate::driver::{self, Emit};
use crate::target::Target;

#[derive(Args)]
pub struct BuildArguments {
    /// The source, or - for standard input
    pub file: PathBuf,
    /// The file to write [default: the source's stem; standard output for text]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Also write a rule for make that names every source that was read
    #[arg(long, value_name = "FILE")]
    pub depfile: Option<PathBuf>,
    /// What to make
    #[arg(long, value_name = "KIND", default_value = "exe")]
    pub emit: Emit,
    /// With --emit ir: show the code after this pass, or with PASS:2 after its second run
    #[arg(long, value_name = "PASS", value_parser = StageParser)]
    pub after: Option<Stage>,
    /// With --emit lib: what the functions and the header are called [default: the source's stem]
    #[arg(long, value_parser = identifier)]
    pub name: Option<String>,
    /// With --emit lib: let the host stop a running call with mouse_interrupt
    #[arg(long)]
    pub interruptible: bool,
    /// The machine to build for [default: this one]
    #[arg(long, value_name = "TRIPLE")]
    pub target: Option<Target>,
    #[command(flatten)]
    pub source: SourceArguments,
    #[command(flatten)]
    pub code: CodeArguments,
}

fn identifier(name: &str) -> Result<String, String> {
    if driver::is_identifier(name) {
        Ok(name.into())
    } else {
        Err(format!("it is not a C identifier; `{}` would be", driver::identifier(name)))
    }
}
