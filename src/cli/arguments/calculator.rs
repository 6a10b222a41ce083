//! The arguments of `eval`, `rpn` and `repl`.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::code::CodeArguments;
use super::source::{CellArguments, DialectArgument, SourceArguments, WarningArguments};

#[derive(Args)]
pub struct EvalArguments {
    /// Mouse text, or - for standard input
    #[arg(required = true)]
    pub text: Vec<String>,
    /// The text is an infix expression
    #[arg(long)]
    pub infix: bool,
    /// Show a table with a row for each token
    #[arg(long, conflicts_with = "trace")]
    pub steps: bool,
    /// Evaluate one arithmetic expression from its last token to its first
    #[arg(long, conflicts_with_all = ["levels", "trace"])]
    pub right_to_left: bool,
    /// Use the fixed stack of a pocket calculator; the HP-35 has 4 levels
    #[arg(long, value_name = "N", conflicts_with = "trace", value_parser = value_parser!(u8).range(2..=64))]
    pub levels: Option<u8>,
    #[command(flatten)]
    pub dialect: DialectArgument,
    #[command(flatten)]
    pub warnings: WarningArguments,
    #[command(flatten)]
    pub code: CodeArguments,
}

#[derive(Args)]
pub struct RpnArguments {
    /// An infix expression, or with --to-infix a postfix one; - for standard input
    #[arg(required = true)]
    pub expression: Vec<String>,
    /// Convert from postfix to infix
    #[arg(long)]
    pub to_infix: bool,
    /// Show a table with a row for each token
    #[arg(long)]
    pub steps: bool,
    #[command(flatten)]
    pub dialect: DialectArgument,
    #[command(flatten)]
    pub warnings: WarningArguments,
}

#[derive(Args)]
pub struct ReplArguments {
    /// A program to run first, whose macros and memory are kept
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub source: SourceArguments,
    #[command(flatten)]
    pub cells: CellArguments,
}
