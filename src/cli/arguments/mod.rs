//! The command line. `--help`, the completions and the man page all come from here.

mod build;
mod calculator;
mod code;
mod debug;
mod limits;
mod passes;
mod source;

use std::path::PathBuf;

use clap::{Parser, Subcommand};

pub use self::build::BuildArguments;
pub use self::calculator::{EvalArguments, ReplArguments, RpnArguments};
pub use self::code::{CodeArguments, target_or_host};
pub use self::debug::DebugArguments;
pub use self::source::{ReadProgram, SourceArguments, WarningArguments};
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

const DEBUG_EXAMPLES: &str = "\
Examples:
  mousec debug primes.mou
  printf 'break F\\ncontinue\\nbacktrace\\n' | mousec debug primes.mou --stdin numbers.txt

In the debugger, `help` lists the commands.";

const EVAL_EXAMPLES: &str = "\
Examples:
  mousec eval '3 4 5 * -'
  mousec eval --steps '1 2 + 4 *'
  mousec eval --dialect 2002 --infix 'sqrt(2) / 2'";

const RPN_EXAMPLES: &str = "\
Examples:
  mousec rpn '-(3 + 4) * 5'
  mousec rpn --to-infix --steps '3 4 + 5 *'";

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
    Repl(ReplArguments),
    /// Step through a program symbol by symbol, forwards and back
    #[command(after_help = DEBUG_EXAMPLES)]
    Debug(DebugArguments),
    /// Serve an editor as a language server, over standard input and output
    Lsp {
        /// Change nothing: some editors always pass this
        #[arg(long, hide = true)]
        stdio: bool,
        /// Change nothing: the server ends with its input, so it need not watch the editor's process
        #[arg(long = "clientProcessId", value_name = "PID", hide = true)]
        client_process_id: Option<u32>,
    },
    /// Write the archive that completes an object file
    Runtime {
        /// The machine to build for [default: this one]
        #[arg(long, value_name = "TRIPLE")]
        target: Option<Target>,
        /// The archive to write
        #[arg(short, long, value_name = "FILE.a")]
        output: PathBuf,
        /// Write the runtimes of executables instead, into the folder that -o names, for the playground
        #[arg(long, hide = true)]
        standalone: bool,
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
