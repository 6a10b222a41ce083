//! The options that say what code to generate.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint, value_parser};

use super::limits::LimitArguments;
use super::passes::{NamedPass, pass_parser};
use super::source::CellArguments;
use crate::cli::report::{Failed, Outcome};
use crate::codegen::{self, Heuristic};
use crate::diagnostic::Diagnostic;
use crate::driver::Build;
use crate::front::{self, Dialect, Tracing};
use crate::target::Target;

#[derive(Args)]
pub struct CodeArguments {
    /// 0 turns optimisation off; the other levels are all the same
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 2, value_parser = value_parser!(u8).range(0..=3))]
    pub level: u8,
    /// Add line tables and unwind information for debuggers
    #[arg(short = 'g')]
    pub debug_info: bool,
    /// Leave out the source lines and the table of calls that explain a run-time error
    #[arg(long)]
    pub no_backtrace: bool,
    /// Start the program with tracing on
    #[arg(long)]
    pub trace: bool,
    /// What `?'` takes from a terminal [default: keys for CP/M, or else lines]
    #[arg(long, value_name = "KIND")]
    pub input: Option<InputKind>,
    #[command(flatten)]
    pub cells: CellArguments,
    #[command(flatten)]
    pub limits: LimitArguments,
    /// The processor features to use
    #[arg(long, default_value = "baseline")]
    pub cpu: Cpu,
    /// Link with this linker or C compiler [default: mousec links by itself, but for macOS]
    #[arg(long, value_name = "PROGRAM", value_hint = ValueHint::CommandName)]
    pub linker: Option<PathBuf>,
    /// Leave out a pass of the optimiser
    #[arg(long, value_name = "PASS", value_parser = pass_parser())]
    pub disable_pass: Vec<NamedPass>,
    /// Run a pass twice, to test it
    #[arg(long, hide = true, value_parser = pass_parser())]
    pub repeat_pass: Vec<NamedPass>,
    /// Leave out a heuristic of lowering, to measure it
    #[arg(long, hide = true, value_name = "NAME", value_parser = heuristic_parser())]
    pub disable_heuristic: Vec<Heuristic>,
    /// Run Cranelift's own optimiser too, to measure it
    #[arg(long, hide = true)]
    pub cranelift_optimiser: bool,
    /// Cut functions into pieces of this size, to test that
    #[arg(long, hide = true, value_parser = value_parser!(u16).range(4..))]
    pub piece_size: Option<u16>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Cpu {
    /// Those that every processor of the target has
    Baseline,
    /// All that this machine has
    Native,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum InputKind {
    /// Each key as it is pressed
    Keys,
    /// The characters of a line, once Enter is pressed
    Lines,
}

fn heuristic_parser() -> impl TypedValueParser<Value = Heuristic> {
    PossibleValuesParser::new(Heuristic::ALL.iter().map(|heuristic| heuristic.name()))
        .map(|name| Heuristic::named(&name).expect("each possible value names a heuristic"))
}

pub fn target_or_host(target: Option<Target>) -> Outcome<Target> {
    let unsupported =
        || Diagnostic::plain("mousec cannot compile for this machine: pick one of `mousec targets` with --target");
    Ok(target.or_else(Target::host).ok_or_else(unsupported)?)
}

impl CodeArguments {
    pub fn front_options(&self, dialect: Dialect) -> front::Options {
        let limits = self.limits.limits();
        let tracing = if self.trace { Tracing::FromStart } else { Tracing::OnRequest };
        let single_keys = self.input.map(|input| input == InputKind::Keys);
        front::Options {
            dialect,
            limits,
            tracing,
            single_keys,
            cell_bits: self.cells.cell_bits,
            ..front::Options::default()
        }
    }

    pub fn build(&self, target: Option<Target>, verbose: bool) -> Outcome<Build> {
        let (target, native_cpu) = (target_or_host(target)?, self.cpu == Cpu::Native);
        if native_cpu && Target::host().is_none_or(|host| host.processor != target.processor) {
            return Err(Failed::usage(&format!(
                "--cpu native describes this machine, which is no {}",
                target.processor.name()
            )));
        }
        let mut codegen = codegen::Options::new(target, self.level > 0);
        codegen.debug_info = self.debug_info;
        codegen.backtrace = !self.no_backtrace;
        codegen.native_cpu = native_cpu;
        codegen.passes.disabled.extend(self.disable_pass.iter().filter_map(|named| named.0));
        codegen.passes.repeated.extend(self.repeat_pass.iter().filter_map(|named| named.0));
        codegen.disabled_heuristics.clone_from(&self.disable_heuristic);
        codegen.cranelift_optimiser = self.cranelift_optimiser;
        if let Some(size) = self.piece_size {
            codegen.passes.piece_size = size.into();
        }
        Ok(Build { codegen, linker: self.linker.clone(), verbose })
    }
}
