//! What a pass may know of the rest of the program, and what it tells the pipeline.

use cranelift_entity::SecondaryMap;

use super::values::simplify;
use crate::ir::ssa::Function;
use crate::ir::{Context, RoutineId};
use crate::opt::analysis::effects::Effects;
use crate::opt::analysis::summaries::Summaries;
use crate::opt::edit::blocks::remove_unreachable_blocks;
use crate::opt::options::Options;
use crate::opt::table::Pass;

#[derive(Clone, Copy)]
pub struct Environment<'a> {
    pub context: &'a Context,
    pub summaries: &'a Summaries,
    pub options: &'a Options,
}

impl<'a> Environment<'a> {
    pub fn effects(&self, function: &Function) -> Effects<'a> {
        Effects::new(function, self.context, self.summaries)
    }
}

/// What a pass has done to one function.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    #[default]
    None,
    /// It has changed something, but left nothing for `simplify` to do.
    Tidy,
    NeedsCleanUp,
}

/// What a pass over the whole program has done to each function.
pub type Changes = SecondaryMap<RoutineId, Change>;

impl Change {
    pub fn when(self, has_changed: bool) -> Self {
        if has_changed { self } else { Self::None }
    }
}

/// What follows a change: `simplify`, or if that is left out, the least that keeps the code valid.
pub fn clean_up(function: &mut Function, context: &Context, options: &Options) {
    if options.runs(Pass::Simplify) {
        simplify::run(function, context);
    } else {
        remove_unreachable_blocks(function);
    }
}
