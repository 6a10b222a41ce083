//! Warnings for legal Mouse that is almost surely not what was meant.
//!
//! Nearly any text is a program, and real programs use letters as arrays, pointers and even as short
//! numbers. So each check asks for evidence from the rest of the file, and is silent without it.

mod calls;
mod context;
mod edits;
mod fetches;
mod layout;
mod loops;
mod names;
mod numbers;
mod operators;
mod overlap;
mod results;
mod scopes;
mod stack_comments;
mod stores;
#[cfg(test)]
mod tests;
mod underflow;

use self::context::Context;
pub use self::context::Surroundings;
use super::analysis::Analysis;
use super::tokens::Tokens;
use crate::diagnostic::Diagnostic;

pub fn find(tokens: &Tokens<'_>, surroundings: Surroundings) -> Vec<Diagnostic> {
    let analysis = Analysis::new(tokens);
    let mut context = Context::new(tokens, &analysis, surroundings);
    // One mistake can look like several. The checks that explain most come first, and mark what
    // they have explained.
    operators::slash_comments(&mut context);
    layout::macros_before_main(&mut context);
    layout::missing_returns(&mut context);
    names::long_names(&mut context);
    operators::foreign_operators(&mut context);
    operators::minutes_as_minimums(&mut context);
    numbers::decimals(&mut context);
    numbers::negative_numbers(&mut context);
    calls::missing_parameters(&mut context);
    stores::reversed_stores(&mut context);
    stores::equals_as_stores(&mut context);
    fetches::forgotten_fetches(&mut context);
    scopes::unshared_letters(&mut context);
    overlap::overwritten_addresses(&mut context);
    loops::endless_loops(&mut context);
    stack_comments::false_stack_comments(&mut context);
    results::missing_results(&mut context);
    underflow::underflows(&mut context);
    context.found
}
