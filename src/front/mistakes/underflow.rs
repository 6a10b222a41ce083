//! A stack underflow that is certain once its place is reached.
//!
//! The analysis counts on past an underflow, so all the code after one seems short of values too. But a
//! run ends at its first. So the flow is worked out again with a stop at every shortage, and only those
//! that can still be reached are reported.

use std::collections::BTreeMap;

use super::context::Context;
use crate::front::analysis::{Callee, Depth, Effects, Flow, takes_and_leaves};
use crate::front::lexer::Symbol;
use crate::warning::Warning;

#[derive(Clone, Copy)]
struct Shortage {
    needs: i32,
    has: i32,
    /// The macro or parameter that needs the values, if the token does not take them itself.
    callee: Option<Callee>,
}

/// `1 +`, and `#A,1; $A 1% + @`
pub fn underflows(context: &mut Context<'_>) {
    let (tokens, routines) = (context.tokens, &context.analysis.routines);
    if context.has_broken_code || context.surroundings.library || context.surroundings.stack_is_given {
        return;
    }
    let surely_taken = surely_taken(context);
    let mut stops = context.upsets.clone();
    let mut shortages = BTreeMap::new();
    for (section, index, _) in context.code() {
        if !stops[index]
            && let Some(shortage) = shortage_at(context, section, index, &surely_taken)
        {
            shortages.insert(index, shortage);
            stops[index] = true;
        }
    }
    if shortages.is_empty() {
        return;
    }

    let flow = Flow::with_stops(tokens, routines, &stops);
    let entries = Effects::new(tokens, routines, &flow).entries;
    let mut skipped_until = 0;
    for (section, index, symbol) in context.code() {
        if index < skipped_until {
            continue;
        }
        if entries[routines.owner(index)].plus(flow.before(index)) == Depth::Unreached {
            // Other calls to the same macro would make this one's parameters seem reached.
            if let (Symbol::Call(_), Some(semicolon)) = (symbol, tokens[index].partner()) {
                skipped_until = semicolon;
            }
        } else if let Some(&shortage) = shortages.get(&index)
            // A callee that never gets to its end has a shortage of its own, which is the better place.
            && shortage.callee.is_none_or(|callee| flow.change(callee) != Depth::Unreached)
        {
            report(context, section, index, shortage);
            skipped_until = tokens.sections[section].tokens.end;
        }
    }
}

/// For each section that defines a macro, how many values every run of it takes from its caller's stack.
pub fn surely_taken(context: &Context<'_>) -> Vec<i32> {
    let (tokens, routines) = (context.tokens, &context.analysis.routines);
    let mut taken = vec![0; tokens.sections.len()];
    let mut calls = Vec::new();
    for caller in routines.macros().map(|defined| defined.section) {
        for index in tokens.surely_run(caller) {
            let Some(has) = context.analysis.flow.before(index).upper_bound() else { continue };
            taken[caller] = taken[caller].max(takes_and_leaves(tokens[index].symbol).0.saturating_sub(has));
            calls.extend(routines.called(tokens[index].symbol).map(|callee| (caller, callee.section, has)));
        }
    }
    // Each round follows the calls one macro further.
    for _ in routines.macros() {
        for &(caller, callee, has) in &calls {
            taken[caller] = taken[caller].max(taken[callee].saturating_sub(has));
        }
    }
    taken
}

fn shortage_at(context: &Context<'_>, section: usize, index: usize, surely_taken: &[i32]) -> Option<Shortage> {
    let (tokens, analysis) = (context.tokens, context.analysis);
    let has = analysis.depth_of_stack(index).upper_bound()?.max(0);
    let takes = takes_and_leaves(tokens[index].symbol).0;
    if has < takes {
        return Some(Shortage { needs: takes, has, callee: None });
    }
    let callee = analysis.routines.callee(tokens, section, index)?;
    let lost = analysis.flow.change(callee).upper_bound().map_or(0, i32::saturating_neg);
    let taken = analysis.routines.called(tokens[index].symbol).map_or(0, |called| surely_taken[called.section]);
    let shortage = Shortage { needs: lost.max(taken), has: has - takes, callee: Some(callee) };
    (shortage.has < shortage.needs).then_some(shortage)
}

fn report(context: &mut Context<'_>, section: usize, token: usize, Shortage { needs, has, callee }: Shortage) {
    context.warn(Warning::StackUnderflow, |name, context| {
        let who = match (context.tokens[token].symbol, callee) {
            (Symbol::Call(letter), _) => format!("macro {letter}"),
            (_, Some(_)) => "the parameter that this runs".into(),
            (_, None) => "this".into(),
        };
        let needs = if needs == 1 { "a value".into() } else { format!("{needs} values") };
        let has = if has == 0 { "is empty".into() } else { format!("holds at most {has}") };
        let title = format!("stack underflow: {who} needs {needs}, but the stack {has}");
        name.at(context.tokens[token].span, title).help(advice(context, section, token))
    });
}

fn advice(context: &Context<'_>, section: usize, token: usize) -> &'static str {
    let tokens = context.tokens;
    let defined = context.analysis.routines.defined_by(tokens, section);
    let mut code = tokens.code(tokens.sections[section].tokens.clone());
    let ignores_parameters = defined.is_some_and(|defined| defined.most_parameters > 0)
        && !code.any(|(_, symbol)| matches!(symbol, Symbol::Parameter(_)));
    match tokens[token].symbol {
        _ if ignores_parameters => "parameters are not on the stack until the macro runs them with `%`",
        Symbol::If | Symbol::Break => "the condition comes first, before the symbol that tests it",
        Symbol::WriteNumber | Symbol::WriteByte => "the value comes first: `7 !` prints 7, and a string prints itself",
        _ => "operands come first: `3 4 +` adds 3 and 4",
    }
}
