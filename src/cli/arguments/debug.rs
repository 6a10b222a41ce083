//! The arguments of `debug`.

use std::path::PathBuf;

use clap::Args;

use super::code::InputKind;
use super::limits::LimitArguments;
use super::source::{CellArguments, SourceArguments};
use crate::front;

#[derive(Args)]
pub struct DebugArguments {
    /// The source
    pub file: PathBuf,
    /// The program's standard input [default: where the commands come from]
    #[arg(long, value_name = "FILE")]
    pub stdin: Option<PathBuf>,
    /// What `?'` takes from a terminal [default: keys for CP/M, or else lines]
    #[arg(long, value_name = "KIND")]
    input: Option<InputKind>,
    #[command(flatten)]
    pub source: SourceArguments,
    #[command(flatten)]
    cells: CellArguments,
    #[command(flatten)]
    limits: LimitArguments,
}

impl DebugArguments {
    pub fn front_options(&self) -> front::Options {
        front::Options {
            dialect: self.source.dialect_of(&self.file),
            limits: self.limits.limits(),
            single_keys: self.input.map(|input| input == InputKind::Keys),
            cell_bits: self.cells.cell_bits,
            ..front::Options::default()
        }
    }
}
