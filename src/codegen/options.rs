//! What can be asked of the code generator.

use super::lower::Heuristic;
use crate::opt::{self, Costs, Pass};
use crate::target::Target;

#[derive(Clone)]
pub struct Options {
    pub target: Target,
    pub passes: opt::Options,
    pub debug_info: bool,
    /// Whether a run-time error shows its source line and its callers.
    pub backtrace: bool,
    /// Use every feature of this machine's processor.
    pub native_cpu: bool,
    /// For a library, what its functions' names begin with.
    pub library_name: Option<String>,
    /// The heuristics of lowering to leave out, to measure them.
    pub disabled_heuristics: Vec<Heuristic>,
    /// Whether Cranelift's own optimiser runs too, to measure it. The polls need it to be off.
    pub cranelift_optimiser: bool,
    /// Whether the code polls for `mouse_interrupt`. [`Options::make_interruptible`] sets it.
    pub(super) interruptible: bool,
}

impl Options {
    /// The options for a program, without debug information, for any processor of the target.
    pub fn new(target: Target, optimise: bool) -> Self {
        let passes = opt::Options::new(optimise, Costs::of(target.processor));
        Self {
            target,
            passes,
            debug_info: false,
            backtrace: true,
            native_cpu: false,
            library_name: None,
            disabled_heuristics: Vec::new(),
            cranelift_optimiser: false,
            interruptible: false,
        }
    }

    /// Lets a library's host stop a call. The optimiser does not know of the polls, at each of which
    /// the host may come to see the memory. So the passes that put off a store or drop it are left out.
    pub fn make_interruptible(&mut self) {
        self.interruptible = true;
        self.passes.disabled.extend([Pass::SinkStores, Pass::DeadStores]);
    }

    /// Whether a debugger is to see letters and the stack, and to step by whole lines.
    pub fn is_for_stepping(&self) -> bool {
        self.debug_info && !self.passes.optimise
    }
}

/// What to make of the code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Object,
    /// Cranelift's IR.
    Clif,
    Assembly,
}

/// Cranelift refused something. That is a bug in mousec, or a program beyond Cranelift's limits.
pub type Error = Box<dyn std::error::Error>;
