//! A call with fewer parameters than its macro surely runs.

use super::context::Context;
use super::edits::example;
use crate::diagnostic::Diagnostic;
use crate::front::analysis::Depth;
use crate::front::lexer::Symbol;
use crate::front::tokens::Tokens;
use crate::warning::Warning;

/// A fix adds no more parameters than this. A higher number before a `%` is more likely the slip.
const MOST_ADDED: usize = 26;

/// `#Q; $Q 1% 2 * @`
pub fn missing_parameters(context: &mut Context<'_>) {
    let (tokens, routines) = (context.tokens, &context.analysis.routines);
    let mut needed = vec![0; tokens.sections.len()];
    for defined in routines.macros() {
        // Where other calls give an action that leaves no value, to leave it out is to ask for none.
        let is_optional = |number: usize| {
            number <= defined.most_parameters
                && context.analysis.flow.results[defined.any_parameter + number] == Depth::Exactly(0)
        };
        let used = tokens.surely_run(defined.section).into_iter().filter_map(|index| tokens.parameter_number(index));
        needed[defined.section] = used.filter(|&number| !is_optional(number)).max().unwrap_or(0);
    }

    for (_, index, symbol) in context.code() {
        let (Symbol::Call(letter), Some(callee)) = (symbol, routines.called(symbol)) else { continue };
        let Some(semicolon) = tokens[index].partner() else { continue };
        let (given, needed) = (tokens.parameters(index).count(), needed[callee.section]);
        if given >= needed {
            continue;
        }
        context.upsets[tokens.sections[callee.section].tokens.start] = true;
        context.warn(Warning::MissingParameter, |name, _| {
            let gives = if given == 0 { "none".into() } else { format!("only {given}") };
            let title = format!("macro {letter} always runs parameter {needed}, but this call gives {gives}");
            let warning = name.at(tokens[index].span.to(tokens[semicolon].span), title);
            with_parameters_added(warning, tokens, index, semicolon, needed - given)
        });
    }
}

fn with_parameters_added(
    warning: Diagnostic,
    tokens: &Tokens<'_>,
    call: usize,
    semicolon: usize,
    missing: usize,
) -> Diagnostic {
    if missing > MOST_ADDED {
        return warning;
    }
    let end = tokens[semicolon].span.start();
    // The `dd` of `#Add,1;` is the rest of a name, but the `5` of `#A 5;` is a parameter that lacks its `,`.
    let name_end = (call + 1..semicolon).find(|&index| !matches!(tokens[index].symbol, Symbol::Letter(_)));
    let after_name = tokens.code(name_end.unwrap_or(semicolon)..semicolon).next();
    if after_name.is_some_and(|(_, symbol)| symbol != Symbol::Comma)
        && let Some((first, _)) = tokens.code(call + 1..semicolon).next()
    {
        let mut edits = vec![(tokens[first].span.start(), ",".into())];
        if missing > 1 {
            edits.push((end, ",0".repeat(missing - 1)));
        }
        return warning.fix(format!("a `,` comes before the first parameter too: `{},…;`", tokens.text(call)), edits);
    }
    // A `,` would not end the name of a function.
    let gap = if matches!(tokens[semicolon - 1].symbol, Symbol::Function(_)) { " " } else { "" };
    let zeros = format!("{gap}{}", ",0".repeat(missing));
    let mended = format!("{}{zeros};", &tokens.source[tokens.span(call..semicolon).range()]);
    warning.fix(format!("give each parameter after a `,`{}", example(&mended)), [(end, zeros)])
}
