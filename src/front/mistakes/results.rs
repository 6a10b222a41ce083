//! A macro that leaves its result on only some of its paths.
//!
//! A macro may leave a different number of values each time, and a path through the text need not be one
//! that a run can take. So the check asks for a caller that needs the value, and it gives up where
//! conditions may depend on each other.

use super::context::Context;
use crate::front::analysis::{Callee, Depth, takes_and_leaves};
use crate::front::lexer::Symbol;
use crate::warning::Warning;

/// A path that changes the depth of the stack by less than the macro's other paths do.
#[derive(Clone, Copy)]
pub struct ShortPath {
    /// The `@` that ends it, or the `]` at which it joins the others.
    pub token: usize,
    pub change: i32,
    pub usual_change: i32,
}

struct Return {
    token: usize,
    change: i32,
    is_in_loop: bool,
}

struct OpenCondition {
    /// The depth at the end of the branch that is not being read.
    other: Depth,
    is_in_else: bool,
}

/// `#A,?; [ "y" ] $A 1% 3 = [ 0 @ ] @`
pub fn missing_results(context: &mut Context<'_>) {
    let (tokens, analysis) = (context.tokens, context.analysis);
    let mut paths = vec![None; tokens.sections.len()];
    for defined in analysis.routines.macros() {
        paths[defined.section] = short_path(context, defined.section).filter(|path| !context.explained[path.token]);
    }
    if paths.iter().all(Option::is_none) {
        return;
    }
    let mut wanted_of = vec![0; analysis.routines.count];
    for (section, index, _) in context.code() {
        if let Some(Callee::Routine(routine)) = analysis.routines.callee(tokens, section, index) {
            wanted_of[routine] = wanted_of[routine].max(wanted_after(context, index, &[]));
        }
    }
    for (_, call, symbol) in context.code() {
        let (Symbol::Call(letter), Some(callee)) = (symbol, analysis.routines.called(symbol)) else { continue };
        let (Some(path), Some(semicolon)) = (paths[callee.section], tokens[call].partner()) else { continue };
        let wanted = wanted_after(context, call, &wanted_of);
        if wanted <= path.change
            || wanted > path.usual_change
            || path.usual_change.saturating_add(waiting(context, call)) <= 0
        {
            continue;
        }
        paths[callee.section] = None;
        context.warn(Warning::MissingResult, |name, _| {
            let title = match tokens[path.token].symbol {
                Symbol::Return => format!("macro {letter} returns here without the result that it leaves elsewhere"),
                _ => format!("macro {letter} gets its result from only one branch of this condition"),
            };
            name.at(tokens[path.token].span, title)
                .related(tokens.span(call..semicolon + 1), "the result of this call is needed")
                .help("leave a value on every path")
        });
    }
}

/// How many values lie ready when a token is reached.
fn waiting(context: &Context<'_>, index: usize) -> i32 {
    let depth = context.analysis.flow.before(index).upper_bound().unwrap_or(0);
    depth.max(context.analysis.operands.waiting(index) as i32)
}

/// How many values a call or a `%` must add to the stack, for the code after it. Where it is the last thing
/// in its macro or parameter, `wanted_of` says what the users of that routine want.
fn wanted_after(context: &Context<'_>, index: usize, wanted_of: &[i32]) -> i32 {
    let tokens = context.tokens;
    let next = tokens[index].partner().unwrap_or(index) + 1;
    let needed = match tokens.code(next..tokens.list.len()).next() {
        Some((_, Symbol::Return | Symbol::Comma | Symbol::Semicolon)) => {
            wanted_of.get(context.analysis.routines.owner(index)).copied().unwrap_or(0)
        }
        _ => context.values_needed(next),
    };
    // A `%` has taken its number.
    let own_operands = takes_and_leaves(tokens[index].symbol).0;
    needed.saturating_sub(waiting(context, index) - own_operands)
}

