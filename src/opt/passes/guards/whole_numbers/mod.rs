//! Keeps the whole numbers of Mouse-2002 in integers: counters, indices, and what `\` works on.
//!
//! ```text
//! b1(v1: double):                     b1(v1: integer):
//!   v2 = add v1, 1000.0                 v2 = add v1, 1000
//!   v3 = rounded v2              →      guard v2 in -9007199254740992..9007199254740992
//!   v4 = load fenced[v3]                v4 = load fenced[v2]
//! ```
//!
//! It is safe because an integer stands for a double only if it converts to exactly that double: it
//! is within 2^53, and the double is not −0. Sums, products and quotients of such numbers are the same
//! either way, as long as the result is such a number too, and a guard follows each to make sure.
//! Range analysis removes most of them. A double from memory or from the input is guarded to be whole.
//!
//! So the choice of which values to keep in integers is only a forecast. If it is wrong, a guard
//! fails and the general copy goes on with doubles.
//!
//! Parameters change their type. A caller that cannot guard its arguments calls the general copy.
//! A result comes back in the packed form that `pack` describes, so one guard shows that it is whole.

mod arithmetic;
pub mod forecast;
mod reals;
mod rewriting;
mod signs;

use crate::ir;
use crate::ir::ssa::Program;
use crate::opt::options::Options;
use crate::opt::passes::environment::{Change, Changes};

pub fn run(program: &mut Program, _: &Options) -> Changes {
    if program.context.cell != ir::Type::Double {
        return Changes::new();
    }
    let forecast = forecast::make(program);
    if forecast.wanted.is_empty() {
        return Changes::new();
    }
    rewriting::apply(program, &forecast);
    program.functions.keys().map(|id| (id, Change::NeedsCleanUp)).collect()
}
