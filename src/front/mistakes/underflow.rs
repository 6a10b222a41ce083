//! A stack underflow that is certain once its place is reached.

use super::context::Context;
use crate::front::analysis::takes_and_leaves;
use crate::front::lexer::Symbol;
use crate::warning::Warning;

#[derive(Clone, Copy)]
struct Shortage {
    token: usize,
    needs: i32,
    has: i32,
}

/// `1 +`, and `#A,1; $A 1% + @`
pub fn underflows(context: &mut Context<'_>) {
    let (tokens, routines) = (context.tokens, &context.analysis.routines);
    if context.stack_is_upset || context.surroundings.library || context.surroundings.stack_is_given {
        return;
    }
    let mut surely_taken = vec![0; tokens.sections.len()];
    for defined in routines.macros() {
        let lack = |index: usize| {
            let has = context.analysis.flow.before(index).upper_bound()?;
            Some(takes_and_leaves(tokens[index].symbol).0.saturating_sub(has))
        };
        surely_taken[defined.section] =
            tokens.surely_run(defined.section).into_iter().filter_map(lack).max().unwrap_or(0);
    }

    let shortages: Vec<Option<Shortage>> =
        (0..tokens.sections.len()).map(|section| first_shortage(context, section, &surely_taken)).collect();
    let is_in_parameter = |shortage: &Shortage| routines.owner(shortage.token) >= tokens.sections.len();
    let parameter_fails = shortages.iter().flatten().any(is_in_parameter);
    for (section, shortage) in shortages.iter().enumerate() {
        let Some(shortage @ Shortage { token, needs, has }) = *shortage else { continue };
        // A parameter that fails is the cause of what its macro lacks, and a macro of what its callers lack.
        let earlier = tokens.code(tokens.sections[section].tokens.start..token + 1);
        let mut callees = earlier.filter_map(|(_, symbol)| routines.called(symbol)).map(|callee| callee.section);
        let is_cause = if parameter_fails {
            is_in_parameter(&shortage)
        } else {
            !callees.any(|callee| callee != section && shortages[callee].is_some())
        };
        if context.muted[section] || !is_cause {
            continue;
        }
        context.warn(Warning::StackUnderflow, |name, context| {
            let who = match tokens[token].symbol {
                Symbol::Call(letter) => format!("macro {letter}"),
                _ => "this".into(),
            };
            let needs = if needs == 1 { "a value".into() } else { format!("{needs} values") };
            let has = if has == 0 { "is empty".into() } else { format!("holds at most {has}") };
            let warning =
                name.at(tokens[token].span, format!("stack underflow: {who} needs {needs}, but the stack {has}"));
            warning.help(advice(context, section, token))
        });
    }
}

/// What follows a section's first shortage never runs, or only repeats it.
fn first_shortage(context: &Context<'_>, section: usize, surely_taken: &[i32]) -> Option<Shortage> {
    let tokens = context.tokens;
    tokens.code(tokens.sections[section].tokens.clone()).find_map(|(index, symbol)| {
        // A call is judged at its `;`, so that a shortage in one of its parameters is found first.
        let (token, needs) = match (symbol, tokens[index].partner()) {
            (Symbol::Semicolon, Some(call)) => {
                (call, surely_taken[context.analysis.routines.called(tokens[call].symbol)?.section])
            }
            _ => (index, takes_and_leaves(symbol).0),
        };
        let has = context.analysis.depth_of_stack(token).upper_bound()?;
        (0..needs).contains(&has).then_some(Shortage { token, needs, has })
    })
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
