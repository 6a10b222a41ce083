//! What a pass over one function may know of the rest.

use crate::ir::Context;
use crate::ir::ssa::Function;
use crate::opt::analysis::effects::Effects;
use crate::opt::analysis::summaries::Summaries;
use crate::opt::costs::Costs;

#[derive(Clone, Copy)]
pub struct Environment<'a> {
    pub context: &'a Context,
    pub summaries: &'a Summaries,
    pub costs: Costs,
}

impl<'a> Environment<'a> {
    pub fn effects(&self, function: &Function) -> Effects<'a> {
        Effects::new(function, self.context, self.summaries)
    }
}