/// The path on which a macro leaves fewer values, if its text makes clear that there is one.
pub fn short_path(context: &Context<'_>, section: usize) -> Option<ShortPath> {
    let (tokens, flow) = (context.tokens, &context.analysis.flow);
    if context.muted[section] || matches!(flow.results[section], Depth::Exactly(_) | Depth::Unreached) {
        return None;
    }
    let mut returns = Vec::new();
    let mut conditions: Vec<OpenCondition> = Vec::new();
    // Each `]` whose branches differ, and by how many values.
    let mut uneven = Vec::new();
    let mut open_loops = 0;
    for (index, symbol) in tokens.code(tokens.sections[section].tokens.clone()).skip(1) {
        if context.analysis.routines.owner(index) != section {
            continue;
        }
        let before = flow.before(index);
        if before == Depth::Unknown || context.upsets[index] || !has_steady_effect(context, section, index) {
            return None;
        }
        match symbol {
            Symbol::If => conditions.push(OpenCondition { other: flow.after(index), is_in_else: false }),
            Symbol::Else => *conditions.last_mut()? = OpenCondition { other: before, is_in_else: true },
            Symbol::EndIf if tokens[index].partner().is_some() => {
                if let (Some(one), Some(other)) = (before.upper_bound(), conditions.pop()?.other.upper_bound())
                    && one != other
                {
                    // The last test of `[ … | [ … ] ]` may be sure to hold once the others have failed.
                    if conditions.iter().any(|outer| outer.is_in_else) {
                        return None;
                    }
                    uneven.push((index, one.saturating_sub(other).saturating_abs()));
                }
            }
            Symbol::Loop => open_loops += 1,
            Symbol::EndLoop => open_loops -= 1,
            Symbol::Return => {
                returns.extend(before.upper_bound().map(|change| Return {
                    token: index,
                    change,
                    is_in_loop: open_loops > 0,
                }));
            }
            _ => {}
        }
    }

    let usual_change = returns.iter().map(|found| found.change).max()?;
    let short = returns.iter().find(|found| found.change < usual_change);
    match (short, uneven.as_slice()) {
        (Some(short), []) if !may_cover_all_cases(context, &returns, short) => {
            Some(ShortPath { token: short.token, change: short.change, usual_change })
        }
        (None, &[(token, lack)]) => Some(ShortPath { token, change: usual_change.saturating_sub(lack), usual_change }),
        // In `x. [ 1 ] x. 0 = [ 2 ]`, exactly one of two uneven conditions leaves a value.
        _ => None,
    }
}

/// Whether a token changes the depth alike each time: a call by one amount, and a loop not at all.
fn has_steady_effect(context: &Context<'_>, section: usize, index: usize) -> bool {
    let (tokens, flow) = (context.tokens, &context.analysis.flow);
    let agree = |first: Depth, second: Depth| first == Depth::Unreached || first.upper_bound() == second.upper_bound();
    match (tokens[index].symbol, tokens[index].partner()) {
        (Symbol::EndLoop, Some(opener)) => agree(flow.before(index), flow.after(opener)),
        (Symbol::Break, Some(opener)) => {
            tokens[opener].partner().is_some_and(|closer| agree(flow.after(index), flow.after(closer)))
        }
        _ => context.analysis.routines.callee(tokens, section, index).is_none_or(|callee| {
            callee == Callee::Routine(section) || matches!(flow.change(callee), Depth::Exactly(_) | Depth::Unreached)
        }),
    }
}

/// In `n. 0 < [ 1 @ ] n. 0 = [ 2 @ ] n. 0 > [ 3 @ ] @`, the last `@` is there only to end the macro.
fn may_cover_all_cases(context: &Context<'_>, returns: &[Return], short: &Return) -> bool {
    let tokens = context.tokens;
    let symbol_before = |index: usize| tokens.code(0..index).next_back().map(|(_, symbol)| symbol);
    let cases: Vec<_> = returns.iter().filter(|found| found.change > short.change && !found.is_in_loop).collect();
    // Cases that all give the same number leave the other answer still to be given.
    let is_same_number = |pair: &[&Return]| {
        let [first, second] = [pair[0], pair[1]].map(|found| symbol_before(found.token));
        first == second && matches!(first, Some(Symbol::Number(_)))
    };
    let is_last = returns.last().is_some_and(|last| last.token == short.token);
    is_last && symbol_before(short.token) == Some(Symbol::EndIf) && !cases.windows(2).all(is_same_number)
}
