//! A stack comment that is surely false.

use super::context::Context;
use super::results::short_path;
use super::underflow::surely_taken;
use crate::front::analysis::{Callee, Depth};
use crate::front::lexer::Symbol;
use crate::warning::Warning;

/// `$H ~ ( x y -- z )` and then `y: x: x. y. @`
pub fn false_stack_comments(context: &mut Context<'_>) {
    let (tokens, analysis) = (context.tokens, context.analysis);
    let mut taken = None;
    for defined in analysis.routines.macros() {
        let section = defined.section;
        let Some(comment) = tokens.stack_comment(section) else { continue };
        let Some((takes, leaves)) = comment.takes_and_leaves() else { continue };
        let code = tokens.sections[section].tokens.clone();
        let has_parameters = tokens.code(code.clone()).any(|(_, symbol)| matches!(symbol, Symbol::Parameter(_)));
        // Only a call tells what a parameter leaves. And another warning may have named the cause already.
        if context.muted[section] || has_parameters && !defined.is_called || context.upsets[code].contains(&true) {
            continue;
        }

        let surely_takes = taken.get_or_insert_with(|| surely_taken(context))[section];
        let short = short_path(context, section).filter(|path| path.change < leaves - takes);
        let leaves_instead = |change: i32| takes.saturating_add(change);
        let fact = match (analysis.flow.results[section], short) {
            _ if surely_takes > takes => format!("it takes at least {surely_takes}"),
            (Depth::Exactly(change), _) if change != leaves - takes => {
                match analysis.effects.takes_and_leaves(Callee::Routine(section)) {
                    Some((takes, leaves)) => format!("it takes {takes} and leaves {leaves}"),
                    None => format!("it changes the depth of the stack by {change:+}"),
                }
            }
            (Depth::AtMost(change), _) if change < leaves - takes => {
                format!("it leaves at most {}", leaves_instead(change).max(0))
            }
            (_, Some(path)) => format!("on one path it leaves {}", leaves_instead(path.change).max(0)),
            _ => continue,
        };
        if let Some(path) = short {
            context.explained[path.token] = true;
        }
        context.warn(Warning::StackComment, |name, _| {
            let letter = tokens.sections[section].letter.unwrap_or('X');
            let title = format!("this comment says that macro {letter} takes {takes} and leaves {leaves}, but {fact}");
            let mut warning = name.at(tokens[comment.token].span, title);
            if let Some(path) = short {
                warning = warning.related(tokens[path.token].span, "a path with too few values comes here");
            }
            if has_parameters && surely_takes < takes {
                warning = warning.help("parameters are not on the stack, so a stack comment leaves them out");
            }
            warning
        });
    }
}
