//! A call with fewer parameters than its macro surely runs.

use super::context::{Context, example};
use crate::front::analysis::Depth;
use crate::front::lexer::Symbol;
use crate::warning::Warning;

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
        context.stack_is_upset = true;
        context.warn(Warning::MissingParameter, |name, _| {
            let gives = if given == 0 { "none".into() } else { format!("only {given}") };
            let title = format!("macro {letter} always runs parameter {needed}, but this call gives {gives}");
            let warning = name.at(tokens[index].span.to(tokens[semicolon].span), title);
            let first = tokens.code(index + 1..semicolon).next();
            if let Some((first, symbol)) = first
                && symbol != Symbol::Comma
            {
                let title = format!("a `,` comes before the first parameter too: `#{letter},…;`");
                return warning.fix(title, [(tokens[first].span.start(), ",".into())]);
            }
            let zeros = ",0".repeat((needed - given).min(26));
            let mended =
                format!("{}{zeros};", &tokens.source[tokens[index].span.to(tokens[semicolon - 1].span).range()]);
            let title = format!("give each parameter after a `,`{}", example(&mended));
            warning.fix(title, [(tokens[semicolon].span.start(), zeros)])
        });
    }
}
