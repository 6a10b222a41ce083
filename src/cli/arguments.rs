//! The command line. `--help`, the completions and the man page all come from here.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint, value_parser};

use crate::driver::{self, Emit};
use crate::front::Dialect;
use crate::ir::Limits;
use crate::opt::Pass;
use crate::source::Encoding;
use crate::target::Target;

const EXAMPLES: &str = "\
Examples:
  mousec run hello.mou                 Compile a program and run it
  mousec build hello.mou               Write the executable `hello`
  mousec build hello.mou --emit asm    Show its machine code
  mousec eval '3 4 + 5 *'              Print 35
  mousec rpn '(3 + 4) * 5'             Print 3 4 + 5 *

Exit status: 0 if all is well, 1 for an error in the program or the build, 2 for wrong usage.";

const BUILD_EXAMPLES: &str = "\
Examples:
  mousec build primes.mou -o primes
  mousec build primes.mou --target aarch64-linux
  mousec build maths.mou --emit lib -o libmaths.a
  mousec build primes.mou --emit ir --after inline";

const RUN_EXAMPLES: &str = "\
Examples:
  mousec run primes.mou
  echo '6 7 * !' | mousec run -";

const EVAL_EXAMPLES: &str = "\
Examples:
  mousec eval '3 4 5 * -'
  mousec eval --steps '1 2 + 4 *'
  mousec eval --dialect 2002 --infix 'sqrt(2) / 2'";

const RPN_EXAMPLES: &str = "\
Examples:
  mousec rpn '-(3 + 4) * 5'
  mousec rpn --to-infix '3 4 + 5 *'";

/// A native compiler for Mouse, Peter Grogono's reverse Polish language
#[derive(Parser)]
#[command(name = "mousec", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print the commands that are run
    #[arg(short, long, global = true)]
    pub verbose: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program to an executable, an object file or a library
    #[command(after_help = BUILD_EXAMPLES)]
    Build(BuildArguments),
    /// Compile a program and run it
    #[command(after_help = RUN_EXAMPLES)]
    Run {
        /// The source, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        source: SourceArguments,
        #[command(flatten)]
        code: CodeArguments,
    },
    /// Report errors and warnings, and build nothing
    Check {
        /// The sources, or - for standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        source: SourceArguments,
    },
    /// Run a line of Mouse, and print what is left on the stack
    #[command(after_help = EVAL_EXAMPLES)]
    Eval(EvalArguments),
    /// Convert an infix expression to Mouse, or back
    #[command(after_help = RPN_EXAMPLES)]
    Rpn(RpnArguments),
    /// Run Mouse line by line, keeping the stack, memory and macros
    Repl {
        #[command(flatten)]
        dialect: DialectArgument,
    },
    /// Write the archive that completes an object file
    Runtime {
        /// The machine to build for [default: this one]
        #[arg(long, value_name = "TRIPLE")]
        target: Option<Target>,
        /// The archive to write
        #[arg(short, long, value_name = "FILE.a")]
        output: PathBuf,
    },
    /// List the targets, and what this machine can produce for each
    Targets,
    /// List the functions of Mouse-2002
    Functions,
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub struct BuildArguments {
    /// The source, or - for standard input
    pub file: PathBuf,
    /// The file to write [default: the source's stem; standard output for text]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// What to make
    #[arg(long, value_name = "KIND", default_value = "exe")]
    pub emit: Emit,
    /// With --emit ir: show the code after this pass
    #[arg(long, value_name = "PASS")]
    pub after: Option<Pass>,
    /// With --emit lib: what the functions and the header are called [default: the source's stem]
    #[arg(long, value_parser = identifier)]
    pub name: Option<String>,
    /// The machine to build for [default: this one]
    #[arg(long, value_name = "TRIPLE")]
    pub target: Option<Target>,
    #[command(flatten)]
    pub source: SourceArguments,
    #[command(flatten)]
    pub code: CodeArguments,
}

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

#[derive(Args)]
pub struct CodeArguments {
    /// 0 turns optimisation off; the other levels are all the same
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 2, value_parser = value_parser!(u8).range(0..=3))]
    pub level: u8,
    /// Add line tables and unwind information for debuggers
    #[arg(short = 'g')]
    pub debug_info: bool,
    /// Start the program with tracing on
    #[arg(long)]
    pub trace: bool,
    /// The cells of memory
    #[arg(long, value_name = "CELLS", default_value_t = Limits::default().memory, value_parser = limit())]
    pub max_memory: u64,
    /// The most values on the stack
    #[arg(long, value_name = "VALUES", default_value_t = Limits::default().stack, value_parser = limit())]
    pub max_stack: u64,
    /// The most nested calls
    #[arg(long, value_name = "CALLS", default_value_t = Limits::default().calls, value_parser = limit())]
    pub max_calls: u64,
    /// The processor features to use
    #[arg(long, default_value = "baseline")]
    pub cpu: Cpu,
    /// The linker or C compiler to link with [default: the first that is found]
    #[arg(long, value_name = "PROGRAM", value_hint = ValueHint::CommandName)]
    pub linker: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Cpu {
    /// Those that every processor of the target has
    Baseline,
    /// All that this machine has
    Native,
}

#[derive(Args)]
pub struct EvalArguments {
    /// Mouse text
    #[arg(allow_hyphen_values = true)]
    pub text: String,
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
    pub code: CodeArguments,
}

#[derive(Args)]
pub struct RpnArguments {
    /// An infix expression, or with --to-infix a postfix one
    #[arg(allow_hyphen_values = true)]
    pub expression: String,
    /// Convert from postfix to infix
    #[arg(long)]
    pub to_infix: bool,
    /// Show the output and the operator stack after each token
    #[arg(long, conflicts_with = "to_infix")]
    pub steps: bool,
    #[command(flatten)]
    pub dialect: DialectArgument,
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    let named = |flag: String| Dialect::ALL.into_iter().find(|dialect| dialect.flag().eq_ignore_ascii_case(&flag));
    PossibleValuesParser::new(Dialect::ALL.map(Dialect::flag)).map(move |flag| named(flag).unwrap_or_default())
}

fn limit() -> impl TypedValueParser<Value = u64> {
    value_parser!(u64).range(1..=Limits::HIGHEST)
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("it is not an encoding of the WHATWG standard, such as utf-8, latin1, koi8-r or macintosh")
}

fn identifier(name: &str) -> Result<String, String> {
    if driver::is_identifier(name) {
        Ok(name.into())
    } else {
        Err(format!("it is not a C identifier; `{}` would be", driver::identifier(name)))
    }
}
